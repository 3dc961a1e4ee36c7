"""Lists that are worked out from a plan in memory, with the filters, ordering and paging of a database's."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from rest_framework import serializers
from rest_framework.filters import BaseFilterBackend
from rest_framework.request import Request

from planning.engine.scenario import Flags, Floats, Ints, Scenario

SCHEMA_TYPES = {
    serializers.BooleanField: "boolean",
    serializers.IntegerField: "integer",
    serializers.FloatField: "number",
}


def texts(values: Sequence[str]) -> NDArray[np.object_]:
    return np.array(values, dtype=object)


def or_null(values: ArrayLike) -> NDArray[np.object_]:
    """JSON has no infinity and no nan."""
    numbers = np.asarray(values)
    return np.where(np.isfinite(numbers), numbers.astype(object), np.array(None))


def sums(index: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(index, values, count).astype(np.float64)


def goods(scenario: Scenario, location: Ints, resource: Ints) -> dict[str, NDArray[np.object_]]:
    locations, resources = scenario.locations, scenario.resources
    return {
        "location": texts(locations.code)[location],
        "location_name": texts(locations.name)[location],
        "resource": texts(resources.code)[resource],
        "resource_name": texts(resources.name)[resource],
        "unit": texts(resources.unit)[resource],
    }


class Listing:
    """Chosen rows of some columns. A slice of it is a list of dicts, so only one page is ever built."""

    def __init__(self, rows: Ints | None = None, /, **columns: NDArray[Any]) -> None:
        self.columns = columns
        self.rows = np.arange(len(next(iter(columns.values())))) if rows is None else rows

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, part: slice) -> list[dict[str, Any]]:
        cells = (column[self.rows[part]].tolist() for column in self.columns.values())
        return [dict(zip(self.columns, row, strict=True)) for row in zip(*cells, strict=True)]

    def column(self, name: str) -> NDArray[Any]:
        return self.columns[name][self.rows]

    def keeping(self, kept: Flags) -> Self:
        return type(self)(self.rows[kept], **self.columns)

    def where(self, name: str, value: object) -> Self:
        return self.keeping(self.column(name) == value)

    def containing(self, names: Sequence[str], text: str) -> Self:
        """The rows with `text` in one of these columns, whatever the letter case."""
        wanted, rows = text.casefold(), zip(*map(self.column, names), strict=True)
        return self.keeping(np.array([any(wanted in cell.casefold() for cell in row) for row in rows], dtype=np.bool_))

    def ordered(self, ordering: str) -> Self:
        """By a column; a leading minus reverses it. Equal rows keep their order."""
        keys = self.column(ordering.removeprefix("-"))
        if keys.dtype == object:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = -keys if ordering.startswith("-") else keys
        return type(self)(self.rows[np.argsort(keys, kind="stable")], **self.columns)


class Filter(NamedTuple):
    field: serializers.Field  # parses the parameter
    apply: Callable[[Listing, Any], Listing]


class ListingFilter(BaseFilterBackend):
    """Gives a view the parameters that its attributes ask for; `ListingView` describes them."""

    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        for name, (field, apply) in self._filters(view).items():
            if text := request.query_params.get(name):
                try:
                    value = field.run_validation(text)
                    if isinstance(value, float) and math.isnan(value):
                        field.fail("invalid")
                except serializers.ValidationError as error:
                    raise serializers.ValidationError({name: error.detail}) from error
                queryset = apply(queryset, value)
        return queryset

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        def schema(field: serializers.Field) -> dict[str, Any]:
            if isinstance(field, serializers.ChoiceField):
                return {"type": "string", "enum": list(field.choices)}
            return {"type": SCHEMA_TYPES.get(type(field), "string")}

        return [
            {
                "name": name,
                "in": "query",
                "required": False,
                "description": field.help_text or "",
                "schema": schema(field),
            }
            for name, (field, _) in self._filters(view).items()
        ]

    def _filters(self, view: Any) -> dict[str, Filter]:
        def equal(name: str) -> Callable[[Listing, Any], Listing]:
            return lambda rows, value: rows.where(name, value)

        known = view.serializer_class().fields
        filters = {name: Filter(known[name], equal(name)) for name in view.filter_fields}
        if view.search_fields:
            filters["q"] = Filter(
                serializers.CharField(max_length=200, help_text=f"A part of {', '.join(view.search_fields)}."),
                lambda rows, text: rows.containing(view.search_fields, text),
            )
        if view.span_fields:
            first, last = view.span_fields
            filters["from_s"] = Filter(
                serializers.FloatField(help_text=f"Only rows whose `{last}` is at or after this."),
                lambda rows, seconds: rows.keeping(rows.column(last) >= seconds),
            )
            filters["until_s"] = Filter(
                serializers.FloatField(help_text=f"Only rows whose `{first}` is before this."),
                lambda rows, seconds: rows.keeping(rows.column(first) < seconds),
            )
        if view.pegs_name:
            filters["order"] = Filter(
                serializers.CharField(help_text="Only rows that serve this order."),
                lambda rows, code: rows.keeping(np.isin(rows.column("orders"), view.pegs.things_of(code))),
            )
        if view.ordering_fields:
            choices = [sign + name for name in view.ordering_fields for sign in ("", "-")]
            filters["ordering"] = Filter(serializers.ChoiceField(choices), Listing.ordered)
        return filters
