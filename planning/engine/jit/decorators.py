"""The three kinds of compiled function. With `NUMBA_DISABLE_JIT=1` all of them are plain Python."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core.registry import CPUDispatcher

from planning.engine.jit.cache import KernelCache
from planning.engine.jit.interpreted import interpreted
from planning.engine.jit.linking import CalleeCompiler

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It may allocate, and it releases the GIL."""
    if numba.config.DISABLE_JIT:
        return interpreted(function)
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=True)(function)
    compiled._cache = KernelCache(compiled)
    return compiled


class _Widening(CPUDispatcher):
    """Compiles once for all signed integers and constants. Numba would compile again for each that a caller passes."""

    def __call__(self, *args: Any) -> Any:
        return self.py_func(*args)

    def get_call_template(self, args: tuple[Any, ...], kws: dict[str, Any]) -> Any:
        plain = map(numba.types.unliteral, args)
        wide = (numba.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind for kind in plain)
        return super().get_call_template(tuple(wide), kws)


def _callee(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    options |= {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    compiled = numba.njit(error_model="numpy", pipeline_class=CalleeCompiler, **options)(function)
    compiled.__class__ = _Widening
    return compiled


def inner(function: Function) -> Function:
    """Compile a function that other kernels call. Called from Python it runs as it is written, on whole columns too.

    It cannot allocate. In return it counts no references to its arrays, which would otherwise cost more than the
    work of a hot loop, and it has no Python wrapper to compile.
    """
    return _callee(function)


def inline(function: Function) -> Function:
    """As `inner`, for a few lines that LLVM must copy into each caller."""
    return _callee(function, forceinline=True)
