"""Splits each shortfall among the reasons of rule 9."""

import numpy as np

from planning.engine.plan import CRUMB, Reason, Unmet
from planning.engine.routing.pins import pinned_view
from planning.engine.routing.routes import Routes, delivered
from planning.engine.routing.unassigned.findings import VERDICTS, judge
from planning.engine.routing.unassigned.finished import finished_routes
from planning.engine.routing.unassigned.idle import build_site
from planning.engine.routing.unassigned.leftovers import covered_by, left_in_lots
from planning.engine.routing.unassigned.pinned import as_pinned, source_runs_out
from planning.engine.routing.unassigned.sentences import Finding, Narrator
from planning.engine.scenario import Flags, Floats, Scenario
from planning.engine.terrain import Terrain

RANK = {reason: rank for rank, reason in enumerate(Reason)}
Share = tuple[Reason, float, Finding | None]


def explain(scenario: Scenario, terrain: Terrain, routes: Routes) -> tuple[Unmet, ...]:
    """The error log of the routes: a row per demand and reason, by demand and then in the order of the reasons."""
    demands = scenario.demands
    on_time, late = delivered(scenario, routes)
    short = np.where(demands.quantity - on_time > CRUMB, demands.quantity - on_time, 0.0)
    if not short.any():
        return ()
    lacking = np.bincount(demands.resource, short, len(scenario.resources)) > 0
    left = left_in_lots(scenario, routes, lacking)
    covered = covered_by(scenario, left, short, late)
    covered = np.where(short - covered <= CRUMB / 2, short, covered * (covered > CRUMB / 2))
    view, origin = pinned_view(scenario)
    at_source = np.bincount(view.lots.resource, left[origin], len(view.resources))[view.demands.resource]
    # What lies elsewhere is of no use to a demand that is pinned to a source.
    barred = np.where((scenario.pinned[1] >= 0) & (covered > at_source + CRUMB), covered - at_source, 0.0)
    covered = np.where((barred > 0) & (at_source <= CRUMB), 0.0, covered - barred)
    shares = _shares_of_covered(view, terrain, routes, left[origin], covered)

    narrator, log = Narrator(view, routes), []
    stock_narrator = narrator if view is scenario else Narrator(scenario, routes)
    for demand in np.flatnonzero(short).tolist():
        rows, unspoken = [], float(late[demand])
        if missing := float(short[demand] - covered[demand]):
            at_fault = scenario.pinned[1][demand] >= 0 and at_source[demand] < short[demand]
            detail = source_runs_out(scenario, demand) if at_fault else stock_narrator.no_stock(demand, missing)
            rows.append(Unmet(demand, missing, Reason.NO_STOCK, detail))
        for reason, quantity, finding in shares.get(demand, ()):
            detail = as_pinned(scenario, demand, narrator.cause(demand, reason, quantity, finding))
            brought = min(unspoken, quantity)
            if brought > CRUMB:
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
    too_big = fits_no_loader(
        scenario, np.bincount(scenario.demands.resource[stocked], None, len(scenario.resources)) > 0
    )
    movable = ~too_big[scenario.demands.resource[stocked]]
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
                quantity = rest if rest - finding.quantity <= CRUMB else finding.quantity
                shares[demand].append((reason, quantity, finding))
                rest -= quantity
    return shares


def fits_no_loader(scenario: Scenario, asked: Flags) -> Flags:
    """Per `asked` resource, whether no loader may lift a piece of it."""
    resources, loaders = scenario.resources, scenario.loaders
    cargo_class, cleared = scenario.clearance
    fits = np.zeros(len(resources), dtype=np.bool_)
    for number in np.unique(cargo_class[asked]):
        # Of the loaders from the strongest down, the roomiest so far decides.
        fleet = np.flatnonzero(cleared[number])
        fleet = fleet[np.argsort(-loaders.capacity_kg[fleet])]
        roomiest_m3 = np.maximum.accumulate(np.concatenate([[-1.0], loaders.volume_m3[fleet]]))
        rows = np.flatnonzero(asked & (cargo_class == number))
        strong_enough = np.searchsorted(-loaders.capacity_kg[fleet], 1e-9 - resources.weight_kg[rows], side="right")
        whole = resources.volume_m3[rows] <= roomiest_m3[strong_enough] + 1e-9
        fits[rows] = whole | (resources.divisible[rows] & (len(fleet) > 0 or len(loaders) == 0))
    return asked & ~fits
