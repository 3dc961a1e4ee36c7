"""Cargo at a count that comes with a new start, and so takes the place of confirming the sheets."""

from collections.abc import Iterable, Mapping
from datetime import datetime

from planning.models import Entry
from planning.services.ledger.clock import plant_now, seconds_into
from planning.services.ledger.paper import enter_as_planned, is_from_sheet, last_done, to_confirm
from planning.services.ledger.present import Present
from planning.services.ledger.report import Report
from planning.services.ledger.reportable import reportable_tasks
from planning.services.ledger.reports import record
from planning.services.ledger.work import UNLOAD, Work
from plant.models import Plant


def settle_cargo(plant: Plant, counted_at: datetime) -> list[str]:
    """Confirm as much of each sheet as leaves aboard what the plan has aboard by then. Gives the new entries' keys.

    A loader that reports by itself has what it has reported. One that has never reported is given no cargo.
    """
    plan, present = plant.plans.filter(is_published=True).first(), Present(plant)
    if not (plan and present.last_entry):
        return []
    due = {work.subject: work for work in to_confirm(plan, min(counted_at, plant_now(plant)))}
    counted_s, confirmed = seconds_into(plan, counted_at), list[Work]()
    for loader, lines in reportable_tasks(plan).lines.items():
        unloadings = [line for line in lines if line.action == UNLOAD]
        gone = [line for line in unloadings if line.subject in due and _holders(line, due) & present.aboard.keys()]
        kept = [load for line in unloadings if line.end_s > counted_s for load in _loads(line, due)]
        if not (gone or kept):
            continue
        last = last_done(plant, loader)
        if last is None or is_from_sheet(last):
            confirmed += _with_cargo_on_the_way([*gone, *(kept if last else ())], unloadings, due)
    confirmed.sort(key=lambda line: (line.end_s, line.number))
    return [entry.key for entry in enter_as_planned(plan, confirmed)] if confirmed else []


def unsettle_cargo(plant: Plant, keys: Iterable[str]) -> None:
    """The count is withdrawn."""
    if reversals := [Report(kind=Entry.Kind.REVERSAL, reverses=key) for key in keys]:
        record(plant, reversals)


def _with_cargo_on_the_way(lines: list[Work], unloadings: list[Work], unreported: Mapping[str, Work]) -> list[Work]:
    """A line proves those before it. What they load must not be left aboard either."""
    chosen = {line.number: line for line in lines}
    furthest = max(chosen, default=0)
    for line in unloadings:
        if line.subject in unreported and any(load.number < furthest for load in _loads(line, unreported)):
            chosen[line.number], furthest = line, max(furthest, line.number)
    return list(chosen.values())


def _loads(unloading: Work, unreported: Mapping[str, Work]) -> list[Work]:
    return [unreported[load.subject] for load in unloading.links["loads"] if load.subject in unreported]


def _holders(unloading: Work, unreported: Mapping[str, Work]) -> set[tuple[str, str]]:
    """By loader and resource: where the books have its goods, unless they are still on a shelf."""
    loads = unloading.links["loads"]
    loaders = {loader for load in loads if load.subject in unreported for loader in load.collects}
    if unloading.links.get("aboard") or any(load.subject not in unreported for load in loads):
        loaders.add(unloading.loader)
    return {(loader, unloading.resource) for loader in loaders}
