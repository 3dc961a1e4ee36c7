"""Faults of a plant's data that can be seen before any plan. No Django here."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from plant.health.container_checks import CONTAINER_CHECKS, uses_containers
from plant.health.findings import Check, Finding, Severity
from plant.health.needs import Needs
from plant.health.network import Network
from plant.health.site_checks import SITE_CHECKS
from plant.health.supply_checks import SUPPLY_CHECKS, refused_data, work_without_step
from plant.tables import Dataset

__all__ = ["COUNTED", "LISTED", "Finding", "Result", "Severity", "examine"]

LISTED = 100
COUNTED = 10_000  # a check stops at so many findings


@dataclass(frozen=True)
class Result:
    check: Check[Any]
    count: int
    findings: list[Finding]  # the first few

    @property
    def severity(self) -> Severity:
        if not self.findings:
            return Severity.PASSED
        return Severity.ERROR if self.findings[0].is_error else Severity.WARNING


def examine(dataset: Dataset, stranded: Mapping[str, float] | None = None) -> list[Result]:
    """Every check's result, the gravest first. The dataset may be one that an import would refuse.

    `stranded` is the reported work in progress, by code, for which the dataset has no place.
    """
    needs, network = Needs(dataset), Network(dataset) if dataset.count("roads") else None
    results = [
        _result(refused_data, refused_data.find(needs)),
        *(_result(check, check.find(network) if network else ()) for check in SITE_CHECKS),
        *(_result(check, check.find(needs)) for check in SUPPLY_CHECKS),
        *(_result(check, check.find(needs)) for check in CONTAINER_CHECKS if uses_containers(dataset)),
        *([_result(work_without_step, work_without_step.find((needs, stranded)))] if stranded else ()),
    ]
    return sorted(results, key=lambda result: list(Severity).index(result.severity))


def _result(check: Check[Any], findings: Iterable[Finding]) -> Result:
    found = list(islice(findings, COUNTED))
    return Result(check, len(found), found[:LISTED])
