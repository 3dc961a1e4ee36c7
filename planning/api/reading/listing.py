"""Lists that are worked out from a plan in memory, with the filters, ordering and paging of a database's."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from rest_framework import serializers
from rest_framework.filters import BaseFilterBackend
from rest_framework.request import Request

from planning.engine.scenario import Ints


def texts(values: Sequence[str]) -> NDArray[np.object_]:
    return np.array(values, dtype=object)


def or_null(values: ArrayLike) -> NDArray[np.object_]:
    """JSON has no infinity and no nan."""
    numbers = np.asarray(values)
    return np.where(np.isfinite(numbers), numbers.astype(object), np.array(None))


class Listing:
    """Chosen rows of some columns. A slice of it is a list of dicts, so only one page is ever built."""

    def __init__(self, rows: Ints | None = None, /, **columns: NDArray[Any]) -> None:
        self.columns = columns
        self._rows = np.arange(len(next(iter(columns.values())))) if rows is None else rows

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, part: slice) -> list[dict[str, Any]]:
        cells = (column[self._rows[part]].tolist() for column in self.columns.values())
        return [dict(zip(self.columns, row, strict=True)) for row in zip(*cells, strict=True)]

    def where(self, name: str, value: object) -> Self:
        return type(self)(self._rows[self.columns[name][self._rows] == value], **self.columns)

    def ordered(self, ordering: str) -> Self:
        """By a column of numbers; a leading minus reverses it. Equal rows keep their order."""
        keys = self.columns[ordering.removeprefix("-")][self._rows] * (-1 if ordering.startswith("-") else 1)
        return type(self)(self._rows[np.argsort(keys, kind="stable")], **self.columns)


class ListingFilter(BaseFilterBackend):
    """Filters by the view's `filter_fields`, which its serializer parses, and sorts by one of its `ordering_fields`."""

    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        for name, field in self._fields(view).items():
            if text := request.query_params.get(name):
                try:
                    value = field.run_validation(text)
                except serializers.ValidationError as error:
                    raise serializers.ValidationError({name: error.detail}) from error
                queryset = queryset.ordered(value) if name == "ordering" else queryset.where(name, value)
        return queryset

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        def schema(field: serializers.Field) -> dict[str, Any]:
            if isinstance(field, serializers.ChoiceField):
                return {"type": "string", "enum": list(field.choices)}
            return {"type": "boolean" if isinstance(field, serializers.BooleanField) else "string"}

        return [
            {"name": name, "in": "query", "required": False, "schema": schema(field)}
            for name, field in self._fields(view).items()
        ]

    def _fields(self, view: Any) -> dict[str, serializers.Field]:
        known = view.serializer_class().fields
        fields = {name: known[name] for name in view.filter_fields}
        if view.ordering_fields:
            choices = [sign + name for name in view.ordering_fields for sign in ("", "-")]
            fields["ordering"] = serializers.ChoiceField(choices)
        return fields
