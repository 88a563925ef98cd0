"""Figures that move, and listings of source code.

`slider` needs no kernel, and `live` has one. Both take a function that draws one
matplotlib figure from keyword arguments. What that function prints appears under the
picture, and its defaults are where the controls start. `playground` runs the model
itself in the page.
"""

from agingvoter.widgets.listings import source
from agingvoter.widgets.panels import live
from agingvoter.widgets.playgrounds import playground
from agingvoter.widgets.sliders import slider

__all__ = ["live", "playground", "slider", "source"]
