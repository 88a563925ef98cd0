"""Live panels, as far as they can be seen without a browser."""

import sys

import matplotlib.pyplot as plt
import pytest
from bs4 import BeautifulSoup

from agingvoter import widgets
from tests.widgets.grey import draw, pixels


def shown(view):
    (picture,) = BeautifulSoup(view.value, "html.parser").select("img")
    return pixels(picture["src"]).mean()


def test_a_live_panel_replaces_its_picture_and_survives_an_error():
    plt.close("all")
    panel = widgets.live(draw, level=(0.0, 2.0, 0.25), word=["down", "up"])
    level, word, view, problem = panel.children
    assert (level.value, word.value, level.continuous_update) == (0.5, "up", False)
    assert shown(view) == pytest.approx(0.5, abs=0.01)
    level.value = 2
    assert "level &lt;b&gt; is above 1" in problem.value
    level.value = 0.25
    assert shown(view) == pytest.approx(0.25, abs=0.01) and problem.value == ""
    assert not plt.get_fignums()


def test_a_live_panel_that_cannot_start_raises():
    with pytest.raises(ValueError, match="above 1"):
        widgets.live(draw, level=[2, 3])


def test_a_live_panel_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    with pytest.raises(ImportError, match="pip install ipywidgets"):
        widgets.live(draw, level=[0, 1])


def test_close_values_are_told_apart():
    def near(a=0.50002, b=0.5):
        draw()

    a, b, view, _ = widgets.live(
        near, a=[0.50001, 0.50002], b=(0.4, 0.6, 1e-5)
    ).children
    assert [label for label, _ in a.options] == ["0.50001", "0.50002"]
    assert (a.value, b.readout_format) == (0.50002, ".5g")
    b.value = 0.50003
    assert "a = 0.50002, b = 0.50003" in view.value
