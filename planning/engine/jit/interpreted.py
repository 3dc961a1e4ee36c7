"""Makes a kernel behave in plain Python as it does when compiled, for debuggers and coverage."""

import functools
import operator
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


class _Row(np.void):  # type: ignore[misc]
    """Its fields are attributes, even those that NumPy has a use for, such as `size`."""

    def __getattribute__(self, name: str) -> Any:
        if name not in super().__getattribute__("dtype").names:
            return super().__getattribute__(name)
        return int(value) if isinstance(value := self[name], np.integer) else value  # sums are wider than a field

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


@functools.cache
def _of_rows(kind: np.dtype[Any]) -> np.dtype[Any]:
    if not kind.fields:
        return kind
    formats, offsets = zip(*((_of_rows(field[0]), field[1]) for field in kind.fields.values()), strict=True)
    layout: Any = {"names": kind.names, "formats": formats, "offsets": offsets, "itemsize": kind.itemsize}
    return np.dtype((_Row, np.dtype(layout)))


def _by_attribute(value: Any) -> Any:
    """The same memory, with rows whose fields are attributes."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view(_of_rows(value.dtype))
    if isinstance(value, np.void):
        return _by_attribute(np.array([value]))[0]
    if isinstance(value, tuple):
        items = map(_by_attribute, value)
        return type(value)(*items) if hasattr(value, "_fields") else tuple(items)
    return value


def _lane_by_lane(operation: Callable[[Any, Any], Any]) -> Callable[["InterpretedLanes", Any], Any]:
    def apply(lanes: "InterpretedLanes", other: Any) -> Any:
        result = operation(lanes.values, other.values if isinstance(other, InterpretedLanes) else np.float32(other))
        return (
            sum(1 << int(lane) for lane in np.flatnonzero(result)) if result.dtype == bool else InterpretedLanes(result)
        )

    return apply


class InterpretedLanes:
    """What `simd` compiles."""

    __array_ufunc__ = None  # so that NumPy's numbers leave the operation to these

    def __init__(self, values: np.ndarray) -> None:
        self.values = values

    @classmethod
    def read(cls, width: int, table: np.ndarray, row: int, column: int) -> "InterpretedLanes":
        return cls(table[row, column : column + width])

    def root(self) -> "InterpretedLanes":
        return InterpretedLanes(np.sqrt(self.values))

    __add__ = __radd__ = _lane_by_lane(operator.add)
    __mul__ = __rmul__ = _lane_by_lane(operator.mul)
    __sub__, __rsub__ = _lane_by_lane(operator.sub), _lane_by_lane(lambda a, b: b - a)
    __lt__, __le__, __gt__, __ge__ = map(_lane_by_lane, (operator.lt, operator.le, operator.gt, operator.ge))
    larger = _lane_by_lane(lambda a, b: np.where(a > b, a, b))
