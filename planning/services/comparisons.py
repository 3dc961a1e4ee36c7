"""What a plan saves against the paper's method.

A run plans the snapshot by that method and keeps only the figures. They hold for every plan of the same snapshot.
With orders, each plan has deliveries of its own to make. The paper's method then gets those, and holds for that plan.
"""

from dataclasses import dataclass

from django.db import transaction
from django.utils.translation import gettext_noop

from accounts.models import User
from planning.engine import plan as engine
from planning.engine.options import Method, Options
from planning.models import Plan, Run
from planning.models.runs import FRUITLESS
from planning.services.runs import queue_run, quote_in_log, succeed_run, write_log
from plant.services import lock_plant


@dataclass(frozen=True)
class Saving:
    """Each difference is above zero where the plan is the better one."""

    paper_tonne_km: float
    paper_met: int
    tonne_km: float
    percent: float | None  # of the paper's tonne-km; None if that is 0
    more_met: int


@dataclass(frozen=True)
class Comparison:
    run: Run | None  # the latest; None until someone asks
    saving: Saving | None  # once that run has succeeded


def read_comparison(plan: Plan) -> Comparison:
    runs = Run.objects.filter(kind=Run.Kind.COMPARE, snapshot=plan.snapshot_id)
    run = (runs.filter(parent_plan=plan) if plan.has_orders else runs).order_by("id").last()
    if run is None or run.state != Run.State.SUCCEEDED:
        return Comparison(run, None)
    assert run.tonne_km is not None, "a run succeeds with its figures"
    assert run.met is not None
    saved = run.tonne_km - plan.tonne_km
    percent = 100 * saved / run.tonne_km if run.tonne_km else None
    return Comparison(run, Saving(run.tonne_km, run.met, saved, percent, plan.met - run.met))


@transaction.atomic
def start_comparison(plan: Plan, user: User | None = None) -> Comparison:
    """Queue the paper's method for a plan's snapshot, unless it is on its way or done."""
    lock_plant(plan.plant_id)
    known = read_comparison(plan)
    if known.run and known.run.state not in FRUITLESS:
        return known
    run = Run(
        plant=plan.plant,
        kind=Run.Kind.COMPARE,
        parent_plan=plan,
        snapshot_id=plan.snapshot_id,
        demands=plan.demands,
        orders=plan.orders or 0,
        publish=False,
        requested_by=user,
    )
    return Comparison(queue_run(run, Options(method=Method.PAPER)), None)


@transaction.atomic
def save_comparison(run: Run, result: engine.Plan) -> None:
    summary = result.summary
    if succeed_run(run, summary):
        for note in result.notes:
            quote_in_log(run, note)
        outcome = gettext_noop("The paper's method: {met} of {demands} demands met, {tonne_km} tonne-km.")
        write_log(run, outcome, met=summary.met, demands=summary.demands, tonne_km=summary.tonne_km)
