from datetime import UTC, datetime

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Q, QuerySet
from django_filters import rest_framework as filters

from plant.models import MODELS, PlantRow
from plant.tables import Column, Kind, Table


class MomentFilter(filters.IsoDateTimeFilter):
    """In the first and the last year, a moment with an offset may have no counterpart in UTC."""

    def __init__(self, path: str, lookup: str) -> None:
        first, last = datetime(2, 1, 1, tzinfo=UTC), datetime(9999, 1, 1, tzinfo=UTC)
        super().__init__(path, lookup, validators=[MinValueValidator(first), MaxValueValidator(last)])

    def filter(self, rows: QuerySet[PlantRow], moment: datetime | None) -> QuerySet[PlantRow]:
        return super().filter(rows, moment and moment.astimezone(UTC))  # PostgreSQL takes no offset beyond 16 h


_EXACT = {Kind.CODE: filters.CharFilter, Kind.TEXT: filters.CharFilter, Kind.FLAG: filters.BooleanFilter}
_RANGED = {
    Kind.NUMBER: filters.NumberFilter,
    Kind.WHOLE: filters.NumberFilter,
    Kind.TIME: MomentFilter,
    Kind.DATE: filters.DateFilter,
}


def code_alias(column: Column) -> str:
    """What the view's query calls a code that may have a step in it."""
    return f"{column.name}_with_step"


def filters_of(table: Table) -> type[filters.FilterSet]:
    paths = {column.name: column.name + "__code" * bool(column.references) for column in table.columns}
    paths |= {column.name: code_alias(column) for column in table.columns if column.takes_step}
    declared, ordered, searched = {}, {}, []
    for column in table.columns:
        name, path = column.name, paths[column.name]
        if column.choices:
            declared[name] = filters.ChoiceFilter(path, choices=[(choice, choice) for choice in column.choices])
        elif column.kind in _EXACT:
            declared[name] = _EXACT[column.kind](path)
        elif column.kind in _RANGED:
            declared[f"{name}_min"] = _RANGED[column.kind](path, "gte")
            declared[f"{name}_max"] = _RANGED[column.kind](path, "lte")
        else:
            continue
        ordered[path] = name
        if column.kind is Kind.CODE or name == "name":
            searched.append(path)

    def search(rows: QuerySet[PlantRow], _: str, text: str) -> QuerySet[PlantRow]:
        return rows.filter(Q(*((f"{path}__icontains", text) for path in searched), _connector=Q.OR))

    declared["q"] = filters.CharFilter(method=search, help_text="A part of a code in the row, or of its name.")
    declared["ordering"] = filters.OrderingFilter(fields=ordered)
    meta = type("Meta", (), {"model": MODELS[table.name], "fields": ()})
    return type(f"{MODELS[table.name].__name__}Filters", (filters.FilterSet,), {"Meta": meta, **declared})
