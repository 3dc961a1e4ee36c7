"""How a column of the engine, which is an array, becomes a list of database values and back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from django.db.models import Model, QuerySet

from planning.engine.plan import Sentence
from planning.engine.scenario import Flags, Floats, Ints, Texts
from planning.models import Plan
from planning.services.cancelling import checkpoint
from plant.database import insert_rows

ROWS_AT_ONCE = 20_000  # a fraction of a second


@dataclass(frozen=True)
class Codes:
    """An index into these codes. -1 is stored as empty text."""

    codes: Texts

    def write(self, indices: Ints) -> list[str]:
        return [self.codes[index] if index >= 0 else "" for index in indices.tolist()]

    def read(self, stored: Sequence[str]) -> Ints:
        index = {"": -1} | {code: at for at, code in enumerate(self.codes)}
        return np.array([index[code] for code in stored], dtype=np.int64)


class Numbers:
    """An index into rows that have no codes, stored as counted from 1. -1 is stored as null."""

    def write(self, indices: Ints) -> list[int | None]:
        return only(indices >= 0, indices + 1)

    def read(self, stored: Sequence[int | None]) -> Ints:
        return np.array([number or 0 for number in stored], dtype=np.int64) - 1


@dataclass(frozen=True)
class Figures:
    """Floats, of which the value `absent` is stored as null."""

    absent: float = np.nan

    def write(self, values: Floats) -> list[float | None]:
        return only(~np.isnan(values) & (values != self.absent), values)

    def read(self, stored: Sequence[float | None]) -> Floats:
        values = np.array(stored, dtype=np.float64)  # None becomes nan
        return np.where(np.isnan(values), self.absent, values)


def only(given: Flags, values: Floats | Ints) -> list[Any]:
    return [value if is_given else None for is_given, value in zip(given.tolist(), values.tolist(), strict=True)]


def as_json(sentences: Sequence[Sentence]) -> list[dict[str, Any]]:
    return [{"template": one.template, "facts": dict(one.facts)} for one in sentences]


def write_columns(model: type[Model], plan: Plan, columns: Mapping[str, Sequence[Any]]) -> None:
    rows = ((plan.pk, *row) for row in zip(*columns.values(), strict=True))
    while batch := list(islice(rows, ROWS_AT_ONCE)):
        checkpoint()
        insert_rows(model, ["plan", *columns], batch)


def read_columns(rows: QuerySet[Any], *names: str) -> dict[str, Sequence[Any]]:
    columns = list(zip(*rows.values_list(*names), strict=True)) or [()] * len(names)
    return dict(zip(names, columns, strict=True))
