"""Writing and reading the ledger."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.rights import Right
from planning.api.access import user_of
from planning.api.bodies import JsonParser
from planning.api.ledger.fields import Figure, Moment
from planning.api.retries import idempotent
from planning.models import Entry
from planning.models.ledger import KEY_LENGTH, WORK, EntryKind
from planning.services.ledger.paper import confirm_as_planned
from planning.services.ledger.report import BadReport, Report
from planning.services.ledger.reports import record
from plant.models import Plant
from plant.tables.declarations import FARTHEST_M

MOST_REPORTS = 1000
_OF_WORK = {"plan", "loader", "task", "operation"}
_OF_ERP = {"order", "product", "step"}
TAKES: dict[str, tuple[set[str], set[str]]] = {  # what each kind must have, and what it may have
    EntryKind.STARTED: ({"plan"}, _OF_WORK | {"until"}),
    EntryKind.DONE: ({"plan"}, _OF_WORK),
    EntryKind.SHORT: ({"plan", "quantity"}, _OF_WORK),
    EntryKind.BLOCKED: ({"plan"}, _OF_WORK | {"until"}),
    EntryKind.POSITION: ({"x", "y"}, {"loader"}),
    EntryKind.BREAKDOWN: (set(), {"loader", "x", "y", "until"}),
    EntryKind.REPAIRED: (set(), {"loader"}),
    EntryKind.REVERSAL: ({"reverses"}, set()),
    EntryKind.RECEIVED: ({"resource", "quantity"}, {"location"}),
}


def _takes(values: dict[str, Any]) -> tuple[set[str], set[str]]:
    """An ERP names an operation by order, product and step, and goods by their arrival."""
    kind = values["kind"]
    needed, allowed = TAKES[kind]
    if kind in WORK and _OF_ERP & values.keys():
        more = {"quantity"} if kind == EntryKind.DONE else set()
        return _OF_ERP | (needed - {"plan"}), {"plan"} | (allowed - _OF_WORK) | more
    if kind == EntryKind.RECEIVED and "arrival" in values:
        return {"arrival"}, {"quantity", "location"}
    if kind == EntryKind.RECEIVED and "loader" in values:
        return needed | {"loader", "location"}, set()
    if kind in (EntryKind.DONE, EntryKind.SHORT) and "task" in values:
        return needed, allowed | {"planned_quantity"}
    return needed, allowed - {"until"} if kind == EntryKind.STARTED and "task" in values else allowed


def _code(help_text: str) -> serializers.CharField:
    return serializers.CharField(required=False, max_length=200, help_text=help_text)


def _number(help_text: str) -> serializers.IntegerField:
    return serializers.IntegerField(required=False, min_value=1, max_value=2**31 - 1, help_text=help_text)


class ReportSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(EntryKind.choices)
    key = serializers.CharField(required=False, max_length=KEY_LENGTH, help_text="The same for every retry.")
    time = Moment(required=False, help_text="When it happened. By default, now.")
    plan = _number("The plan that numbers the task or operation. It may have been replaced since.")
    loader = serializers.CharField(required=False, max_length=200, help_text="For a driver, their own by default.")
    task = _number("Of a line that loads or unloads.")
    operation = _number("In place of `loader` and `task`.")
    order = _code("With `product` and `step`, in place of `plan` and `operation`.")
    product = _code("What the step works on: the order's own product, or a part of it.")
    step = serializers.IntegerField(required=False, min_value=0, max_value=2**53)
    location = _code("Of `received`. By default, where the resource is received.")
    resource = _code("Of `received`.")
    arrival = _code("Of `received`: the row of `arrivals` that has come, in place of `resource`.")
    quantity = Figure(
        required=False,
        min_value=0,
        max_value=1e12,
        help_text="What was handled, confirmed by this report, or received.",
    )
    planned_quantity = Figure(
        required=False,
        min_value=0,
        max_value=1e12,
        help_text="Of a task that is done or short: what the driver's list said. By default, what it says now.",
    )
    x, y = (Figure(required=False, min_value=-FARTHEST_M, max_value=FARTHEST_M) for _axis in "xy")
    until = Moment(required=False, help_text="When a breakdown, a blockage or a started operation is expected to end.")
    reverses = serializers.CharField(required=False, max_length=KEY_LENGTH, help_text="The key of an entry.")
    note = serializers.CharField(required=False, allow_blank=True, max_length=500)

    def to_internal_value(self, data: Any) -> Report:
        values = super().to_internal_value(data)
        needed, allowed = _takes(values)
        mistakes = {name: _("A report of this kind needs this.") for name in needed - values.keys()}
        for name in data.keys() - needed - allowed - {"kind", "key", "time", "note"}:
            mistakes[name] = _("A report of this kind has no such field.")
        if values["kind"] in WORK and not _OF_ERP & values.keys() and ("task" in values) == ("operation" in values):
            mistakes["task"] = _("Give either a task or an operation.")
        if {"operation", "loader"} <= values.keys():
            mistakes["loader"] = _("An operation has no loader.")
        if ("x" in values) != ("y" in values):
            mistakes["y" if "x" in values else "x"] = _("Give both x and y.")
        if mistakes:
            raise serializers.ValidationError({name: [message] for name, message in mistakes.items()})
        return Report(**values)


class BatchSerializer(serializers.Serializer):
    reports = serializers.ListField(child=ReportSerializer(), min_length=1, max_length=MOST_REPORTS)


class EntrySerializer(serializers.ModelSerializer):
    user = serializers.CharField(source="username")

    class Meta:
        model = Entry
        fields = read_only_fields = (
            *("id", "key", "kind", "time", "received_at", "user", "loader", "plan", "task", "operation", "action"),
            *("location", "resource", "demand", "planned_at", "planned_quantity", "quantity", "x", "y", "until"),
            *("reverses", "note"),
        )


class ListedEntrySerializer(EntrySerializer):
    is_reversed = serializers.BooleanField()

    class Meta(EntrySerializer.Meta):
        fields = read_only_fields = (*EntrySerializer.Meta.fields, "is_reversed")  # type: ignore[assignment]


class ReceiptSerializer(serializers.Serializer):
    created = serializers.IntegerField(help_text="The others were in the ledger already.")
    entries = EntrySerializer(many=True, help_text="One for each report.")


class AsPlannedSerializer(serializers.Serializer):
    plan = _number("By default, the published plan.")
    loader = serializers.CharField(
        required=False, allow_blank=True, max_length=200, help_text="Whose sheet. By default, all, and the operations."
    )
    until = Moment(required=False, help_text="What was to end by then. By default, and at the most, now.")

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if unknown := self.initial_data.keys() - self.fields.keys():
            raise serializers.ValidationError({name: [_("There is no such field.")] for name in sorted(unknown)})
        return values


class ConfirmedSerializer(serializers.Serializer):
    created = serializers.IntegerField(help_text="The tasks and operations that had no report.")


class EntryFilter(filters.FilterSet):
    after = filters.NumberFilter("id", "gt", min_value=0, max_value=2**62, decimal_places=0)

    class Meta:
        model = Entry
        fields = ("kind", "key", "loader", "location", "resource", "demand")


class LedgerView(generics.ListAPIView):
    queryset = Entry.objects.none()
    serializer_class = ListedEntrySerializer
    filterset_class = EntryFilter
    parser_classes = [JsonParser]
    write_right = Right.REPORT

    def get_queryset(self) -> QuerySet[Entry]:
        return Entry.objects.filter(plant__code=self.kwargs["code"]).with_reversals()

    @idempotent
    @extend_schema(request=ReportSerializer, responses={200: EntrySerializer, 201: EntrySerializer})
    def post(self, request: Request, code: str) -> Response:
        """Report one thing. The answer is 200 if the ledger had it already."""
        given = ReportSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        try:
            [(entry, is_new)] = record(get_object_or_404(Plant, code=code), [given.validated_data], user_of(request))
        except BadReport as error:
            raise serializers.ValidationError({error.field: [str(error)]}) from error
        return Response(EntrySerializer(entry).data, status.HTTP_201_CREATED if is_new else status.HTTP_200_OK)


class BatchView(APIView):
    parser_classes = [JsonParser]
    write_right = Right.REPORT

    @idempotent
    @extend_schema(request=BatchSerializer, responses=ReceiptSerializer)
    def post(self, request: Request, code: str) -> Response:
        """Report several things: all of them, or none. Mistakes are listed by position, from 0."""
        given = BatchSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        try:
            entered = record(get_object_or_404(Plant, code=code), given.validated_data["reports"], user_of(request))
        except BadReport as error:
            raise serializers.ValidationError({"reports": {str(error.row): {error.field: [str(error)]}}}) from error
        receipt = {"created": sum(is_new for _entry, is_new in entered), "entries": [pair[0] for pair in entered]}
        return Response(ReceiptSerializer(receipt).data)


class AsPlannedView(APIView):
    parser_classes = [JsonParser]
    write_right = Right.DISPATCH

    @idempotent
    @extend_schema(request=AsPlannedSerializer, responses=ConfirmedSerializer)
    def post(self, request: Request, code: str) -> Response:
        """Confirm a sheet or a shift: all that has no report is entered as done, at its planned time."""
        given = AsPlannedSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        try:
            created = confirm_as_planned(get_object_or_404(Plant, code=code), user_of(request), **given.validated_data)
        except BadReport as error:
            raise serializers.ValidationError({error.field: [str(error)]}) from error
        return Response(ConfirmedSerializer({"created": created}).data)
