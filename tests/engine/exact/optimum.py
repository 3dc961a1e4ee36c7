"""The least transport work with which a tiny plant gets every demand on time. It shares no code with the search.

Every choice of lots, loaders, order of lines, whole quantities and order at the docks is covered, except:

- plans with more splits than `Optimum.splits`. A split is a parcel beyond the fewest that can serve the plant;
- fractions of a unit, even of a divisible resource;
- splits that only shift handling in time: a loader that unloads a part of what it holds for a demand, takes twice
  from one lot for one unloading, or tops up from a lot that holds enough for all the demands of its resource;
- leaving a dock and coming straight back to it, and hauling a lot to the location where it lies.
"""

from functools import cache
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from planning.engine.plan import Plan
from planning.engine.terrain import Terrain
from tests.engine.exact.bounds import MOST_DEMANDS, MOST_PARCELS, NODE, ON_SITE, SLACK, Model
from tests.engine.exact.itineraries import Line, dock_metres, on_site_s, plan_from
from tests.engine.exact.tree import descend

MOST_LOTS, MOST_LOADERS = 40, 4
# A node has at most a child for each lot and pair of gaps; the stack holds the children of one path, and a spare set.
STACK_NODES = (MOST_PARCELS + 2) * MOST_LOTS * (2 * MOST_PARCELS + MOST_LOADERS) ** 2 // 2


class Optimum(NamedTuple):
    plan: Plan | None  # None: no plan was found that meets every demand
    parcels: int  # no plan of up to so many parcels is better
    splits: int  # those beyond the fewest that any plan needs; -1 if the effort ran out before anything was proved


def is_tiny(scenario):
    lots = np.isin(scenario.lots.resource, scenario.demands.resource).sum()
    whole = (scenario.demands.quantity % 1 == 0).all()
    return (
        whole
        and 0 < len(scenario.demands) <= MOST_DEMANDS
        and lots <= MOST_LOTS
        and len(scenario.loaders) <= MOST_LOADERS
    )


def find_optimum(scenario, *, splits=3, most_parcels=MOST_PARCELS, effort=np.inf):
    """Allow one more parcel at a time, up to `splits` beyond the fewest, or until `effort` nodes are spent."""
    if not is_tiny(scenario):
        raise ValueError(
            f"the exact solver takes 1 to {MOST_DEMANDS} demands for whole units, "
            f"{MOST_LOTS} lots of their resources and {MOST_LOADERS} loaders"
        )
    solver, proved, fewest = _Solver(scenario, effort), 0, None
    for parcels in range(len(scenario.demands), min(most_parcels, MOST_PARCELS) + 1):
        if not all(solver.explore(counts) for counts in solver.cuts(parcels)):
            break
        proved = parcels
        fewest = fewest or (parcels if solver.plan else None)
        if fewest and parcels >= fewest + splits:
            break
    return Optimum(solver.plan, proved, proved - fewest if fewest else -1)


def _table(**columns):
    return np.rec.fromarrays(list(columns.values()), names=list(columns), aligned=True).view(np.ndarray)


def units_lifted(scenario):
    """[demand, loader]: how much of the demand's resource the empty loader takes, up to the demand's quantity."""
    resources, loaders, resource = scenario.resources, scenario.loaders, scenario.demands.resource
    cargo_class, cleared = scenario.clearance
    with np.errstate(divide="ignore"):
        by_weight = loaders.capacity_kg / resources.weight_kg[resource, None]
        by_volume = loaders.volume_m3 / resources.volume_m3[resource, None]
    units = np.minimum(by_weight, by_volume)
    units = np.where(resources.divisible[resource, None], units, np.floor(units + SLACK))
    return np.minimum(units, scenario.demands.quantity[:, None]) * cleared[cargo_class[resource]]


def _model(scenario, terrain, kept):
    """The plant as the kernels see it, with only the lots `kept`."""
    lots, demands, loaders, resources = scenario.lots, scenario.demands, scenario.loaders, scenario.resources
    locations, place = np.unique(np.concatenate([lots.location[kept], demands.location]), return_inverse=True)
    source, goal, resource = place[: len(kept)], place[len(kept) :], demands.resource
    metres = dock_metres(scenario, terrain, locations)
    start = len(locations) + np.arange(len(loaders))
    held, lifts = lots.quantity[kept].astype(np.int64), units_lifted(scenario).astype(np.int64)
    matches = resource[:, None] == lots.resource[kept]
    hauls = matches & (goal[:, None] != source)
    in_time = [[on_site_s(scenario, demand, lot) is not None for lot in kept] for demand in range(len(demands))]
    lies_ready = matches & np.array(in_time, bool)
    largest = np.where(hauls, np.minimum(held, lifts.max(axis=1, initial=0)[:, None]), held * lies_ready)
    return Model(
        metres=metres,
        loaders=_table(
            start=start,
            end=start + len(loaders),
            s_per_m=1 / loaders.speed_m_s,
            kg=loaders.capacity_kg,
            m3=loaders.volume_m3,
            tare_kg=loaders.tare_kg,
            from_s=loaders.from_s,
            until_s=loaders.until_s,
        ),
        lots=_table(place=source, quantity=held, from_s=lots.from_s[kept], until_s=lots.until_s[kept]),
        demands=_table(
            place=goal,
            quantity=demands.quantity.astype(np.int64),
            rivalry=np.bincount(resource, demands.quantity)[resource],  # all that is asked of its resource
            largest=largest.max(axis=1, initial=0),
            nearest_m=np.where(hauls | lies_ready, metres[np.ix_(source, goal)].T, np.inf).min(axis=1, initial=np.inf),
            kg=resources.weight_kg[resource],
            m3=resources.volume_m3[resource],
            load_s=resources.load_s[resource],
            unload_s=resources.unload_s[resource],
            earliest_s=demands.earliest_s,
            due_s=demands.due_s,
            apron_m=scenario.locations.apron_m[demands.location],
        ),
        lifts=lifts,
        hauls=hauls,
        lies_ready=lies_ready,
        carried_m=np.zeros(MOST_PARCELS),
        sums=np.zeros((2, MOST_LOTS), np.int64),
    )


class _Solver:
    def __init__(self, scenario, effort):
        self.scenario, self.terrain, self.effort = scenario, Terrain(scenario), float(effort)
        lots = scenario.lots
        self.kept = np.flatnonzero(np.isin(lots.resource, scenario.demands.resource) & (lots.quantity >= 1))
        self.model = _model(scenario, self.terrain, self.kept)
        self.stack, self.tally = np.zeros(STACK_NODES, NODE), np.zeros(1, np.int64)
        self.plan, self.work = None, np.inf
        self._stock_allows = cache(self._stock_allows)

    def cuts(self, parcels):
        """Each way to share so many parcels among the demands that sizes and stock allow."""
        demands, resource = self.model.demands, self.scenario.demands.resource
        fewest = -(-demands["quantity"] // np.maximum(demands["largest"], 1))
        if parcels < fewest.sum() or not demands["largest"].all():
            return
        rivals = [np.flatnonzero(resource == kind) for kind in np.unique(resource)]
        for more in combinations_with_replacement(range(len(demands)), parcels - fewest.sum()):
            counts = fewest + np.bincount(np.array(more, int), minlength=len(demands))
            groups = (tuple(zip(group, counts[group], strict=True)) for group in rivals)
            if (counts <= demands["quantity"]).all() and all(map(self._stock_allows, groups)):
                yield counts

    def _stock_allows(self, counts):
        """Hall's condition on the (demand, parcels) of one resource, which the tree would find anew on each route."""
        model = self.model
        held, wanted = model.lots["quantity"].tolist(), [model.demands["quantity"][demand] for demand, _ in counts]
        sources = [np.flatnonzero(model.hauls[demand] | model.lies_ready[demand]).tolist() for demand, _ in counts]
        choices = [combinations(lots, min(count, len(lots))) for lots, (_, count) in zip(sources, counts, strict=True)]
        groups = [group for size in range(len(counts)) for group in combinations(range(len(counts)), size + 1)]

        def covers(choice, group):
            return sum(held[lot] for lot in {lot for d in group for lot in choice[d]}) >= sum(wanted[d] for d in group)

        return any(all(covers(choice, group) for group in groups) for choice in product(*choices))

    def explore(self, counts):
        """Go through all plans with these counts of parcels. False if the effort ran out first."""
        self.stack[1] = np.zeros((), NODE)
        self.stack["missing"][1, : len(counts)] = counts
        top, found = 2, True
        while found:
            top, found = descend(self.model, self.stack, top, self.work, self.tally, self.effort)
            # Queues cost no work, so the tree ignores docks, and a plan that they would make late is passed over here.
            if found and (plan := self._plan(self.stack[0])):
                self.plan, self.work = plan, float(self.stack[0]["bound"])
        return top == 1

    def _plan(self, node):
        parcels = [
            Line(int(node["demand"][p]), int(self.kept[node["lot"][p]]), float(node["least"][p]))
            for p in range(node["parcels"])
        ]
        itineraries = {}
        for line in node["order"][: node["lines"]].tolist():
            parcel = parcels[line >> 1]
            signed = parcel._replace(quantity=-parcel.quantity) if line & 1 else parcel
            itineraries.setdefault(int(node["loader"][line >> 1]), []).append(signed)
        on_site = [parcel for p, parcel in enumerate(parcels) if node["loader"][p] == ON_SITE]
        return plan_from(self.scenario, self.terrain, itineraries, on_site)
