"""A digest of what a kernel's machine code follows from: its bytecode, and every function and constant it reaches.

Paths, line numbers, comments and the rest of its modules are no part of it.
"""

import ast
import enum
import functools
import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@functools.cache
def of_function(compiled: Dispatcher) -> str:
    function = compiled.py_func
    codes = list(_nested(function.__code__))
    names = sorted({name for code in codes for name in code.co_names})
    bytecode = [
        (
            code.co_code,
            code.co_names,
            [c for c in code.co_consts if not isinstance(c, CodeType) and c != function.__doc__],
        )
        for code in codes
    ]
    reached = [function.__globals__[name] for name in names if name in function.__globals__]
    reached += [
        vars(value)[name] for value in reached if _is_beside(value, function) for name in names if name in vars(value)
    ]
    reached += [cell.cell_contents for cell in function.__closure__ or ()]
    return digest(
        function.__module__,
        function.__qualname__,
        function.__code__.co_argcount,
        sorted(compiled.targetoptions.items()),
        bytecode,
        [_of_value(value) for value in (*reached, function.__defaults__) if value is not compiled],
    )


def of_type(kind: Any) -> str:
    """The type of an argument. Numba's name for a named tuple leaves out the fields."""
    if isinstance(kind, types.BaseNamedTuple):
        return digest(_of_value(kind.instance_class), [of_type(member) for member in kind.types])
    return str(kind)


@functools.cache
def of_extension(module_name: str) -> str:
    """A module that extends Numba counts as a whole, since no name leads to the operators that it defines."""
    return digest(ast.dump(ast.parse(inspect.getsource(sys.modules[module_name]))))


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _is_beside(value: object, function: Callable[..., Any]) -> bool:
    """Whether it is a module of the function's own project. Libraries count by their version."""
    return isinstance(value, ModuleType) and value.__name__.split(".")[0] == function.__module__.split(".")[0]


def _of_value(value: Any) -> object:
    if isinstance(value, Dispatcher):
        return of_function(value)
    if isinstance(value, _Intrinsic):
        return value.__name__, of_extension(value.__module__)
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, enum.EnumMeta):
        return repr(list(value))
    if callable(value):
        layout = getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
        return getattr(value, "__module__", ""), getattr(value, "__qualname__", repr(value)), layout
    if isinstance(value, np.ndarray):
        return str(value.dtype), value.shape, value.tobytes()
    if isinstance(value, tuple):
        return [_of_value(item) for item in value]
    return repr(value)
