"""A plan's traffic, queues and shift figures within a window of time."""

import math
from datetime import datetime
from typing import Any

import numpy as np
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from planning.api.reading.documents import packed
from planning.api.reading.listing import Listing, sums, texts
from planning.api.reading.lists import OfPlan
from planning.api.reading.reader import read_plan
from planning.api.reading.site import column, pack, road_codes
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Plan
from planning.reports.usage.fleet import fleet_figures
from planning.reports.usage.reported import Reported
from planning.reports.usage.stretches import Stretches, Window
from planning.reports.usage.traffic import traffic
from planning.services.memory import keep_last_few

MOST_STRETCHES = 20_000


class WindowSerializer(serializers.Serializer):
    from_s = serializers.FloatField(required=False, help_text="Seconds from the plan's start.")
    until_s = serializers.FloatField(required=False, help_text="The first moment that is left out.")

    def validate(self, edges: dict[str, float]) -> dict[str, float]:
        for name, seconds in edges.items():
            if math.isnan(seconds):
                raise serializers.ValidationError({name: self.fields[name].error_messages["invalid"]})
        if Window(**edges).until_s <= Window(**edges).from_s:
            raise serializers.ValidationError({"until_s": "The window must end after it begins."})
        return edges


class StretchesSerializer(serializers.Serializer):
    road = column(serializers.CharField, "Its code; empty where the site has no roads.")
    x1, y1, x2, y2 = (column(serializers.FloatField) for _ in range(4))
    passes, empty_passes = (column(serializers.IntegerField) for _ in range(2))


class TrafficSerializer(serializers.Serializer):
    count = serializers.IntegerField(help_text=f"All that are driven. The busiest {MOST_STRETCHES} are given.")
    stretches = StretchesSerializer()


class WaitingSerializer(serializers.Serializer):
    location = serializers.CharField()
    queued = serializers.IntegerField(help_text="The visits that queue.")
    queue_s = serializers.FloatField()


class UseSerializer(serializers.Serializer):
    use = serializers.FloatField(help_text="The share of the time on duty that is spent driving and handling.")
    loaded_s, empty_s, handling_s, waiting_s, idle_s = (serializers.FloatField() for _ in range(5))
    km, empty_km, tonne_km = (serializers.FloatField() for _ in range(3))


class LoaderUseSerializer(UseSerializer):
    code, name = (serializers.CharField() for _ in range(2))
    reported = serializers.IntegerField(default=0, help_text="Loadings and unloadings with a report.")
    delay_s = serializers.FloatField(allow_null=True, help_text="Their mean delay; below 0 if early.")


class PlannedFiguresSerializer(UseSerializer):
    demands = serializers.IntegerField(help_text="Those that are due in the window.")
    met, loaders_used = (serializers.IntegerField() for _ in range(2))


class ActualFiguresSerializer(serializers.Serializer):
    tasks = serializers.IntegerField(help_text="The loadings and unloadings planned to end in the window.")
    reported, short, blocked = (serializers.IntegerField() for _ in range(3))
    delay_s, longest_delay_s = (serializers.FloatField() for _ in range(2))
    tonnes = serializers.FloatField(help_text="Unloaded, as reported.")
    planned_tonnes = serializers.FloatField(help_text="Of the same unloadings.")
    demands = serializers.IntegerField(help_text="Those due in the window whose outcome is known.")
    met, planned_met = (serializers.IntegerField() for _ in range(2))


class ShiftFiguresSerializer(serializers.Serializer):
    planned = PlannedFiguresSerializer()
    actual = ActualFiguresSerializer(allow_null=True, help_text="Null without reports.")
    loaders = LoaderUseSerializer(many=True)


@keep_last_few
def _stretches(plan: Plan, created_at: datetime) -> Stretches:
    return Stretches.read(bytes(plan.playback.data), read_plan(plan).scenario)


class InWindow(OfPlan, APIView):
    @property
    def window(self) -> Window:
        query = WindowSerializer(data=self.request.query_params)
        query.is_valid(raise_exception=True)
        return Window(**query.validated_data)

    @property
    def stretches(self) -> Stretches:
        return _stretches(self.plan, self.plan.created_at)


class PlanTraffic(InWindow):
    @extend_schema(parameters=[WindowSerializer], responses=TrafficSerializer)
    def get(self, request: Request, pk: int) -> HttpResponse:
        """How often each road is driven, the busiest first. Without roads: each straight stretch."""
        found = traffic(self.reader.scenario, self.stretches, self.window)
        columns = {name: values[:MOST_STRETCHES].round(2).tolist() for name, values in vars(found).items()}
        columns["road"] = texts((*road_codes(self.plan), ""))[columns["road"]].tolist()
        return packed(request, pack({"count": len(found), "stretches": columns}))


class PlanWaiting(InWindow):
    @extend_schema(parameters=[WindowSerializer], responses=WaitingSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The locations at which loaders queue, the longest queueing first."""
        visits = self.reader.visits.where("queued", True)
        queue_s = self.window.overlap_s(visits.column("arrive_s"), visits.column("enter_s"))
        codes, place = np.unique(visits.column("location")[queue_s > 0], return_inverse=True)
        totals = sums(place, queue_s[queue_s > 0], len(codes)).round(3)
        return Response(Listing(location=codes, queued=np.bincount(place), queue_s=totals).ordered("-queue_s")[:])


class PlanFigures(InWindow):
    @extend_schema(parameters=[WindowSerializer], responses=ShiftFiguresSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The shift's figures, for the fleet and for each loader, and what has been reported against them."""
        window, scenario, demands = self.window, self.reader.scenario, self.reader.demands
        fleet = fleet_figures(scenario, self.reader.result.tasks, self.stretches, window)
        due = demands.keeping(window.has(demands.column("due_s")) & (demands.column("quantity") > TOLERANCE_QTY))
        planned: dict[str, Any] = {name: values.sum() for name, values in fleet.items()}
        working_s = planned["loaded_s"] + planned["empty_s"] + planned["handling_s"]
        planned |= {
            "use": working_s / (working_s + planned["waiting_s"] + planned["idle_s"] or 1),
            "demands": len(due),
            "met": len(due.where("status", "on_time")),
            "loaders_used": np.count_nonzero(fleet["use"]),
        }
        reported = Reported(self.plan, window)
        reports = reported.by_loader()
        rows = Listing(code=texts(scenario.loaders.code), name=texts(scenario.loaders.name), **fleet)[:]
        loaders = [row | reports.get(row["code"], {}) for row in rows]
        figures = {"planned": planned, "actual": reported.totals(due[:]), "loaders": loaders}
        return Response(ShiftFiguresSerializer(figures).data)
