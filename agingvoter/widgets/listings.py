"""Source code, shown as a cell's output."""

import inspect
import textwrap
from typing import Any

from agingvoter.widgets.output import Output


def source(definition: Any) -> object:
    """Show the source of a function or class, compiled by numba or not."""
    definition = getattr(definition, "py_func", definition)
    code = textwrap.dedent(inspect.getsource(definition))
    return Output(
        {
            "text/plain": f"<source of {definition.__qualname__}>",
            "text/markdown": f"````python\n{code}````",
        }
    )
