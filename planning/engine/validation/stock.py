"""Rule 3, and the part of rule 8 that binds every method: who gets scarce stock."""

import heapq
from collections import defaultdict

import numpy as np

from planning.engine.columns import Ints
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.validation import goods
from planning.engine.validation.faults import Faults, each
from planning.engine.validation.replay import Replay

Lot = tuple[float, float, float]  # from, until, quantity
Take = tuple[float, float]  # seconds, quantity


def _lacking(lots: list[Lot], takes: list[Take]) -> float:
    """How much of the takes no assignment to the lots can cover.

    In the order of time, each take draws on the open lot that closes first. No other choice leaves more for later.
    """
    waiting, lacking = sorted(lots, reverse=True), 0.0
    opened: list[list[float]] = []
    for seconds, wanted in sorted(takes):
        while waiting and waiting[-1][0] <= seconds + TOLERANCE_S:
            heapq.heappush(opened, list(waiting.pop()[1:]))
        while opened and wanted > 0:
            until_s, held = opened[0]
            taken = min(held, wanted) if until_s >= seconds - TOLERANCE_S else 0.0
            wanted -= taken
            if 0 < taken < held:
                opened[0][1] -= taken
            else:
                heapq.heappop(opened)
        lacking += wanted
    return lacking


def _shelves(replay: Replay, location: Ints, resource: Ints) -> Ints:
    """A shelf is all that a location has of one resource."""
    return location * len(replay.scenario.resources) + resource


def lots_cover_takes(replay: Replay) -> Faults:
    scenario, tasks, on_site, loads = replay.scenario, replay.plan.tasks, replay.plan.on_site, replay.loads
    lots, demands = scenario.lots, scenario.demands
    take_shelf = np.concatenate(
        [
            _shelves(replay, tasks.location, replay.resource)[loads],
            _shelves(replay, demands.location, demands.resource)[on_site.demand],
        ]
    )
    take_s = np.concatenate([replay.begin_s[loads], on_site.seconds])
    # A frozen line that was done short keeps its planned end, so its begin is not known: only its quantity counts.
    take_s[: loads.sum()][~replay.open[loads]] = np.nan
    quantity = np.concatenate([tasks.quantity[loads], on_site.quantity])
    shelves, take_shelf = np.unique(take_shelf, return_inverse=True)
    lot_shelf = _shelves(replay, lots.location, lots.resource)
    used = np.flatnonzero(np.isin(lot_shelf, shelves))
    lot_shelf = np.searchsorted(shelves, lot_shelf[used])
    taken = np.bincount(take_shelf, quantity, len(shelves)).astype(float)
    lacking = taken - np.bincount(lot_shelf, lots.quantity[used], len(shelves))

    # Sums settle a shelf whose lots are always there. The others are played through.
    dated = np.zeros(len(shelves), dtype=bool)
    dated[lot_shelf[(lots.from_s[used] > 0) | (lots.until_s[used] < np.inf)]] = True
    played: dict[int, tuple[list[Lot], list[Take]]] = defaultdict(lambda: ([], []))
    for shelf, lot in zip(lot_shelf[dated[lot_shelf]].tolist(), used[dated[lot_shelf]].tolist(), strict=True):
        played[shelf][0].append((lots.from_s[lot], lots.until_s[lot], lots.quantity[lot]))
    for take in np.flatnonzero(dated[take_shelf] & ~np.isnan(take_s)).tolist():
        played[take_shelf[take]][1].append((take_s[take], quantity[take]))
    for shelf, (its_lots, its_takes) in played.items():
        lacking[shelf] = max(lacking[shelf], _lacking(its_lots, its_takes))

    def describe(shelf: int) -> str:
        location, resource = divmod(shelves[shelf], len(scenario.resources))
        return (
            f"of the {taken[shelf]:g} of {scenario.resources.code[resource]} taken at "
            f"{scenario.locations.code[location]}, {lacking[shelf]:g} is not there at the time"
        )

    yield from each("rule 3 (stock)", lacking > TOLERANCE_QTY * np.maximum(taken, 1), describe)


def scarce_goes_by_rank(replay: Replay) -> Faults:
    """No delivery goes to a lesser demand that would, just as it is, serve one that lacks stock.

    Stock may pass down when the fleet cannot bring it to the first in rank, and only a search can tell whether it
    could. A delivery to the same location within that demand's own times leaves no such doubt. The demands that
    production adds outrank the scenario's own, and stay out of this.
    """
    scenario, tasks, on_site = replay.scenario, replay.plan.tasks, replay.plan.on_site
    demands, lots, count = scenario.demands, scenario.lots, len(scenario.resources)
    brought = replay.on_time + replay.brought_late
    unused = np.bincount(lots.resource, lots.quantity, count) - np.bincount(demands.resource, brought, count)
    unloads, on_site = (
        replay.unloads & replay.open & ~replay.was_aboard,
        on_site.take(np.flatnonzero(replay.open_on_site)),
    )
    served = np.concatenate([tasks.demand[unloads], on_site.demand])
    begin_s = np.concatenate([replay.begin_s[unloads], on_site.seconds])
    done_s = np.concatenate([tasks.seconds[unloads], on_site.seconds])
    quantity, part = np.append(-tasks.quantity[unloads], on_site.quantity), goods.least_part(scenario, demands.resource)
    shelf = _shelves(replay, demands.location, demands.resource)
    by_shelf = np.argsort(shelf[served], kind="stable")
    sorted_shelves = shelf[served][by_shelf]

    robbed, (loader, source) = np.zeros(len(demands), dtype=bool), scenario.pinned
    own = len(demands) - (len(replay.plan.production.demands) if replay.plan.production else 0)
    for demand in np.flatnonzero((demands.quantity - brought > unused[demands.resource] + TOLERANCE_QTY)[:own]):
        rows = by_shelf[slice(*np.searchsorted(sorted_shelves, [shelf[demand], shelf[demand] + 1]))]
        priority, due_s = demands.priority[served[rows]], demands.due_s[served[rows]]
        lesser = np.where(
            priority == demands.priority[demand], due_s > demands.due_s[demand], priority < demands.priority[demand]
        )
        suits = (begin_s[rows] >= demands.earliest_s[demand]) & (done_s[rows] <= demands.due_s[demand])
        suits &= np.minimum(quantity[rows], demands.quantity[demand] - brought[demand]) >= part[demand] - TOLERANCE_QTY
        suits &= (loader[demand] < 0) & (source[demand] < 0)  # the rows do not say which lot an unloading is from
        robbed[demand] = (lesser & suits & (served[rows] < own)).any()
    yield from replay.demands_where(
        "rule 8 (ranking)", robbed, lambda _: "goes without, while a lesser one at its location gets the stock"
    )
