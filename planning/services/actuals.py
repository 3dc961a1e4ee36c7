"""What the ledger tells a replan."""

from planning.engine.actuals import Actuals
from planning.models import Plan
from planning.services.ledger.clock import plant_now
from planning.services.ledger.implied import implied_changes
from planning.services.ledger.progress import Progress, Round
from planning.services.ledger.whereabouts import last_positions

__all__ = ["actuals_for", "implied_changes", "plant_now"]


def actuals_for(plan: Plan, at_s: float) -> Actuals:
    """All reports count, also those stamped after `at_s`: what is done must not be planned again."""
    progress = Progress(plan)
    sheet, outcomes, started = progress.sheet, progress.outcomes, progress.started
    rounds = {loader: round for loader in sheet.lines if (round := progress.round(loader)).reports}
    begun, done, free_s = set(), dict[int, float](), {}
    for loader, round in rounds.items():
        pairs = zip(round.lines, round.quantities, strict=True)
        done |= {line.row: quantity for line, quantity in pairs if line.subject in outcomes}
        if round.next and _is_under_way(round, at_s):
            begun.add(round.next.row)
            end_s = max(line.end_s for line in round.lines if line.visit == round.next.visit)
            if behind_s := progress.behind_s(round, at_s):
                free_s[loader] = end_s + behind_s
        elif round.last and progress.seconds(round.last) > at_s:
            free_s[loader] = progress.seconds(round.last)
    return Actuals(
        reporting=frozenset(rounds),
        begun=frozenset(begun),
        done=done,
        positions={loader: (at.x, at.y) for loader, at in last_positions(plan.plant_id, plan.start).items()},
        free_s=free_s,
        operations_begun={
            work.row: progress.seconds(started[work.subject]) for work in sheet.operations if work.subject in started
        },
        operations_done={
            work.row: (progress.seconds(entry), entry.quantity or 0.0)
            for work in sheet.operations
            if (entry := outcomes.get(work.subject))
        },
    )


def _is_under_way(round: Round, at_s: float) -> bool:
    """A driver who has finished one visit and is due to leave for the next is taken to have left."""
    if round.set_out or round.is_within_visit:
        return True
    follows_on = round.next is round.lines[round.reached]
    return follows_on and round.lines[round.reached].start_s <= at_s
