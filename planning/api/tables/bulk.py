"""Many rows in one request, each named by its key."""

from typing import Any

from django.http import Http404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from planning.api.access import user_of
from planning.api.bodies import JsonParser
from planning.api.errors import ConflictsSerializer, MistakeSerializer, RefusalSerializer
from planning.api.ledger.fields import Moment
from planning.api.retries import idempotent
from plant.bulk import Outcome, apply_changes
from plant.conflicts import Basis
from plant.models import Plant
from plant.tables import SETTINGS, TABLES, Column, Kind, limits
from plant.tables.merging import KEYS, PARTS, Changes

_TYPES = {Kind.NUMBER: "number", Kind.WHOLE: "integer", Kind.FLAG: "boolean"}


def _object_schema(columns: list[Column], required: list[str]) -> dict[str, Any]:
    properties = {
        column.name: {
            "type": _TYPES.get(column.kind, "string"),
            "nullable": not column.required,
            "description": column.help,
        }
        for column in columns
    }
    return {"type": "object", "properties": properties} | ({"required": required} if required else {})


def _tables_schema(*, keys_only: bool) -> dict[str, Any]:
    tables = {}
    for name, key in KEYS.items():
        table = TABLES[name]
        shorthands = table.row_shorthands if keys_only else table.shorthands
        columns = [column for column in table.columns if column.name in key or not keys_only]
        needed = [one for one in key if table[one].required or one == "code"]
        implied = {column.stands_for for column in shorthands}
        rows = _object_schema([*columns, *shorthands], [one for one in needed if one not in implied])
        tables[name] = {"type": "array", "items": rows, "description": f"The key is {', '.join(key)}."}
    return {"type": "object", "properties": tables, "additionalProperties": False}


SETTINGS_SCHEMA = _object_schema(list(SETTINGS.values()), [])


@extend_schema_field(SETTINGS_SCHEMA)
class SettingsField(serializers.DictField):
    pass


@extend_schema_field(_tables_schema(keys_only=False))
class RowsField(serializers.DictField):
    """Checks only the shape. A serializer for each of many rows would take longer than all the rest."""

    def to_internal_value(self, data: Any) -> Any:
        problems = {}
        for name, rows in super().to_internal_value(data).items():
            if name not in KEYS:
                problems[name] = [_("There is no such table. There are: %s.") % ", ".join(KEYS)]
            elif not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
                problems[name] = [_("This must be a list of rows, each of them an object.")]
        if problems:
            raise serializers.ValidationError(problems)
        return data


@extend_schema_field(_tables_schema(keys_only=True))
class KeysField(RowsField):
    pass


class BulkSerializer(serializers.Serializer):
    settings = SettingsField(required=False, help_text="The settings to change.")
    upsert = RowsField(required=False, help_text="Rows to add or change. A column that is left out stays as it is.")
    replace = RowsField(required=False, help_text="Whole tables. Stored rows that are not among these are deleted.")
    delete = KeysField(required=False, help_text="The keys of rows to delete, if they are there.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if unknown := set(self.initial_data) - set(self.fields):
            message = _("There is no such part. There are: %s.") % ", ".join(self.fields)
            raise serializers.ValidationError({name: [message] for name in sorted(unknown)})
        if twice := set(attrs.get("replace", ())) & {*attrs.get("upsert", ()), *attrs.get("delete", ())}:
            message = _("A table that is replaced cannot be in upsert or delete too: %s.") % ", ".join(sorted(twice))
            raise serializers.ValidationError({"replace": [message]})
        if sum(len(rows) for part in PARTS for rows in attrs.get(part, {}).values()) > limits.MAX_BULK_ROWS:
            message = _("A request may have at most %s rows. Send several, or upload a file.")
            raise serializers.ValidationError(message % f"{limits.MAX_BULK_ROWS:,}")
        return attrs


class CountsSerializer(serializers.Serializer):
    created = serializers.IntegerField()
    updated = serializers.IntegerField()
    deleted = serializers.IntegerField()
    unchanged = serializers.IntegerField(help_text="Rows that were sent as they are stored.")


class BasisSerializer(serializers.Serializer):
    rows = RowsField(required=False, help_text="Rows as they were read: each with its key, and any other columns.")
    absent = KeysField(required=False, help_text="The keys of rows that were not there.")

    def to_internal_value(self, data: Any) -> Basis:
        parts = super().to_internal_value(data)
        # A misspelt part would switch the guard off in silence.
        if unknown := set(data) - set(self.fields):
            message = _("There is no such part. There are: %s.") % ", ".join(self.fields)
            raise serializers.ValidationError({name: [message] for name in sorted(unknown)})
        if sum(len(rows) for tables in parts.values() for rows in tables.values()) > limits.MAX_BULK_ROWS:
            message = _("A request may have at most %s rows. Send several, or upload a file.")
            raise serializers.ValidationError({"rows": [message % f"{limits.MAX_BULK_ROWS:,}"]})
        return Basis(**parts)


class GuardedBulkSerializer(BulkSerializer):
    based_on = BasisSerializer(required=False, help_text="What must still hold. If it does not, the answer is 409.")
    skip_bad_rows = serializers.BooleanField(default=False, help_text="Write the good rows, and list the others.")
    counted_at = Moment(
        required=False, help_text="When the stock was counted. By default: at a new start, or else now."
    )


class BulkOutcomeSerializer(serializers.Serializer):
    tables = serializers.DictField(child=CountsSerializer())
    settings = serializers.ListField(child=serializers.CharField(), help_text="The settings that changed.")
    warnings = serializers.ListField(child=serializers.CharField())
    skipped = MistakeSerializer(many=True, help_text="With `skip_bad_rows`: each row that was left out, and why.")


def change_plant(request: Request, code: str, parts: Any) -> Outcome:
    asked = GuardedBulkSerializer(data=parts)
    asked.is_valid(raise_exception=True)
    basis, skip_bad_rows = asked.validated_data.pop("based_on", None), asked.validated_data.pop("skip_bad_rows")
    how = {"skip_bad_rows": skip_bad_rows, "counted_at": asked.validated_data.pop("counted_at", None)}
    try:
        return apply_changes(code, Changes(**asked.validated_data), user_of(request), basis, **how)
    except Plant.DoesNotExist as error:
        raise Http404(str(error)) from error


class BulkView(APIView):
    parser_classes = [JsonParser]

    @extend_schema(
        operation_id="plants_bulk",
        request=GuardedBulkSerializer,
        responses={200: BulkOutcomeSerializer, 400: RefusalSerializer, 409: ConflictsSerializer},
    )
    @idempotent
    def post(self, request: Request, code: str) -> Response:
        """Add, change and delete rows of any tables by their keys: all or nothing, unless bad rows are skipped."""
        return Response(BulkOutcomeSerializer(change_plant(request, code, request.data)).data)
