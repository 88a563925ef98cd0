"""The one way into numba, for the simulator and the theory alike.

Python calls a `compiled` function; that calls `kernel` and `inlined` ones. With
NUMBA_DISABLE_JIT=1 all three stay plain Python, which a debugger can step through.
"""

import contextlib
import functools
import hashlib
import inspect
import multiprocessing
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, overload

import numba
from numba import extending, types
from numba.core import caching, codegen, compiler
from numba.core.registry import cpu_target

from agingvoter._machine import someone_is_watching

Function = TypeVar("Function", bound=Callable[..., Any])

JIT_IS_OFF = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]

# Code that allocates nothing can do without numba's reference counts, which are
# atomic and would make threads fight over the tables they share.
NO_ALLOCATION: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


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
    if JIT_IS_OFF:
        return function
    # numba notices edits only to the function's own file. Its cache is named after
    # the function, so a digest in the name makes it notice the other files too.
    function.__qualname__ += "_" + _digest(function.__module__, options)
    options = {"nogil": True, "no_cfunc_wrapper": True, **options}
    dispatcher: Any = numba.njit(**options)(function)
    dispatcher._cache = _ForgivingCache(function)
    return dispatcher


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Let compiled code call `function`, which allocates nothing and takes no keywords.

    It takes options as `compiled` does. Of a ``functools.singledispatch`` function,
    only the version for the NamedTuple that comes first in the call is compiled.
    """
    if function is None:
        return functools.partial(kernel, **options)
    options = {"nopython": True, "forceinline": False, **NO_ALLOCATION, **options}

    @functools.cache
    def part(*kinds: Any) -> Any:
        version = function
        if hasattr(function, "dispatch"):
            version = function.dispatch(getattr(kinds[0], "instance_class", object))
        return _compile_part(version, kinds, options)

    @functools.wraps(function)
    def signature(*kinds: Any) -> Any:
        return part(*map(types.unliteral, kinds)).signature

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callee = part(*signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, arguments)

    extending.type_callable(function)(lambda context: signature)
    extending.lower_builtin(function, types.VarArg(types.Any))(call)
    return function


def inlined(function: Function) -> Function:
    """Make a `kernel` whose calls cost nothing."""
    return kernel(forceinline=True)(function)


def in_llvm(definition: Callable[..., Any]) -> Callable[[Function], Function]:
    """Have compiled code run a numba intrinsic in place of the decorated function."""
    intrinsic: Any = extending.intrinsic(definition)
    return lambda function: function if JIT_IS_OFF else intrinsic


class _Part(codegen.JITCodeLibrary):
    """Code that is only ever linked into its caller.

    numba's own helpers are each optimised and turned into machine code, and again
    inside every caller up the chain. Doing that once, at the top, halves the wait.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _compile_part(function: Any, kinds: Any, options: dict[str, Any]) -> Any:
    flags: Any = cpu_target.options.parse_as_flags(compiler.Flags(), options)
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _Part(target.codegen(), function.__name__)
    return compiler.compile_extra(
        typing, target, function, kinds, None, flags, {}, library
    )


class _ForgivingCache(caching.NullCache):
    """numba's cache on disk, except that any trouble only means compiling again."""

    def __init__(self, function: Any) -> None:
        self.disk: Any = caching.NullCache()
        with contextlib.suppress(RuntimeError, OSError):  # nowhere to write
            self.disk = caching.FunctionCache(function)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with contextlib.suppress(Exception):  # a damaged pickle may raise anything
            found = self.disk.load_overload(sig, target_context)
            # Two processes that save at once can swap the files of two signatures.
            if found is not None and found.signature.args == sig:
                return found
        _say_compiling()
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        try:
            self.disk.save_overload(sig, cres)
        except Exception:  # a damaged index, which we start anew; or a full disk
            with contextlib.suppress(OSError):
                self.disk.flush()
                self.disk.save_overload(sig, cres)


@functools.cache
def _say_compiling() -> None:
    if someone_is_watching() and multiprocessing.parent_process() is None:
        message = "agingvoter: compiling on first use, which takes a few seconds..."
        print(message, file=sys.stderr, flush=True)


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
