"""What a driver is told: the visits ahead, in words and in the order of work."""

from collections import defaultdict
from itertools import takewhile
from typing import Any

from planning.engine.rules.goods import left_aboard
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Entry, Plan
from planning.models.ledger import WORK
from planning.services.ledger.clock import plant_now
from planning.services.ledger.live import loader_rows
from planning.services.ledger.progress import Progress, need_of
from planning.services.ledger.reportable import ReportableTasks, reportable_tasks
from planning.services.ledger.rounds import Round
from planning.services.ledger.spare_cargo import cargo_rows, spare_cargo
from planning.services.ledger.work import LOAD, UNLOAD, Work
from plant.models import Plant

Row = dict[str, Any]
MOST_AHEAD = 200
RECENT_TAPS = 10
TAPS = (*WORK, Entry.Kind.BREAKDOWN, Entry.Kind.REPAIRED)


def read_drivers_list(plant: Plant, loader: str) -> Row:
    plan, now = plant.plans.filter(is_published=True).first(), plant_now(plant)
    head = {"plan": plan and plan.pk, "now": now, "time_zone": plant.time_zone}
    if plan is None:
        lists: Row = {name: [] for name in ("undo", "aboard", "spare", "tasks")}
        return head | lists | {"status": None, "started": False, "last_report": None}
    plan.plant = plant
    progress = Progress(plan, loader)
    round, sheet, last = progress.round(loader), progress.sheet, _last_tap(plan, loader)
    ahead = {
        "started": bool(round.set_out or round.is_within_visit),
        "tasks": [
            describe(plan, sheet, line, *_as_loaded(sheet, round, line, quantity))
            for line, quantity in _within_capacity(sheet, round, loader)[:MOST_AHEAD]
        ],
    }
    return (
        head
        | (_errand(progress, loader) or ahead)
        | {
            "status": loader_rows(plan, progress, {loader: round}, now)[0],
            "undo": [entry.key for entry in last],
            "last_report": last[0] if last else None,
            "aboard": cargo_rows(sheet, round.left_aboard),
            "spare": cargo_rows(sheet, spare_cargo(plan, loader)),
        }
    )


def _within_capacity(sheet: ReportableTasks, round: Round, loader: str) -> list[tuple[Work, float]]:
    """What is ahead, up to the first loading for which cargo that could not be unloaded leaves no room."""
    if not round.left_aboard:
        return round.ahead
    loaders, aboard = sheet.scenario.loaders, defaultdict[tuple[str, str], float](float)
    room = loaders.capacity[list(loaders.code).index(loader)] + TOLERANCE_QTY
    for line, quantity, is_behind in zip(round.lines, round.quantities, round.is_behind, strict=True):
        if line.follows_set_down:
            aboard.clear()
        cargo = (line.resource, line.demand)
        aboard[cargo] += quantity if line.action == LOAD else -quantity
        if aboard[cargo] <= TOLERANCE_QTY:
            del aboard[cargo]
        elif line.action == LOAD and quantity > TOLERANCE_QTY and not is_behind:
            load = sum(sheet.goods(resource).load(held) for (resource, _), held in aboard.items())
            if (load > room).any():
                return [ahead for ahead in round.ahead if ahead[0].number < line.number]
    return round.ahead


def _as_loaded(sheet: ReportableTasks, round: Round, line: Work, quantity: float) -> list[float]:
    """Nothing is repacked aboard, so an unloading has a part-filled container for each loading that was short."""
    goods = sheet.goods(line.resource)
    if goods.container and line.action == UNLOAD and quantity < line.quantity:
        before = [
            handled if one.action == LOAD else -handled
            for one, handled in zip(round.lines, round.quantities, strict=True)
            if one.demand == line.demand and one.number < line.number
        ]
        if abs(sum(parts := left_aboard(goods.measures, before)) - quantity) <= TOLERANCE_QTY:
            return parts
    return [quantity]


def _last_tap(plan: Plan, loader: str) -> list[Entry]:
    """One tap blocks every line of a visit, so one undo frees them all.

    A phone that has just set its clock may stamp a tap before the one that it sent earlier, so the last to come counts.
    """
    own = Entry.objects.filter(plant=plan.plant_id, loader=loader, time__gte=plan.start).standing().reverse()
    last = sorted(own.filter(kind__in=TAPS).defer("links", "implies")[:RECENT_TAPS], key=lambda one: one.pk)[-1:]
    if not last or last[0].kind != Entry.Kind.BLOCKED:
        return last
    same = own.filter(kind__in=TAPS, time=last[0].time)
    return list(takewhile(lambda one: (one.kind, one.location) == (last[0].kind, last[0].location), same))


def _errand(progress: Progress, loader: str) -> Row | None:
    """Cargo that was loaded by an earlier plan, unknown to this one, is delivered first and by that plan."""
    cargo = progress.stray_cargo(loader)
    loads = [one for one in progress.strays if one.loader == loader and one.action == LOAD and need_of(one) in cargo]
    for plan in Plan.objects.filter(pk__in={entry.plan for entry in loads}).order_by("pk") if loads else ():
        sheet, tasks = reportable_tasks(plan), []
        subjects = {
            line.subject for entry in loads if entry.plan == plan.pk and (line := sheet.line(loader, entry.task or 0))
        }
        over = {entry.subject for entry in progress.strays if entry.kind != Entry.Kind.BLOCKED}
        for line in sheet.lines[loader]:
            is_fed = line.action == UNLOAD and any(load.subject in subjects for load in line.links["loads"])
            if (
                is_fed
                and line.subject not in over
                and (quantity := min(line.quantity, cargo.get(line.need, 0.0))) > TOLERANCE_QTY
            ):
                cargo[line.need] -= quantity
                tasks.append(describe(plan, sheet, line, quantity))
        if tasks:
            return {"plan": plan.pk, "started": True, "tasks": tasks}
    return None


def shift_sheet(plan: Plan, loader: str) -> list[Row]:
    sheet = reportable_tasks(plan)
    tasks = (line for line in sheet.lines.get(loader, ()) if line.quantity and not line.is_aboard)
    return [describe(plan, sheet, line, line.quantity) for line in tasks]


def operations_to_report(plan: Plan) -> list[Row]:
    """By planned start, each with the report that stands."""
    progress, names = Progress(plan), plan.operations.values_list("operation", "order")
    return [
        describe(plan, progress.sheet, work, work.quantity)
        | {"number": work.number, "operation": operation, "order": order}
        | {"report": progress.outcomes.get(work.subject) or progress.started.get(work.subject)}
        for work, (operation, order) in zip(progress.sheet.operations, names, strict=True)
    ]


def describe(plan: Plan, sheet: ReportableTasks, work: Work, *parts: float) -> Row:
    """`parts` add up to the quantity, and each has containers of its own."""
    goods = sheet.goods(work.resource)
    return {
        "task": work.number,
        **{name: getattr(work, name) for name in ("visit", "action", "location", "resource", "demand", "x", "y")},
        "location_name": sheet.place_names.get(work.location, ""),
        "collects_from": work.links.get("collects", []),
        "resource_name": goods.name,
        "unit": goods.unit,
        "divisible": goods.divisible,
        "quantity": float(sum(parts)),
        "containers": goods.containers(*parts),
        "container": goods.container,
        "container_name": goods.container_name,
        "weight_kg": goods.weight_kg(*parts),
        "start_by": plan.clock.moment(work.start_s),
        "done_by": plan.clock.moment(work.end_s),
    }
