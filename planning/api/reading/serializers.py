"""The rows of a plan's lists. Fields that end in `_s`, and `seconds`, count from the plan's `start`."""

from dataclasses import fields
from typing import Any

from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.fields import BooleanField, CharField, ChoiceField, FloatField, IntegerField, ListField

from planning.api.reading.search import KINDS
from planning.engine.plan import ProductionSummary, Summary
from planning.engine.wording import render
from planning.models import Plan, Task, Unmet

LOCATION_KINDS = ("warehouse", "work_centre")
DEMAND_STATUSES = ("on_time", "late", "short", "cancelled")
ACTIONS = Task._meta.get_field("action").choices
REASONS = Unmet._meta.get_field("reason").choices


class PlanSerializer(serializers.ModelSerializer):
    plant = CharField(source="plant.code")
    kind = CharField(source="run.kind")
    method = CharField(source="run.method")
    notes = ListField(child=CharField())
    is_out_of_date = serializers.BooleanField(help_text="Master data has changed since the plan was made from it.")

    class Meta:
        model = Plan
        fields = read_only_fields = (
            *("id", "plant", "run", "kind", "method", "parent", "created_at", "is_published", "published_at"),
            *("is_out_of_date", "start", "time_zone", *(field.name for field in fields(Summary)), "notes"),
            "replanned_at_s",
            *(field.name for field in fields(ProductionSummary)),
        )


@extend_schema_field(ListField(child=CharField()))
class OrdersField(serializers.Field):
    """The codes of the orders that a thing serves, from its index among these `Pegs` of the plan."""

    def __init__(self, pegs_name: str) -> None:
        super().__init__(help_text="The orders that it serves.")
        self._pegs_name = pegs_name

    def to_representation(self, index: int) -> list[str]:
        return getattr(self.context["view"].reader.production.pegging, self._pegs_name).orders_of(index)


class ResourceRowSerializer(serializers.ModelSerializer):
    """A stored row, with the name and unit that its resource had when the plan was made."""

    resource_name = serializers.SerializerMethodField()
    unit = serializers.SerializerMethodField()

    def get_resource_name(self, row: Task | Unmet) -> str:
        return self._of_resource(row, "name")

    def get_unit(self, row: Task | Unmet) -> str:
        return self._of_resource(row, "unit")

    def _of_resource(self, row: Task | Unmet, column: str) -> str:
        reader = self.context["view"].reader
        return getattr(reader.scenario.resources, column)[reader.resource_index[row.resource]] if row.resource else ""


class PackedLineSerializer(serializers.Serializer):
    containers = IntegerField(allow_null=True, help_text="How many it handles, full or not. Null for loose goods.")
    container, container_name = CharField(), CharField()


class TaskDetailsSerializer(PackedLineSerializer):
    enter_s = FloatField(allow_null=True, help_text="On `dock`: when it leaves the entrance, after any queue.")
    begin_s = FloatField(allow_null=True, help_text="When handling begins; on `end`, when it sets out for home.")
    leg_m = FloatField(help_text="The metres that end with this task.")
    load_kg, load_m3, load_slots = (FloatField(help_text="Aboard afterwards, with its containers.") for _ in range(3))


class TaskSerializer(ResourceRowSerializer, TaskDetailsSerializer):
    task = IntegerField(source="number")
    time = serializers.SerializerMethodField()
    orders = serializers.SerializerMethodField(help_text="The orders that it serves.")

    class Meta:
        model = Task
        fields = read_only_fields = (
            *("loader", "task", "action", "location", "x", "y", "time", "seconds"),
            *("resource", "resource_name", "unit", "quantity", "demand", "depart_s", "frozen", "orders"),
            *TaskDetailsSerializer().fields,
        )

    def to_representation(self, task: Task) -> dict[str, Any]:
        vars(task).update(self.context["view"].reader.task(task.loader, task.number))
        return super().to_representation(task)

    def get_orders(self, task: Task) -> list[str]:
        reader = self.context["view"].reader
        return reader.production.pegging.demands.orders_of(reader.demand_index[task.demand]) if task.demand else []

    @extend_schema_field(serializers.DateTimeField)
    def get_time(self, task: Task) -> str:
        return self.context["view"].plan.clock.moment(task.seconds).isoformat(timespec="milliseconds")


class UnmetSerializer(ResourceRowSerializer):
    detail = serializers.SerializerMethodField()

    class Meta:
        model = Unmet
        fields = read_only_fields = (
            *("demand", "location", "resource", "resource_name", "unit"),
            *("quantity", "due_s", "reason", "detail"),
        )

    def get_detail(self, unmet: Unmet) -> str:
        return render(unmet.sentences, self.context["view"].plan.clock, gettext)


class ReasonSerializer(serializers.Serializer):
    reason = ChoiceField(REASONS)  # type: ignore[arg-type]
    count = IntegerField(help_text="Rows of the error log.")
    locations = ListField(child=CharField())


class NamedSerializer(serializers.Serializer):
    code, name = CharField(), CharField()


class MatchSerializer(NamedSerializer):
    kind = ChoiceField(KINDS)


class SearchQuerySerializer(serializers.Serializer):
    q = CharField(max_length=200, help_text="A part of a code or name.")
    limit = IntegerField(min_value=1, max_value=100, default=20)


class SpreadsheetQuerySerializer(serializers.Serializer):
    spreadsheet = BooleanField(default=False, help_text="For people: CSV as an Excel in their language opens it.")


class FileQuerySerializer(SpreadsheetQuerySerializer):
    exact = BooleanField(default=False, help_text="For programs: do not guard cells that look like formulas.")


class PlanLoaderSerializer(NamedSerializer):
    x, y, speed_m_s, capacity_kg, tare_kg, from_s = (FloatField() for _ in range(6))
    volume_m3, slots = (FloatField(allow_null=True, help_text="Null: unlimited.") for _ in range(2))
    until_s = FloatField(allow_null=True, help_text="Null: its shift has no end.")
    returns, working = BooleanField(), BooleanField()
    visits = IntegerField()
    first_s = FloatField(allow_null=True, help_text="When it first sets out.")
    last_s = FloatField(allow_null=True, help_text="Its last task.")


class PlanLocationSerializer(NamedSerializer):
    kind = ChoiceField(LOCATION_KINDS)
    facility = CharField()
    x, y, entrance_x, entrance_y = (FloatField() for _ in range(4))
    docks, visits = IntegerField(), IntegerField()
    queue_s = FloatField(help_text="How long loaders wait at its entrance, in all.")


class PlanFacilitySerializer(NamedSerializer):
    warehouses, work_centres = IntegerField(), IntegerField()


class PlanResourceSerializer(NamedSerializer):
    unit, cargo_class = CharField(), CharField()
    weight_kg, volume_m3, load_s, unload_s = (FloatField() for _ in range(4))
    divisible = BooleanField()
    container, container_name = CharField(), CharField()
    per_container = FloatField(allow_null=True, help_text="The units in a full container. Null for loose goods.")


class GoodsSerializer(serializers.Serializer):
    location, location_name, resource, resource_name, unit = (CharField() for _ in range(5))
    quantity = FloatField()


class LotSerializer(GoodsSerializer):
    from_s = FloatField(help_text="0 for stock.")
    until_s = FloatField(allow_null=True, help_text="Null: it need not be collected by any time.")


class SetAsideSerializer(serializers.Serializer):
    quantity, seconds = FloatField(), FloatField()


class PlanDemandSerializer(GoodsSerializer):
    code = CharField()
    earliest_s, due_s, priority = (FloatField() for _ in range(3))
    status = ChoiceField(DEMAND_STATUSES, help_text="`late`: all of it comes, some too late. `short`: some never does.")
    on_time = FloatField(help_text="The quantity that is there on time.")
    late = FloatField(help_text="The quantity that is brought after its due time.")
    cancelled = FloatField(help_text="What was called off. `quantity` is what is still wanted.")
    on_site = serializers.SerializerMethodField()
    orders = OrdersField("demands")
    operation = IntegerField(allow_null=True, help_text="The id of the operation that waits for it.")

    @extend_schema_field(SetAsideSerializer(many=True))
    def get_on_site(self, demand: dict[str, Any]) -> Any:
        return SetAsideSerializer(self.context["view"].reader.on_site(demand["on_site"]), many=True).data


class LineSerializer(PackedLineSerializer):
    action = ChoiceField(ACTIONS)  # type: ignore[arg-type]
    demand, resource, unit = (CharField() for _ in range(3))
    quantity = FloatField(help_text="+ loads, - unloads; 0 if it was blocked.")


class VisitSerializer(serializers.Serializer):
    loader, location = CharField(), CharField()
    task = IntegerField(help_text="The number of its `arrive` task.")
    arrive_s = FloatField(help_text="At the entrance.")
    enter_s = FloatField(help_text="Leaving the entrance for the dock, after any queue.")
    leave_s = FloatField(help_text="Back at the entrance.")
    queue_s, queued = FloatField(), BooleanField()
    lines = serializers.SerializerMethodField()

    @extend_schema_field(LineSerializer(many=True))
    def get_lines(self, visit: dict[str, Any]) -> Any:
        return LineSerializer(self.context["view"].reader.lines(*visit["lines"]), many=True).data


class TrackSerializer(serializers.Serializer):
    loader = CharField()
    ms, x_cm, y_cm = (ListField(child=IntegerField(), help_text="Each adds to those before it.") for _ in range(3))
    state = ListField(child=IntegerField(), help_text="Positions in `states`.")


class PlaybackSerializer(serializers.Serializer):
    version = IntegerField()
    states = ListField(child=CharField())
    tracks = TrackSerializer(many=True)
