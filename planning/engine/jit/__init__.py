"""All that rests on Numba's insides: the decorators of compiled functions, their cache, and SIMD."""

from planning.engine.jit.decorators import inline, inner, kernel

__all__ = ["inline", "inner", "kernel"]
