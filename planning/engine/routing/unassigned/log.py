"""Splits each shortfall among the reasons of rule 9."""

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.plan import Reason, Unmet
from planning.engine.routing.routes import Routes, delivered
from planning.engine.routing.unassigned.findings import VERDICTS, judge
from planning.engine.routing.unassigned.finished import finished_routes
from planning.engine.routing.unassigned.idle import build_site
from planning.engine.routing.unassigned.leftovers import covered_by, left_in_lots
from planning.engine.routing.unassigned.narrator import Finding, Narrator
from planning.engine.rules.eligibility import Carriers, carriers, held_for
from planning.engine.rules.goods import Goods, unit_line
from planning.engine.rules.load import changes, holds
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.scenario import Scenario
from planning.engine.terrain import Terrain

RANK = {reason: rank for rank, reason in enumerate(Reason)}
Share = tuple[Reason, float, Finding | None]


def explain(scenario: Scenario, terrain: Terrain, routes: Routes) -> tuple[Unmet, ...]:
    """The error log of the routes: a row per demand and reason, by demand and then in the order of the reasons."""
    demands = scenario.demands
    on_time, late = delivered(scenario, routes)
    short = np.where(demands.quantity - on_time > TOLERANCE_QTY, demands.quantity - on_time, 0.0)
    if not short.any():
        return ()
    lacking = np.bincount(demands.resource, short, len(scenario.resources)) > 0
    left = left_in_lots(scenario, routes, lacking)
    covered = covered_by(scenario, left, short, late)
    covered = np.where(short - covered <= TOLERANCE_QTY / 2, short, covered * (covered > TOLERANCE_QTY / 2))
    source = scenario.pinned[1]
    at_source = held_for(scenario, left, source)
    # What lies elsewhere is of no use to a demand that is pinned to a source.
    barred = np.where((source >= 0) & (covered > at_source + TOLERANCE_QTY), covered - at_source, 0.0)
    covered = np.where((barred > 0) & (at_source <= TOLERANCE_QTY), 0.0, covered - barred)
    shares = _shares_of_covered(scenario, terrain, routes, left, covered)

    narrator, log = Narrator(scenario, terrain, routes), []
    for demand in np.flatnonzero(short).tolist():
        rows, unspoken = [], float(late[demand])
        if missing := float(short[demand] - covered[demand]):
            at_fault = source[demand] >= 0 and at_source[demand] < short[demand]
            detail = narrator.source_runs_out(demand) if at_fault else narrator.no_stock(demand, missing)
            rows.append(Unmet(demand, missing, Reason.NO_STOCK, detail))
        for reason, quantity, finding in shares.get(demand, ()):
            detail = narrator.pins(demand) + narrator.cause(demand, reason, quantity, finding)
            brought = min(unspoken, quantity)
            if brought > TOLERANCE_QTY:
                detail += narrator.brought_late(demand, brought)
                unspoken -= brought
            rows.append(Unmet(demand, quantity, reason, detail))
        log += sorted(rows, key=lambda row: RANK[row.reason])
    return tuple(log)


def _shares_of_covered(
    scenario: Scenario, terrain: Terrain, routes: Routes, left: Floats, covered: Floats
) -> dict[int, list[Share]]:
    """Per demand, the reasons for the quantity that is short although there is stock for it."""
    stocked = np.flatnonzero(covered)
    movable = ~fits_no_loader(scenario, stocked, carriers(scenario))
    shares: dict[int, list[Share]] = {
        demand: [(Reason.FITS_NO_LOADER, float(covered[demand]), None)] for demand in stocked[~movable].tolist()
    }
    if not movable.any():
        return shares
    # In the order of due times, one trial after another reads the same stretch of each route.
    tried = stocked[movable][np.argsort(scenario.demands.due_s[stocked[movable]], kind="stable")]
    findings = judge(build_site(scenario, terrain, left), finished_routes(scenario, routes), tried, covered[tried])
    for demand, found in zip(tried.tolist(), findings.tolist(), strict=True):
        rest, shares[demand] = float(covered[demand]), []
        for reason, fields in zip(VERDICTS, found, strict=True):
            if rest > 0 and fields[0] > 0:
                finding = Finding(*fields)
                quantity = rest if rest - finding.quantity <= TOLERANCE_QTY else finding.quantity
                shares[demand].append((reason, quantity, finding))
                rest -= quantity
    return shares


def fits_no_loader(scenario: Scenario, demands: Ints, allowed: Carriers | None = None) -> Flags:
    """For these demands, whether no loader may take even the least line. Pins count only if `allowed` has them."""
    classes, cleared = scenario.clearance
    group, cleared = allowed or (classes[scenario.demands.resource], cleared)
    goods, capacity = Goods.for_demands(scenario, demands), scenario.loaders.capacity
    load, fits = changes(goods, unit_line(goods, scenario.demands.quantity[demands])), np.zeros(len(demands), np.bool_)
    for number in np.unique(group[demands]):
        rows = np.flatnonzero(group[demands] == number)
        for limits in np.unique(capacity[cleared[number]], axis=0):
            fits[rows] |= holds(limits, load[rows]).all(axis=1)
    return ~fits & ~(goods.divisible & (not len(capacity)))
