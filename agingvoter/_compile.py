"""The one way into numba, for the simulator and the theory alike."""

import functools
import hashlib
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, overload

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def compiled(function: Function, /) -> Function: ...
@overload
def compiled(**options: Any) -> Callable[[Function], Function]: ...
def compiled(function: Any = None, /, **options: Any) -> Any:
    """Compile `function` on first use and keep it on disk; it frees the GIL.

    Use it bare, or with options of ``numba.njit``: ``@compiled(fastmath=True)``.
    """
    if function is None:
        return functools.partial(compiled, **options)
    # numba notices edits only to the function's own file. Its cache is named after
    # the function, so a digest in the name makes it notice the other files too.
    function.__qualname__ += "_" + _digest(function.__module__, options)
    return numba.njit(cache=True, nogil=True, **options)(function)


def _digest(name: str, options: dict[str, Any]) -> str:
    """Sum up a module, and all that it imports from its own subpackage."""
    subpackage = ".".join(name.split(".")[:2]) + "."
    digest, names = hashlib.sha256(repr(options).encode()), [name]
    for module in map(sys.modules.__getitem__, names):
        digest.update(Path(inspect.getfile(module)).read_bytes())
        for value in vars(module).values():
            if isinstance(value, int | float):  # numba freezes imported constants
                digest.update(repr(value).encode())
            is_module = inspect.ismodule(value)
            home = getattr(value, "__name__" if is_module else "__module__", "")
            if str(home).startswith(subpackage) and home not in names:
                names.append(home)
    return digest.hexdigest()[:8]
