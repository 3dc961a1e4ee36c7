from collections.abc import Iterable

from planning.engine.plan import Plan
from planning.engine.scenario import Scenario
from planning.engine.validation import (
    cargo,
    error_log,
    figures,
    form,
    past,
    pins,
    production,
    stock,
    timing,
    working_time,
)
from planning.engine.validation.production import form as production_form
from planning.engine.validation.production.extended import Extended
from planning.engine.validation.replay import Replay

SHOWN = 10

RULES = (
    timing.travel,
    timing.visits,
    timing.docks,
    stock.lots_cover_takes,
    cargo.capacity,
    cargo.deliveries,
    cargo.clearance,
    pins.pins,
    timing.deadlines,
    timing.shifts,
    working_time.trips_in_periods,
    past.nothing_before_the_replan,
    past.closures,
    figures.summary,
    stock.scarce_goes_by_rank,
    error_log.quantities,
    error_log.stock_reasons,
    error_log.size_reasons,
    error_log.time_reasons,
)


class InvalidPlan(Exception):
    """A plan breaks the rules. That is a fault of whatever made it, never of the input."""

    def __init__(self, faults: Iterable[str]) -> None:
        self.faults = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        more = [f"and {len(self.faults) - SHOWN} more"] if len(self.faults) > SHOWN else []
        return "\n  ".join(["The plan breaks the rules:", *self.faults[:SHOWN], *more])


def find_faults(scenario: Scenario, plan: Plan, *, details: bool = False) -> list[str]:
    """A line for each breach, led by its rule, and capped for each kind. A valid plan has none.

    The tasks' `details` are checked only on request, since a plan that was built or changed by hand need not have them.
    """
    # The rules index by the plan's rows and rely on their order, so a malformed plan goes no further.
    if faults := list(production_form.values(scenario, plan)) or list(past.form(scenario, plan)):
        return faults
    extended = plan.delivers_for(scenario)
    if faults := list(form.values(extended, plan)) or list(form.sequence(extended, plan)):
        return faults
    replay = Replay(extended, plan)
    faults = [fault for rule in RULES for fault in rule(replay)]
    faults += past.dated_rows(replay)
    if plan.production:
        with_production = Extended(scenario, plan.production, replay)
        faults += [fault for rule in production.RULES for fault in rule(with_production)]
    return faults or list(figures.details(replay) if details else ())


def validate(scenario: Scenario, plan: Plan) -> None:
    if faults := find_faults(scenario, plan):
        raise InvalidPlan(faults)
