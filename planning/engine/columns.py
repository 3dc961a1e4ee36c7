"""Tables as read-only columns of one length. Columns are named when a table is built, and most have a default."""

from collections.abc import Iterable, Mapping
from dataclasses import Field, dataclass, field, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Texts = tuple[str, ...]
ARRAYS: dict[object, type] = {Floats: np.float64, Ints: np.int64, Flags: np.bool_}


def required() -> Any:
    """A column without a default that stands after some with one. The order of released columns is fixed."""
    return field(default=None)


def default(value: object) -> Any:
    return field(default=None, metadata={"default": value})


def same_as(name: str) -> Any:
    """A column whose default is an earlier one."""
    return field(default=None, metadata={"same_as": name})


@dataclass(frozen=True, eq=False)
class Columns:
    """A new column goes last and has a default, so that programs and stored plans that do not know it still work."""

    def __post_init__(self) -> None:
        for declared in fields(self):
            column = getattr(self, declared.name)
            # A program that puts other rows into all the columns that it knows leaves the newer ones behind.
            if column is None or (len(column) != len(self) and _is_default(declared, column)):
                object.__setattr__(self, declared.name, column := self._default(declared))
            if len(column) != len(self):
                raise ValueError(f"{type(self).__name__}.{declared.name} has {len(column)} rows, not {len(self)}")
            if isinstance(column, np.ndarray):
                column.flags.writeable = False

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def _default(self, declared: Field[Any]) -> Any:
        if "same_as" in declared.metadata:
            return getattr(self, declared.metadata["same_as"])
        if "default" not in declared.metadata:
            raise TypeError(f"{type(self).__name__} needs the column {declared.name}")
        value, kind = declared.metadata["default"], ARRAYS.get(declared.type)
        return np.full((len(self), *np.shape(value)), value, kind) if kind else (value,) * len(self)

    @classmethod
    def of(cls, rows: Iterable[Mapping[str, object] | tuple[object, ...]] = ()) -> Self:
        """The table of these rows. All name the same columns, or have the first columns' values in order."""
        listed: list[Any] = list(rows)
        declared = {one.name: one for one in fields(cls)}
        if not listed:
            columns: dict[str, Any] = {name: () for name, one in declared.items() if not one.metadata}
        elif isinstance(listed[0], Mapping):
            columns = {name: tuple(row[name] for row in listed) for name in listed[0]}
        else:
            columns = dict(zip(list(declared)[: len(listed[0])], zip(*listed, strict=True), strict=True))
        kinds = {name: ARRAYS.get(one.type) for name, one in declared.items()}
        return cls(**{name: np.array(v, kinds[name]) if kinds.get(name) else v for name, v in columns.items()})

    def followed_by(self, other: Self) -> Self:
        pairs = ((getattr(self, one.name), getattr(other, one.name)) for one in fields(self))
        return type(self)(*(a + b if isinstance(a, tuple) else np.concatenate([a, b]) for a, b in pairs))

    def take(self, rows: Ints) -> Self:
        columns, listed = (getattr(self, one.name) for one in fields(self)), rows.tolist()
        return type(self)(*(tuple(map(a.__getitem__, listed)) if isinstance(a, tuple) else a[rows] for a in columns))


def _is_default(declared: Field[Any], column: Any) -> bool:
    value = declared.metadata.get("default")
    if value is None or isinstance(column, tuple):
        return value is not None and set(column) <= {value}
    return bool(np.array_equal(column, np.broadcast_to(value, np.shape(column)), equal_nan=True))


def renumbered(old: Texts, new: Texts) -> Ints:
    """Old index to new index, by code; -1 where it is gone. A last entry maps -1 to itself."""
    if new[: len(old)] == old:
        return np.append(np.arange(len(old)), -1)
    index = {code: number for number, code in enumerate(new)}
    return np.array([*(index.get(code, -1) for code in old), -1], dtype=np.int64)


def totals(group: Ints, amount: Floats, count: int) -> Floats:
    return np.bincount(group, amount, count).astype(np.float64)
