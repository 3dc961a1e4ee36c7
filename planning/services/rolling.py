"""Moving a plant on in time: where its next plan starts, and how far ahead that plan looks."""

from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from graphlib import TopologicalSorter
from itertools import compress

from accounts import history
from planning.services.ledger.counts import keep_opening
from plant.models import Plant
from plant.services import mark_changed
from plant.tables import Dataset

HOUR = timedelta(hours=1)


def roll_forward(plant: Plant, start: datetime) -> None:
    """Move the plant's start, but never back. The caller holds the plant's lock.

    No other row changes, so the ledger goes on counting from where it did. What was due before the start is overdue.
    """
    if stored := Plant.objects.filter(pk=plant.pk, start__lt=start).first():
        keep_opening(stored)
        Plant.objects.filter(pk=plant.pk).update(start=start)
        mark_changed(plant.pk)
        history.record_row(plant, None, "settings", "", {"start": plant.start}, {"start": start})
        plant.refresh_from_db()


def within_horizon(dataset: Dataset, horizon_h: int, keeping: Dataset | None = None) -> Dataset:
    """Without the demands and orders that can wait. An order cannot if a purchase for it might be needed by then.

    Those that `keeping` has stay in any case.
    """
    start, lead_h = dataset.settings["start"].astimezone(UTC), _longest_lead_times(dataset)
    orders = dataset.columns("orders")
    wanted = {
        "demands": [(due - start) / HOUR <= horizon_h for due in dataset.columns("demands")["due"]],
        "orders": [
            (due - start) / HOUR <= horizon_h + lead_h[resource]
            for due, resource in zip(orders["due"], orders["resource"], strict=True)
        ],
    }
    for table, rows in wanted.items():
        planned = set(keeping.columns(table)["code"] if keeping else ())
        rows[:] = [near or code in planned for near, code in zip(rows, dataset.columns(table)["code"], strict=True)]
    kept = {table: {None, *compress(dataset.columns(table)["code"], rows)} for table, rows in wanted.items()}
    wanted["cancellations"] = [
        row["demand"] in kept["demands"] and row["order"] in kept["orders"] for row in dataset.rows("cancellations")
    ]
    cut = {
        table: {name: list(compress(column, rows)) for name, column in dataset.columns(table).items()}
        for table, rows in wanted.items()
    }
    return replace(dataset, tables={**dataset.tables, **cut})


def _longest_lead_times(dataset: Dataset) -> dict[str, float]:
    """For each resource, the longest lead time of itself or anything in it, in hours."""
    resources, bom = dataset.columns("resources"), dataset.columns("bom")
    lead_h = {code: hours or 0.0 for code, hours in zip(resources["code"], resources["lead_time_h"], strict=True)}
    components = defaultdict(list)
    for product, component in zip(bom["product"], bom["component"], strict=True):
        components[product].append(component)
    for code in TopologicalSorter(components).static_order():
        lead_h[code] = max(lead_h[part] for part in (code, *components.get(code, ())))
    return lead_h
