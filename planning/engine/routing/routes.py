"""What every routing method hands back."""

from dataclasses import dataclass

import numpy as np

from planning.engine.columns import Columns, Flags, Floats, Ints, totals
from planning.engine.plan import OnSite
from planning.engine.rules.goods import Goods
from planning.engine.rules.service import service_times
from planning.engine.rules.tolerances import TOLERANCE_S
from planning.engine.rules.travel import way_times
from planning.engine.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Lines(Columns):
    """Every loading and unloading, by loader and then in the order of work."""

    loader: Ints
    location: Ints
    demand: Ints
    quantity: Floats  # + loads, - unloads
    opens_visit: Flags
    begin_s: Floats  # when its handling begins
    arrive_s: Floats  # at the entrance; read on the lines that open a visit
    enter_s: Floats  # leaving the entrance for the dock, after any queue; read on the lines that open a visit


@dataclass(frozen=True, eq=False)
class Routes:
    lines: Lines
    on_site: OnSite
    notes: tuple[str, ...] = ()


def out_times(scenario: Scenario, lines: Lines) -> Floats:
    """When the loader could be out again after each line."""
    service_s = service_times(Goods.for_demands(scenario, lines.demand), lines.quantity)
    return lines.begin_s + service_s + way_times(scenario, lines.loader, lines.location)


def late_rows(scenario: Scenario, demand: Ints, out_s: Floats, on_site: OnSite) -> tuple[Flags, Flags]:
    """Which lines would be late as unloadings, and which on-site rows are. At the start, nothing on site is late."""
    due_s = scenario.demands.due_s
    return (
        out_s.round(3) > due_s[demand] + TOLERANCE_S,
        on_site.seconds.round(3) > np.maximum(due_s[on_site.demand], 0) + TOLERANCE_S,
    )


def brought(
    scenario: Scenario, demand: Ints, quantity: Floats, out_s: Floats, on_site: OnSite
) -> tuple[Floats, Floats]:
    """Per demand, what these lines and the on-site rows bring on time, and what they bring late."""
    is_late = np.concatenate(late_rows(scenario, demand, out_s, on_site))
    demand, quantity = np.append(demand, on_site.demand), np.append(np.maximum(-quantity, 0), on_site.quantity)
    on_time, late = (totals(demand, quantity * rows, len(scenario.demands)) for rows in (~is_late, is_late))
    return on_time, late


def delivered(scenario: Scenario, routes: Routes) -> tuple[Floats, Floats]:
    lines = routes.lines
    return brought(scenario, lines.demand, lines.quantity, out_times(scenario, lines), routes.on_site)
