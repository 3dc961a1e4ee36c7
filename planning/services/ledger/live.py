"""The published plan against what is reported, at this moment."""

from collections import defaultdict
from datetime import datetime
from enum import StrEnum
from functools import partial
from typing import Any

from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.models import Entry, Plan
from planning.services.ledger.clock import plant_now, seconds_into, simulated_clock
from planning.services.ledger.present import Present
from planning.services.ledger.progress import Progress
from planning.services.ledger.rounds import Round
from planning.services.ledger.work import UNLOAD, Work
from plant.models import Plant

Row = dict[str, Any]
BEHIND_FROM_S = 60


class State(StrEnum):
    IDLE = "idle"  # the plan has nothing for it
    SILENT = "silent"  # it has not reported
    WORKING = "working"
    BLOCKED = "blocked"  # at its last visit, or with cargo that its list does not unload
    BROKEN_DOWN = "broken_down"
    CLOSED = "closed"  # taken out of use by a closure
    FINISHED = "finished"


STATES = [state.value for state in State]


def read_live(plant: Plant, *, tasks: bool = False, loader: str | None = None) -> Row:
    plan, now, clock = plant.plans.filter(is_published=True).first(), plant_now(plant), simulated_clock(plant)
    head = {"plan": plan and plan.pk, "now": now, "simulated": bool(clock), "speed": clock.speed if clock else 1.0}
    if plan is None:
        return head | {"now_s": None, "loaders": [], "figures": None, "tasks": [], "operations": []}
    progress, now_s = Progress(plan), seconds_into(plan, now)
    rounds = {code: progress.round(code) for code in progress.sheet.loader_names}
    loaders = loader_rows(plan, progress, rounds, now)
    shown = [round for code, round in rounds.items() if tasks and loader in (None, code)]
    return head | {
        "now_s": now_s,
        "loaders": [row for row in loaders if loader in (None, row["loader"])],
        "figures": _figures(progress, rounds, loaders, now_s),
        "tasks": [
            {"loader": line.loader, "task": line.number, "visit": line.visit, **row}
            for round in shown
            for line, quantity in zip(round.lines, round.quantities, strict=True)
            if (row := _actual(progress, line, quantity))
        ],
        "operations": [
            {"operation": work.number, **row}
            for work in (progress.sheet.operations if tasks and loader is None else ())
            if (row := _actual(progress, work))
        ],
    }


def loader_rows(plan: Plan, progress: Progress, rounds: dict[str, Round], now: datetime) -> list[Row]:
    fleet = Present(plan.plant).fleet(plan.start, next(iter(rounds)) if len(rounds) == 1 else None)
    out = dict.fromkeys(fleet.closed(now), State.CLOSED) | dict.fromkeys(fleet.broken_down(now), State.BROKEN_DOWN)
    return [
        {
            "loader": code,
            "state": out.get(code) or _state(round, bool(progress.stray_cargo(code))),
            "x": (at := fleet.positions.get(code)) and at.x,
            "y": at and at.y,
            "seen_s": at and seconds_into(plan, at.time),
            "lines": sum(not line.is_aboard for line in round.lines),
            "lines_done": sum(map(partial(_is_done, progress), round.lines, round.is_behind)),
            "next_task": round.next and round.next.number,
            "behind_s": progress.behind_s(round, seconds_into(plan, now)),
        }
        for code, round in rounds.items()
    ]


def _is_done(progress: Progress, line: Work, is_behind: bool) -> bool:
    if line.is_aboard:
        return False
    outcome = progress.outcomes.get(line.subject)
    return outcome.kind == Entry.Kind.DONE if outcome else is_behind and line.quantity > 0


def _state(round: Round, has_stray_cargo: bool) -> State:
    if has_stray_cargo:
        return State.WORKING
    if not round.reports:
        return State.SILENT if round.next else State.IDLE
    if round.next:
        is_blocked = round.last and round.last.kind == Entry.Kind.BLOCKED and not round.set_out
        return State.BLOCKED if is_blocked else State.WORKING
    is_blocked = bool(round.left_aboard) or (round.last and round.last.kind == Entry.Kind.BLOCKED)
    return State.BLOCKED if is_blocked else State.FINISHED


def _actual(progress: Progress, work: Work, quantity: float | None = None) -> Row | None:
    start, outcome = progress.started.get(work.subject), progress.outcomes.get(work.subject)
    if not (last := outcome or start):
        return None
    return {
        "status": last.kind,
        "planned_s": work.end_s,
        "started_s": start and progress.seconds(start),
        "done_s": outcome and progress.seconds(outcome),
        "until_s": seconds_into(progress.plan, start.until) if start and start.until and not outcome else None,
        "quantity": outcome and (outcome.quantity if quantity is None else quantity),
    }


def _figures(progress: Progress, rounds: dict[str, Round], loaders: list[Row], now_s: float) -> Row:
    """A delivery is a line that unloads. It is on time if it was done in full by its demand's due time."""
    sheet, counts, delivered_kg = progress.sheet, defaultdict[str, int](int), 0.0
    for round in rounds.values():
        for line, quantity in zip(round.lines, round.quantities, strict=True):
            if line.is_aboard:
                continue
            counts["lines"] += 1
            counts["lines_due"] += line.end_s <= now_s
            if not (outcome := progress.outcomes.get(line.subject)):
                continue
            counts[f"lines_{outcome.kind}"] += 1
            if line.action == UNLOAD:
                in_full = outcome.kind == Entry.Kind.DONE and quantity > max(line.quantity - TOLERANCE_QTY, 0)
                in_time = progress.seconds(outcome) <= sheet.due_s[line.demand] + TOLERANCE_S
                counts["deliveries"] += 1
                counts["deliveries_on_time"] += in_full and in_time
                delivered_kg += sheet.goods(line.resource).weight_kg(quantity)
    names = ("lines", "lines_due", "lines_done", "lines_short", "lines_blocked", "deliveries", "deliveries_on_time")
    return {name: counts[name] for name in names} | {
        "delivered_kg": delivered_kg,
        "operations": len(sheet.operations),
        "operations_done": sum(_is_done(progress, work, is_behind=False) for work in sheet.operations),
        "loaders_reporting": sum(round.reports for round in rounds.values()),
        "loaders_behind": sum(row["behind_s"] >= BEHIND_FROM_S for row in loaders),
        "loaders_broken_down": sum(row["state"] == State.BROKEN_DOWN for row in loaders),
        "off_plan": len(progress.strays),
    }
