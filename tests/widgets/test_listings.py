"""Source code as an output."""

import numba

from agingvoter import widgets


def test_source_sees_through_numba():
    @numba.njit
    def double(x):
        return 2 * x

    markdown = widgets.source(double)._repr_mimebundle_()["text/markdown"]
    assert "\ndef double(x):\n    return 2 * x\n" in markdown
