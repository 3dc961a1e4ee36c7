"""What the Gantt chart draws: every operation of a plan, in columns, so that it pans and zooms without asking again."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rest_framework import serializers
from rest_framework.fields import BooleanField, CharField, FloatField, IntegerField

from planning.api.reading.listing import texts
from planning.api.reading.reader import PlanReader
from planning.api.reading.site import column, pack


class GanttWorkCentresSerializer(serializers.Serializer):
    code, name, facility, calendar = (column(CharField) for _ in range(4))
    load = column(FloatField)


class GanttTimeOffSerializer(serializers.Serializer):
    calendar = column(CharField)
    start_s, end_s = (column(FloatField) for _ in range(2))


class GanttStepsSerializer(serializers.Serializer):
    product, product_name, unit, operation = (column(CharField) for _ in range(4))
    step = column(IntegerField)


class GanttOrdersSerializer(serializers.Serializer):
    code = column(CharField)


class GanttOperationsSerializer(serializers.Serializer):
    work_centre, step = (column(IntegerField) for _ in range(2))
    order = column(IntegerField, "The first that it serves; -1 if it serves none.")
    orders = column(IntegerField, "How many it serves.")
    late = column(BooleanField, "Whether one of them is late.")
    quantity, start_s, end_s = (column(FloatField) for _ in range(3))


class GanttSerializer(serializers.Serializer):
    horizon_s = FloatField(help_text="Up to here the time off is given.")
    work_centres = GanttWorkCentresSerializer()
    time_off = GanttTimeOffSerializer()
    steps = GanttStepsSerializer()
    orders = GanttOrdersSerializer()
    operations = GanttOperationsSerializer(
        help_text="By id. `work_centre`, `step` and `order` are positions in the other tables."
    )


@lru_cache(maxsize=3)
def pack_gantt(reader: PlanReader) -> bytes:
    production, scenario = reader.production, reader.scenario
    operations, centres, pegs = production.production.operations, production.work_centres, production.pegging.batches
    position = np.zeros(len(scenario.locations), np.int64)
    position[centres.rows] = np.arange(len(centres))
    _, first, step = np.unique(operations.routing, return_index=True, return_inverse=True)
    is_late = production.orders.columns["status"][pegs.orders] != "on_time"
    served = np.bincount(pegs.things, minlength=operations.batch.max(initial=-1) + 1)
    tables: dict[str, dict[str, NDArray[Any]]] = {
        "work_centres": {name: centres.column(name) for name in GanttWorkCentresSerializer().get_fields()},
        "time_off": production.time_off.columns,
        "steps": {name: production.operations.columns[name][first] for name in GanttStepsSerializer().get_fields()},
        "orders": {"code": texts(reader.planned.orders.code)},
        "operations": {
            "work_centre": position[operations.work_centre],
            "step": step,
            "order": operations.order,
            "orders": served[operations.batch],
            "late": np.isin(operations.batch, pegs.things[is_late]),
            "quantity": operations.quantity,
            "start_s": operations.start_s.round(3),
            "end_s": operations.end_s.round(3),
        },
    }
    listed = {table: {name: cells.tolist() for name, cells in columns.items()} for table, columns in tables.items()}
    return pack({"horizon_s": production.horizon_s, **listed})
