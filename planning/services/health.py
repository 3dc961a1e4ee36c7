"""The health of a plant's stored data, worked out once per revision and language."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.cache import cache

from planning.services.ledger.stranded import stranded_work
from plant.database import consistent_read
from plant.health import COUNTED, Finding, Severity, examine
from plant.models import MODELS, Plant, rows_of
from plant.services import export_scenario
from plant.tables import Dataset
from plant.tables.words import gettext, language

KEPT_S = 3600
DRAWN_ROADS = 200  # per finding


@dataclass(frozen=True)
class Health:
    revision: int
    checks: list[dict[str, Any]]  # as the API gives them

    @property
    def errors(self) -> int:
        """The number of checks that found an error."""
        return sum(check["severity"] == Severity.ERROR for check in self.checks)

    @property
    def warnings(self) -> int:
        return sum(check["severity"] == Severity.WARNING for check in self.checks)


def read_health(plant: Plant) -> Health:
    key = f"health-{plant.pk}-{plant.revision}-{language()}"
    if (health := cache.get(key)) is None:
        cache.set(key, health := _examine(plant), KEPT_S)
    return health


def _examine(plant: Plant) -> Health:
    with consistent_read():
        revision = Plant.objects.values_list("revision", flat=True).get(pk=plant.pk)
        dataset = export_scenario(plant)
        ids = {name: list(rows_of(plant, name).values_list("pk", flat=True)) for name in MODELS}
    results = examine(dataset, stranded_work(plant, dataset))
    checks = [
        {
            "code": result.check.code,
            "severity": result.severity.value,
            **{name: gettext(getattr(result.check, name)) for name in ("title", "cause", "remedy")},
            "count": result.count,
            "stopped": result.count == COUNTED,
            "findings": [_describe(finding, dataset, ids) for finding in result.findings],
        }
        for result in results
    ]
    return Health(revision, checks)


def _describe(finding: Finding, dataset: Dataset, ids: Mapping[str, Sequence[int]]) -> dict[str, Any]:
    table, row, roads = finding.table, finding.row, dataset.tables["roads"]
    codes = dataset.tables.get(table, {}).get("code")
    x, y = finding.point or (None, None)
    return {
        "table": table,
        "id": None if row is None else ids[table][row],
        "code": codes[row] if codes and row is not None else None,
        "text": finding.text,
        "x": x,
        "y": y,
        "lines": [[roads[name][road] for name in ("x1", "y1", "x2", "y2")] for road in finding.roads[:DRAWN_ROADS]],
    }
