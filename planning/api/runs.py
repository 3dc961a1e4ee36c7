"""Starting, following and ending runs, and publishing their plans."""

from collections.abc import Callable, Mapping
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.views import APIView

from accounts.rights import Right, demand, plants_of
from planning import services
from planning.api.access import user_of
from planning.api.errors import ProblemSerializer
from planning.api.retries import idempotent
from planning.engine.options import Options
from planning.models import LogLine, Plan, Run
from planning.models.runs import RunMethod
from plant.models import Plant

MAX_SEARCH_S = 24 * 3600
MAX_THREADS = 64
MAX_WHOLE = 2**53 - 1  # what JavaScript can still count to


class HistoryPointSerializer(serializers.Serializer):
    seconds = serializers.FloatField()
    tonne_km = serializers.FloatField()
    met = serializers.IntegerField()


class RunSerializer(serializers.ModelSerializer):
    plant = serializers.CharField(source="plant.code")
    plan = serializers.IntegerField(source="plan.pk", allow_null=True, help_text=_("The result, once there is one."))
    requested_by = serializers.CharField(source="requested_by.username", allow_null=True)
    history = HistoryPointSerializer(many=True)
    error = serializers.CharField(allow_blank=True)

    class Meta:
        model = Run
        fields = (
            *("id", "plant", "kind", "state", "plan", "parent_plan", "requested_by"),
            *("method", "seconds", "seed", "threads", "workers", "iterations", "horizon_h", "publish"),
            *("at_s", "what_if"),
            *("stage", "fraction", "tonne_km", "met", "demands", "orders", "history", "stop_requested", "error"),
            *("attempt", "created_at", "started_at", "finished_at"),
        )
        read_only_fields = fields


class LogLineSerializer(serializers.ModelSerializer):
    message = serializers.CharField()

    class Meta:
        model = LogLine
        fields = read_only_fields = ("id", "time", "level", "message")


class LogQuerySerializer(serializers.Serializer):
    after = serializers.IntegerField(min_value=0, default=0)


class RunOptionsSerializer(serializers.Serializer):
    seconds = serializers.FloatField(min_value=0, max_value=MAX_SEARCH_S, default=Options.seconds)
    seed = serializers.IntegerField(min_value=0, max_value=MAX_WHOLE, default=0)
    threads = serializers.IntegerField(min_value=1, max_value=MAX_THREADS, allow_null=True, default=None)
    iterations = serializers.IntegerField(min_value=0, max_value=MAX_WHOLE, allow_null=True, default=None)
    publish = serializers.BooleanField(allow_null=True, default=None, help_text=_("Publish the plan. By default: yes."))

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        given = set(data) if isinstance(data, Mapping) else set()
        if unknown := given - {*self.fields, "csrfmiddlewaretoken"}:
            raise serializers.ValidationError({name: [_("There is no such option.")] for name in sorted(unknown)})
        return super().to_internal_value(data)

    def validate_seconds(self, seconds: float) -> float:
        try:
            return Options(seconds=seconds).seconds
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from error


class PlanningSerializer(RunOptionsSerializer):
    plant = serializers.SlugField()
    method = serializers.ChoiceField(RunMethod.choices, default=RunMethod.BEST.value)
    workers = serializers.IntegerField(
        min_value=1, max_value=MAX_THREADS, required=False, help_text=_("How many workers share the search.")
    )

    def validate_plant(self, code: str) -> Plant:
        if plant := plants_of(self.context["user"]).filter(code=code).first():
            demand(self.context["user"], plant, Right.DISPATCH)
            return plant
        raise serializers.ValidationError(_("There is no plant with the code %(code)s.") % {"code": code})


class PublicationSerializer(serializers.ModelSerializer):
    class Meta:
        model = Plan
        fields = read_only_fields = ("id", "is_published", "published_at")


class RunFilter(filters.FilterSet):
    plant = filters.CharFilter(field_name="plant__code")
    state = filters.MultipleChoiceFilter(choices=Run.State.choices, distinct=False)

    class Meta:
        model = Run
        fields = ("plant", "kind", "state")


class RunViewSet(viewsets.ReadOnlyModelViewSet):
    """Runs, the newest first. Poll one to follow it."""

    queryset = Run.objects.select_related("plant", "plan", "requested_by")
    serializer_class = RunSerializer
    filterset_class = RunFilter
    lookup_value_converter = "int"
    pk_of, write_right, spans_plants = Run, Right.DISPATCH, True

    def get_queryset(self) -> QuerySet[Run]:
        return super().get_queryset().filter(plant__in=plants_of(self.request.user, Right.READ))

    @extend_schema(request=PlanningSerializer, responses={201: RunSerializer})
    @idempotent
    def create(self, request: Request) -> Response:
        """Queue a full planning of a plant."""
        return _start(request, PlanningSerializer, services.start_planning)

    @extend_schema(
        parameters=[OpenApiParameter("after", int, description=_("Only lines with a higher id."))],
        responses=LogLineSerializer(many=True),
    )
    @action(detail=True, filter_backends=[])
    def log(self, request: Request, pk: int) -> Response:
        """The run's log, the oldest line first."""
        query = LogQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        lines = self.paginate_queryset(self.get_object().log.filter(pk__gt=query.validated_data["after"]))
        return self.get_paginated_response(LogLineSerializer(lines, many=True).data)

    @extend_schema(request=None, responses={200: RunSerializer, 409: ProblemSerializer})
    @idempotent
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: int) -> Response:
        """End the run without a plan."""
        return Response(RunSerializer(services.cancel_run(self.get_object(), user_of(request))).data)

    @extend_schema(request=None, responses={200: RunSerializer, 409: ProblemSerializer})
    @idempotent
    @action(detail=True, methods=["post"])
    def stop(self, request: Request, pk: int) -> Response:
        """End the search and keep the best plan so far."""
        return Response(RunSerializer(services.stop_run(self.get_object(), user_of(request))).data)


class PublishView(APIView):
    pk_of, write_right = Plan, Right.DISPATCH

    @extend_schema(request=None, responses={200: PublicationSerializer, 409: ProblemSerializer})
    @idempotent
    def post(self, request: Request, pk: int) -> Response:
        """Make this the plant's published plan. A proposal brings its changes into master data."""
        plan = services.publish_plan(get_object_or_404(Plan, pk=pk), user_of(request))
        return Response(PublicationSerializer(plan).data)


class ResolveQueuesView(APIView):
    pk_of, write_right = Plan, Right.DISPATCH

    @extend_schema(request=RunOptionsSerializer, responses={201: RunSerializer, 409: ProblemSerializer})
    @idempotent
    def post(self, request: Request, pk: int) -> Response:
        """Queue a run that fits this plan to today's master data. Its result is a new plan."""
        return _start(request, RunOptionsSerializer, services.start_queue_resolution, get_object_or_404(Plan, pk=pk))


def _start(
    request: Request, form: type[RunOptionsSerializer], start: Callable[..., Run], plan: Plan | None = None
) -> Response:
    user = user_of(request)
    asked = form(data=request.data, context={"user": user})
    asked.is_valid(raise_exception=True)
    options = dict(asked.validated_data)
    subject, publish = options.pop("plant", plan), options.pop("publish")
    spread = {"workers": options.pop("workers")} if "workers" in options else {}
    run = start(subject, Options(**options), publish=publish is not False, user=user, **spread)
    location = reverse("api:run-detail", args=[run.pk])
    return Response(RunSerializer(run).data, status.HTTP_201_CREATED, headers={"Location": location})
