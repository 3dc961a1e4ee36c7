"""A serializer checks only JSON types. What a value may be is the importer's to say."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _
from rest_framework import serializers

from plant.models import MODELS, PlantRow
from plant.tables import Column, Kind, Table


class MomentField(serializers.DateTimeField):
    """Text on its way in, since the importer knows the plant's clock and refuses an hour that it shows twice."""

    def to_internal_value(self, value: Any) -> Any:
        return serializers.CharField().to_internal_value(value)

    def get_attribute(self, instance: PlantRow) -> datetime | None:
        moment = super().get_attribute(instance)
        return moment and moment.astimezone(ZoneInfo(instance.plant.time_zone))

    def to_representation(self, value: Any) -> str:
        return value.isoformat()


class ReferenceField(serializers.CharField):
    def to_representation(self, value: Any) -> str:
        return value.code


class HeldResourceField(serializers.CharField):
    def get_attribute(self, instance: Any) -> str:
        return instance.resource_code


class RowSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := [name for name in data if name not in self.fields]):
            message = _("There is no such column. The table has: %s.") % ", ".join(self.fields)
            raise serializers.ValidationError({ascii(name)[1:-1]: [message] for name in unknown})
        return super().to_internal_value(data)


_FIELDS: dict[Kind, type[serializers.Field]] = {
    Kind.NUMBER: serializers.FloatField,
    Kind.WHOLE: serializers.IntegerField,
    Kind.FLAG: serializers.BooleanField,
    Kind.TIME: MomentField,
    Kind.DATE: serializers.DateField,
}


def _field(table: Table, column: Column) -> serializers.Field:
    required = column.required or column.name == table.key
    options: dict[str, Any] = {"help_text": column.help}
    if column.references:
        options["help_text"] += f" A code in `{column.references}`."
    if not required:
        options |= {"default": column.default, "allow_null": column.default is None}
        options["help_text"] += column.if_empty and f" If empty: {column.if_empty}."
    if column.takes_step:
        return HeldResourceField(**options)
    if column.choices:
        stored: Any = MODELS[table.name]._meta.get_field(column.name)
        return serializers.ChoiceField(stored.choices, **options)
    if column.kind in _FIELDS:
        return _FIELDS[column.kind](**options)
    return (ReferenceField if column.references else serializers.CharField)(allow_blank=not required, **options)


def serializer_of(table: Table) -> type[RowSerializer]:
    fields = {column.name: _field(table, column) for column in table.columns}
    for column in table.row_shorthands:
        empty: dict[str, Any] = {"required": False, "allow_blank": True, "allow_null": True}
        fields[column.name] = serializers.CharField(write_only=True, help_text=column.help, **empty)
    return type(f"Stored{MODELS[table.name].__name__}Serializer", (RowSerializer,), {"__doc__": table.help, **fields})
