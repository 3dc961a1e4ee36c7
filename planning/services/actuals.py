"""What the ledger tells a replan."""

from collections import defaultdict

from django.db.models import Sum

from planning.engine.actuals import Actuals
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Plan
from planning.services.ledger.clock import plant_now, seconds_into
from planning.services.ledger.implied import implied_changes
from planning.services.ledger.present import Present
from planning.services.ledger.progress import Progress
from planning.services.ledger.rounds import Round
from planning.services.ledger.work import LOAD, Work

__all__ = ["actuals_for", "implied_changes", "plant_now"]


def actuals_for(plan: Plan, at_s: float, progress: Progress | None = None) -> Actuals:
    """All reports count, also those stamped after `at_s`: what is done must not be planned again."""
    progress = progress or Progress(plan)
    sheet, outcomes, started = progress.sheet, progress.outcomes, progress.started
    # A haul for production that another has made stays in the plan as if it were made as planned.
    relief = {key: less for key, less in progress.relief.items() if not sheet.is_for_production(sheet.by_subject[key])}
    strayed = {entry.loader for entry in progress.strays}
    rounds = {code: round for code in sheet.lines if (round := progress.round(code, relief)).reports or code in strayed}
    begun, done, free_s = set(), dict[int, float](), {}
    for loader, round in rounds.items():
        done |= _handled(progress, round)
        if round.next and _is_under_way(round, at_s):
            begun.add(round.next.row)
            end_s = max(line.end_s for line in round.lines if line.visit == round.next.visit)
            if behind_s := progress.behind_s(round, at_s):
                free_s[loader] = end_s + behind_s
        elif round.last and progress.seconds(round.last) > at_s:
            free_s[loader] = progress.seconds(round.last)
    positions = Present(plan.plant).fleet(plan.start).positions
    return Actuals(
        has_begun=at_s > 0,
        reporting=frozenset(rounds),
        begun=frozenset(begun),
        done=done,
        positions={loader: (at.x, at.y) for loader, at in positions.items()},
        free_s=free_s,
        operations_begun={
            work.row: progress.seconds(started[work.subject]) for work in sheet.operations if work.subject in started
        },
        operations_until={
            work.row: seconds_into(plan, start.until)
            for work in sheet.operations
            if (start := started.get(work.subject)) and start.until and work.subject not in outcomes
        },
        operations_done={
            work.row: (progress.seconds(entry), entry.quantity or 0.0)
            for work in sheet.operations
            if (entry := outcomes.get(work.subject))
        },
    )


def fetched_for(progress: Progress, actuals: Actuals, at_s: float) -> dict[str, float]:
    """For each demand that strays bring to, the most that a replan's past can have fetched or set aside."""
    sheet, fetched = progress.sheet, defaultdict[str, float](float)
    on_site = progress.plan.on_site.filter(demand__in=progress.covered).order_by().values_list("demand")
    fetched.update(on_site.annotate(Sum("quantity")))
    for need in progress.covered:
        for line in sheet.by_need.get(need, ()):
            reported = [
                one for one in sheet.lines.get(line.loader, ()) if one.row in actuals.done or one.row in actuals.begun
            ]
            is_reached = bool(reported) and line.visit <= reported[-1].visit
            is_due = line.loader not in actuals.reporting and line.start_s <= at_s
            if line.action == LOAD and (line.is_frozen or is_reached or is_due):
                fetched[need] += actuals.done.get(line.row, line.quantity)
    return fetched


def _handled(progress: Progress, round: Round) -> dict[int, float]:
    """By row. The engine takes all lines before a reported one as done, so those that were left out handled nothing."""
    handled = {}
    for at, (line, quantity) in enumerate(zip(round.lines, round.quantities, strict=True)):
        is_dropped = line.is_frozen and line.action == LOAD and quantity <= TOLERANCE_QTY < line.quantity
        is_left_out = at < round.reached and not round.is_behind[at]
        if line.subject in progress.outcomes:
            handled[line.row] = quantity
        elif (is_left_out or is_dropped) and not _is_hauled_by_another(progress, line):
            handled[line.row] = 0.0
    return handled


def _is_hauled_by_another(progress: Progress, line: Work) -> bool:
    subjects = (line.subject, *(load.subject for load in line.links.get("loads", ())))
    return progress.sheet.is_for_production(line) and any(subject in progress.relief for subject in subjects)


def _is_under_way(round: Round, at_s: float) -> bool:
    """A driver who has finished one visit and is due to leave for the next is taken to have left."""
    if round.set_out or round.is_within_visit:
        return True
    follows_on = round.reached < len(round.lines) and round.next is round.lines[round.reached]
    return follows_on and round.lines[round.reached].start_s <= at_s
