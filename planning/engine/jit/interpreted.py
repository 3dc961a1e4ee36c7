"""Makes a kernel behave in plain Python as it does when compiled, for debuggers and coverage."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])


def interpreted(function: Function) -> Function:
    @functools.wraps(function)
    def run(*args: Any) -> Any:
        with np.errstate(all="ignore"):  # compiled code divides by zero and overflows in silence
            return function(*map(_by_attribute, args))

    return cast(Function, run)


def _by_attribute(value: Any) -> Any:
    """The same memory, with rows whose fields are attributes."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view((np.record, value.dtype))
    if isinstance(value, tuple):
        items = map(_by_attribute, value)
        return type(value)(*items) if hasattr(value, "_fields") else tuple(items)
    return value
