"""The plant at this moment."""

from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.rights import Right, loader_of, may
from planning.api.bodies import JsonParser
from planning.api.ledger.fields import Figure, Moment
from planning.api.reading.serializers import PackedLineSerializer
from planning.services.ledger.clock import plant_now, release_clock, set_clock, simulated_clock
from planning.services.ledger.drivers_list import read_drivers_list
from planning.services.ledger.live import STATES, read_live
from plant.models import Plant

FASTEST = 10_000


class LiveLoaderSerializer(s.Serializer):
    loader = s.CharField()
    state = s.CharField(help_text=", ".join(STATES))
    x, y, seen_s = (s.FloatField(allow_null=True) for _field in range(3))
    lines, lines_done = (s.IntegerField() for _field in range(2))
    next_task = s.IntegerField(allow_null=True)
    behind_s = s.FloatField()


class ActualSerializer(s.Serializer):
    status = s.CharField(help_text="started, done, short, blocked")
    planned_s = s.FloatField(help_text="When it was to end.")
    until_s = s.FloatField(allow_null=True, help_text="When an operation that runs late is expected to end.")
    started_s, done_s, quantity = (s.FloatField(allow_null=True) for _field in range(3))


class ActualTaskSerializer(ActualSerializer):
    loader = s.CharField()
    task = s.IntegerField()
    visit = s.IntegerField(help_text="The number of its `arrive` task.")


class ActualOperationSerializer(ActualSerializer):
    operation = s.IntegerField()


class LiveFiguresSerializer(s.Serializer):
    lines, lines_due, lines_done, lines_short, lines_blocked = (s.IntegerField() for _field in range(5))
    deliveries, deliveries_on_time, operations, operations_done = (s.IntegerField() for _field in range(4))
    delivered_kg = s.FloatField(help_text="With the containers.")
    loaders_reporting, loaders_behind, loaders_broken_down = (s.IntegerField() for _field in range(3))
    off_plan = s.IntegerField(help_text="Outcomes of work that a replan had taken away.")


class LiveSerializer(s.Serializer):
    plan = s.IntegerField(allow_null=True)
    now = s.DateTimeField()
    now_s = s.FloatField(allow_null=True)
    simulated = s.BooleanField()
    speed = s.FloatField()
    loaders = LiveLoaderSerializer(many=True)
    figures = LiveFiguresSerializer(allow_null=True)
    tasks = ActualTaskSerializer(many=True)
    operations = ActualOperationSerializer(many=True)


class LoaderQuery(s.Serializer):
    loader = s.CharField(required=False)


class LiveQuery(LoaderQuery):
    tasks = s.BooleanField(required=False, help_text="Also list the reported tasks and operations.")


class LiveView(APIView):
    @extend_schema(parameters=[LiveQuery], responses=LiveSerializer)
    def get(self, request: Request, code: str) -> Response:
        """The published plan against what is reported."""
        query = LiveQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        return Response(LiveSerializer(read_live(get_object_or_404(Plant, code=code), **query.validated_data)).data)


class BriefedTaskSerializer(PackedLineSerializer):
    task, visit = (s.IntegerField() for _field in range(2))
    action, location, location_name, resource, resource_name, unit, demand = (s.CharField() for _field in range(7))
    collects_from = s.ListField(child=s.CharField(), help_text="The loaders whose cargo this takes over.")
    quantity, weight_kg, x, y = (s.FloatField() for _field in range(4))
    divisible = s.BooleanField()
    start_by, done_by = (s.DateTimeField() for _field in range(2))


class LastReportSerializer(s.Serializer):
    kind, action, location, resource = (s.CharField() for _field in range(4))
    quantity = s.FloatField(allow_null=True)


class CargoSerializer(s.Serializer):
    resource, resource_name, unit = (s.CharField() for _field in range(3))
    quantity = s.FloatField()


class BriefingSerializer(s.Serializer):
    plan = s.IntegerField(allow_null=True, help_text="That of `tasks`: an earlier one while its cargo is aboard.")
    now = s.DateTimeField()
    time_zone = s.CharField()
    status = LiveLoaderSerializer(allow_null=True)
    started = s.BooleanField(help_text="Whether it has set out for the first of `tasks`.")
    undo = s.ListField(child=s.CharField(), help_text="The keys of its last report.")
    last_report = LastReportSerializer(allow_null=True, help_text="What `undo` would take back.")
    aboard = CargoSerializer(many=True, help_text="Cargo that none of its tasks unloads.")
    spare = CargoSerializer(
        many=True, help_text="Cargo from before this plan that no task needs. It is to be put down."
    )
    tasks = BriefedTaskSerializer(many=True)


class NextTasksView(APIView):
    read_right = Right.REPORT

    @extend_schema(parameters=[LoaderQuery], responses=BriefingSerializer)
    def get(self, request: Request, code: str) -> Response:
        """What a loader has yet to do. A driver gets their own; a dispatcher names one."""
        query, plant = LoaderQuery(data=request.query_params), get_object_or_404(Plant, code=code)
        query.is_valid(raise_exception=True)
        own = loader_of(request.user, plant)
        if (loader := query.validated_data.get("loader", own)) != own and not may(request.user, plant, Right.DISPATCH):
            raise PermissionDenied(_("A driver sees only the tasks of their own loader."))
        if not loader:
            raise s.ValidationError({"loader": [_("Name a loader.")]})
        return Response(BriefingSerializer(read_drivers_list(plant, loader)).data)


class ClockSerializer(s.Serializer):
    time = Moment()
    speed = Figure(min_value=0, max_value=FASTEST, help_text="The plant's seconds in a real one.")
    simulated = s.BooleanField(read_only=True)


class ClockView(APIView):
    parser_classes = [JsonParser]
    write_right = Right.DISPATCH

    @extend_schema(responses=ClockSerializer)
    def get(self, request: Request, code: str) -> Response:
        """The time at the plant."""
        plant = get_object_or_404(Plant, code=code)
        clock = simulated_clock(plant)
        shown = {"time": plant_now(plant), "speed": clock.speed if clock else 1, "simulated": bool(clock)}
        return Response(ClockSerializer(shown).data)

    @extend_schema(request=ClockSerializer, responses=ClockSerializer)
    def put(self, request: Request, code: str) -> Response:
        """For a simulation. The clock runs on for 2 s, then stands, and is the real one again after an hour."""
        given = ClockSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        set_clock(get_object_or_404(Plant, code=code), **given.validated_data)
        return self.get(request, code)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, code: str) -> Response:
        """Go back to the real clock."""
        release_clock(get_object_or_404(Plant, code=code))
        return Response(status=204)
