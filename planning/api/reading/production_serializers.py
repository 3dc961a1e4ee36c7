"""The rows of a plan's production. Moments count from the plan's `start`."""

import math
from typing import Any

from django.utils.dateformat import format as format_date
from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.fields import BooleanField, CharField, ChoiceField, FloatField, IntegerField

from planning.api.reading.serializers import (
    GoodsSerializer,
    NamedSerializer,
    OrdersField,
    PackedLineSerializer,
    SetAsideSerializer,
)
from planning.engine.plan import OrderReason, Sentence
from planning.engine.scenario import Settings
from planning.engine.wording import render
from planning.models.production import SUPPLY_METHODS

NEAR_S = 180 * 86_400  # a date this near the start needs no year
ORDER_STATUSES = ("on_time", "late", "never")
ORDER_REASONS = tuple(reason.value for reason in OrderReason)


class FiniteField(FloatField):
    """Null in place of infinity and nan, which a list keeps so that it can sort by them."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_null=True, **options)

    def to_representation(self, value: float) -> Any:
        return value if math.isfinite(value) else None


class PlanOrderSerializer(GoodsSerializer):
    code = CharField()
    priority, earliest_s, due_s = (FloatField() for _ in range(3))
    start_s = FiniteField(help_text="Its first operation. Null: it needs none.")
    done_s = FiniteField(help_text="The promise: when all of it is at its location. Null: never.")
    late_s = FiniteField(help_text="How long after its due time it is done; 0 if on time. Null: never.")
    status = ChoiceField(ORDER_STATUSES)
    reason = ChoiceField(ORDER_REASONS, allow_blank=True, help_text="Empty if it is on time.")
    detail = serializers.SerializerMethodField()
    cost = FloatField(help_text="Its share of operations and purchases.")

    def get_detail(self, order: dict[str, Any]) -> str:
        view = self.context["view"]
        detail, clock = view.reader.result.production.outcomes[order["index"]].detail, view.plan.clock
        return render((_to_the_minute(sentence, clock) for sentence in detail), clock, gettext)


def _to_the_minute(sentence: Sentence, clock: Settings) -> Sentence:
    """Orders take days, so their sentences have weekdays, and seconds only in a short duration."""
    facts = dict(sentence.facts)
    for name, value in facts.items():
        if isinstance(value, str):
            continue
        if name.endswith("_at") and abs(value) < NEAR_S:
            # Translators: a date and time in the notation of Django's `date` filter.
            facts[name] = format_date(clock.moment(round(value)), gettext("D j M H:i"))
        elif name.endswith("_s") and value >= 600:
            facts[name] = value // 60 * 60
    return Sentence(sentence.template, facts)


class OperationSerializer(serializers.Serializer):
    id = IntegerField(help_text="Counts from 1 in the plan, by start.")
    batch = IntegerField(help_text="The same for all steps of a batch.")
    product, product_name, unit = (CharField() for _ in range(3))
    step = IntegerField()
    operation, work_centre, work_centre_name = (CharField() for _ in range(3))
    quantity, start_s, end_s = (FloatField() for _ in range(3))
    work_s = FloatField(help_text="Its set-up and run, without the time off in which it pauses.")
    cost = FloatField()
    orders = OrdersField("batches")


class PurchaseSerializer(GoodsSerializer):
    code = CharField(help_text="That of its row in `arrivals.csv`.")
    order_by_s = FiniteField(help_text="The last moment to order it.")
    arrives_s = FloatField(help_text="When the plan counts on it at `location`.")
    needed_s = FiniteField(help_text="When the first of it must be where it is used.")
    price, cost = FloatField(), FloatField()
    orders = OrdersField("lots")


class WorkCentreSerializer(NamedSerializer):
    facility = CharField()
    calendar = CharField(help_text="Its time off is that of this calendar. Empty: it always works.")
    used, operations = BooleanField(), IntegerField()
    work_s = FloatField(help_text="The working time of its operations.")
    available_s = FloatField(help_text="Its working time from the start until the plan's last operation ends.")
    load = FloatField(help_text="`work_s` as a share of `available_s`.")


class TimeOffSerializer(serializers.Serializer):
    calendar = CharField()
    start_s, end_s = FloatField(), FloatField()


class HandlingSerializer(PackedLineSerializer):
    loader = CharField()
    task = IntegerField(help_text="Its number among the loader's tasks.")
    action = CharField(help_text="`load`, `unload` or `set_down`.")
    location = CharField()
    seconds = FloatField()
    quantity = FloatField(help_text="+ loads, - unloads.")


class DeliverySerializer(serializers.Serializer):
    demand = CharField()
    tasks = HandlingSerializer(many=True, help_text="By loader, and then in the order of work.")
    on_site = SetAsideSerializer(many=True)


@extend_schema_field(DeliverySerializer(allow_null=True))
class DeliveryField(serializers.Field):
    """How the demand with this index is met."""

    def to_representation(self, demand: int) -> Any:
        return self.context["view"].reader.delivery(demand) if demand >= 0 else None


class StepSerializer(OperationSerializer):
    delivery = DeliveryField(allow_null=True, help_text="What brings the batch from the step before.")


@extend_schema_field(StepSerializer(many=True))
class StepsField(serializers.Field):
    """The operations of the batch with this index."""

    def bind(self, field_name: str, parent: Any) -> None:
        super().bind(field_name, parent)
        self._steps = StepSerializer(many=True)
        self._steps.bind(field_name, parent)

    def to_representation(self, batch: int) -> Any:
        return self._steps.to_representation(self.context["view"].reader.production.steps(batch))


class BranchSerializer(GoodsSerializer):
    """An order's share of a lot, a purchase or a batch. `location` is where it is needed."""

    id = IntegerField()
    parent = IntegerField(allow_null=True, help_text="The row whose batch consumes it.")  # type: ignore[assignment]
    depth = IntegerField()
    feeds = IntegerField(allow_null=True, help_text="The operation of that batch that consumes it.")
    method = ChoiceField(SUPPLY_METHODS)
    source = CharField(help_text="Where its lot lies, arrives or is made.")  # type: ignore[assignment]
    ready_s = FiniteField(help_text="From when the lot is there.")
    needed_s, order_by_s = FiniteField(), FiniteField()
    purchase = CharField(help_text="The purchase's code, if it is bought.")
    batch = IntegerField(allow_null=True)
    same_as = IntegerField(allow_null=True, help_text="An earlier row, which has this batch's operations and inputs.")
    operations = StepsField()
    delivery = DeliveryField(allow_null=True)


class TreeQuerySerializer(serializers.Serializer):
    order = CharField(trim_whitespace=False, help_text="The order's code.")
