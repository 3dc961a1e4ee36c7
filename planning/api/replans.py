"""Reporting events, and deciding on the plans that they give."""

from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.fields import BooleanField, CharField, FloatField
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.views import APIView

from accounts.rights import Right, demand
from planning.api.access import user_of
from planning.api.bodies import JsonParser
from planning.api.errors import ProblemSerializer, RefusalSerializer
from planning.api.retries import idempotent
from planning.api.runs import RunOptionsSerializer, RunSerializer
from planning.api.tables.bulk import BulkSerializer
from planning.engine.options import Options
from planning.models import Plan, Run
from planning.services import proposals
from planning.services.change_words import describe_run
from planning.services.events import KINDS, BadEvent, report_events
from planning.services.replans import AT_ONCE, are_dispatched
from plant.models import Plant
from plant.tables import limits

DISPATCHED_TABLES = frozenset({"demands", "orders", "arrivals", "closures", "corrections", "cancellations"})
MAX_EVENTS = 1000
MAX_REPLAN_S = 600  # a replan holds up the other short jobs


class PlantTimeField(serializers.DateTimeField):
    """Without an offset, a time is on the plant's clock, which only the view knows."""

    def enforce_timezone(self, value: datetime) -> datetime:
        if not 1 < value.year < 9999:
            raise serializers.ValidationError(_("This year is out of range."))
        return value


def _code(help_text: Any = None) -> CharField:
    return CharField(required=False, max_length=100, help_text=help_text)


class EventSerializer(serializers.Serializer):
    """Each kind takes some of the fields."""

    kind = serializers.ChoiceField([(name, kind.label) for name, kind in KINDS.items()])
    loader, location, road, resource = _code(), _code(), _code(), _code()
    demand, order, arrival = _code(), _code(), _code()
    code = _code(_("Of a new demand or order. By default one is drawn."))
    quantity, priority = FloatField(required=False), FloatField(required=False)
    due, until = PlantTimeField(required=False), PlantTimeField(required=False)
    time = PlantTimeField(required=False, help_text=_("When it happens. By default: when the replan begins."))
    note = CharField(required=False, allow_blank=True, max_length=500)

    def get_fields(self) -> dict[str, Any]:
        return {**super().get_fields(), "source": _code(_("The location to pin a demand to."))}  # a name of DRF's own

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        event = super().to_internal_value(data)
        kind = KINDS[event["kind"]]
        problems = {name: [_("This kind of event needs %s.") % name] for name in kind.required if name not in event}
        for name in sorted(set(data) - {"kind", *kind.required, *kind.optional}):
            problems[name] = [_("This kind of event has no %s.") % name]
        if problems:
            raise serializers.ValidationError(problems)
        return event


class ChangesSerializer(BulkSerializer):
    def to_internal_value(self, data: Any) -> dict[str, Any]:
        self.initial_data = data  # which only a serializer at the top would have
        return super().to_internal_value(data)


class ReplanSerializer(RunOptionsSerializer):
    events = serializers.ListField(child=EventSerializer(), max_length=MAX_EVENTS, default=list)
    changes = ChangesSerializer(required=False, help_text=_("Any other changes, as the bulk route takes them."))
    at = PlantTimeField(required=False, help_text=_("From when to replan. By default: now."))
    what_if = BooleanField(default=False, help_text=_("Only try it: the plan can never be published."))
    seconds = FloatField(min_value=0, max_value=MAX_REPLAN_S, default=AT_ONCE.seconds)
    publish = BooleanField(default=False, help_text=_("Publish the plan without a decision."))


class ProposalSerializer(RunSerializer):
    """A run of the kind `replan`."""

    events = serializers.SerializerMethodField(help_text=_("Its changes, in sentences."))
    changes = serializers.JSONField()

    class Meta(RunSerializer.Meta):
        fields = read_only_fields = (*RunSerializer.Meta.fields, "events", "changes", "discarded_at")  # type: ignore[assignment]

    def get_events(self, run: Run) -> list[str]:
        return describe_run(run)


class ProposalDetailSerializer(ProposalSerializer):
    stale = serializers.SerializerMethodField(help_text=_("What has overtaken its plan. Empty if nothing has."))
    pin_problems = serializers.SerializerMethodField(help_text=_("The rules that pinned demands break."))

    class Meta(ProposalSerializer.Meta):
        fields = read_only_fields = (*ProposalSerializer.Meta.fields, "stale", "pin_problems")  # type: ignore[assignment]

    def get_stale(self, run: Run) -> str:
        return proposals.staleness(run)

    def get_pin_problems(self, run: Run) -> list[str]:
        return proposals.broken_pins(run)


def _proposal(pk: int) -> Run:
    runs = Run.objects.select_related("plant", "plan", "requested_by")
    return get_object_or_404(runs, pk=pk, kind=Run.Kind.REPLAN)


def _created(run: Run) -> Response:
    location = reverse("api:proposal-detail", args=[run.pk])
    return Response(ProposalSerializer(run).data, status.HTTP_201_CREATED, headers={"Location": location})


class ReplanView(APIView):
    pk_of, write_right = Plan, Right.DISPATCH
    parser_classes = [JsonParser]

    @extend_schema(
        request=ReplanSerializer, responses={201: ProposalSerializer, 400: RefusalSerializer, 409: ProblemSerializer}
    )
    @idempotent
    def post(self, request: Request, pk: int) -> Response:
        """Queue a replan of this plan, with events or none. Its plan is a proposal until it is published."""
        plan, user = get_object_or_404(Plan.objects.select_related("plant", "run"), pk=pk), user_of(request)
        asked = ReplanSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        given = dict(asked.validated_data)
        events, changes, at_s = given.pop("events"), given.pop("changes", {}), seconds_of(plan, given.pop("at", None))
        aim = {name: given.pop(name) for name in ("what_if", "publish")}
        if not aim["what_if"] and not are_dispatched(changes):
            demand(user, plan.plant, Right.ADMINISTER)
        try:
            return _created(report_events(plan, events, changes, at_s, **aim, user=user, options=Options(**given)))
        except BadEvent as error:
            raise serializers.ValidationError({"events": [str(error)]}) from error


def seconds_of(plan: Plan, at: datetime | None) -> float | None:
    if at is None:
        return None
    seconds = ((at if at.tzinfo else at.replace(tzinfo=ZoneInfo(plan.time_zone))) - plan.start).total_seconds()
    if seconds > limits.MAX_HORIZON_DAYS * 86400:
        raise serializers.ValidationError({"at": [_("This is beyond the longest horizon of a plan.")]})
    return seconds


def _are_dispatched(changes: dict[str, Any]) -> bool:
    """Whether they only add to or change the day's business. The rest of master data is the admin's."""
    return set(changes) <= {"upsert"} and DISPATCHED_TABLES.issuperset(changes.get("upsert", ()))


class ProposalList(generics.ListAPIView):
    """The plant's replans that are neither published nor discarded, the newest first."""

    queryset = Run.objects.none()
    serializer_class = ProposalSerializer
    filter_backends = []

    def get_queryset(self) -> QuerySet[Run]:
        plant = get_object_or_404(Plant, code=self.kwargs["code"])
        return proposals.open_proposals(plant).select_related("plant", "plan", "requested_by")


class ProposalView(APIView):
    pk_of = Run

    @extend_schema(responses=ProposalDetailSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """A replan, by the id of its run. To accept it, publish its plan."""
        return Response(ProposalDetailSerializer(_proposal(pk)).data)


class DiscardView(APIView):
    pk_of, write_right = Run, Right.DISPATCH

    @extend_schema(request=None, responses={200: ProposalSerializer, 409: ProblemSerializer})
    @idempotent
    def post(self, request: Request, pk: int) -> Response:
        """Drop the proposal and its changes."""
        return Response(ProposalSerializer(proposals.discard_proposal(_proposal(pk), user_of(request))).data)


class RedoView(APIView):
    pk_of, write_right = Run, Right.DISPATCH

    @extend_schema(request=None, responses={201: ProposalSerializer, 400: RefusalSerializer, 409: ProblemSerializer})
    @idempotent
    def post(self, request: Request, pk: int) -> Response:
        """Discard the proposal, and queue one with the same changes for the published plan, from now."""
        return _created(proposals.redo_proposal(_proposal(pk), user_of(request)))
