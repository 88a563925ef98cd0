"""What a playground hands to a notebook. tests/browser runs it."""

import matplotlib.pyplot as plt
import pytest
from bs4 import BeautifulSoup

from agingvoter import widgets
from tests.widgets.grey import pixels


@pytest.mark.parametrize("view", ["full", "agents", "lattice", "fates"])
def test_a_view_has_a_still_for_print_and_for_an_untrusted_notebook(view):
    before = plt.get_fignums()
    forms = widgets.playground(view)._repr_mimebundle_()
    assert forms["text/plain"] == f"<playground: {view}>"
    assert pixels(forms["image/png"]).std() > 0.05
    page = BeautifulSoup(forms["text/html"], "html.parser")
    assert page.img["alt"] and page.img["src"].endswith(forms["image/png"])
    assert len(page.select("script")) == 2 and not page.select("button, input")
    assert plt.get_fignums() == before


@pytest.mark.parametrize("view", ["frozen", None, ["full"]])
def test_an_unknown_view_is_refused(view):
    with pytest.raises(ValueError, match="view must be one of .*'agents'.*got"):
        widgets.playground(view)
