"""Which stations are of any use, where some goods cannot be moved or some ways are missing.

A pass forwards keeps the locations that a job's inputs can reach, and a pass backwards those from which its product can
go on. That is exact where each job feeds one other. A batch for jobs that exclude each other serves those it can.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from planning.engine.columns import Flags, Ints
from planning.engine.production.scheduling.shop import Shop

Spots = frozenset[int]  # locations


class Reach(NamedTuple):
    pools: list[Ints]  # lists of stations
    pool: Ints  # per job
    glue: Ints  # per job: a number shared by jobs that must be at one location, or -1
    hopeless: Flags


def reach(shop: Shop, used: Ints) -> Reach:
    """`used` holds every location of a station or an input."""
    jobs, count = shop.jobs, len(shop.stations) + 1
    keys, pool = np.unique(jobs.first_station * count + jobs.end_station, return_inverse=True)
    pools = [np.arange(*divmod(key, count)) for key in keys.tolist()]
    zones = _Zones(shop, used)
    if len(zones.members) <= 1 and np.isfinite(shop.inputs.service_s).all():
        return Reach(pools, pool, np.full(len(jobs), -1), np.zeros(len(jobs), np.bool_))
    narrowing = _Narrowing(shop, zones, [frozenset(shop.stations.location[rows].tolist()) for rows in pools], pool)
    narrowing.forwards()
    narrowing.backwards()
    group = np.array([narrowing.group(job) for job in range(len(jobs))])
    kinds: dict[tuple[int, Spots], int] = {}
    pairs = zip(pool.tolist(), group.tolist(), strict=True)
    pool = np.array([kinds.setdefault((whole, narrowing.spots[leader]), len(kinds)) for whole, leader in pairs])
    pools = [pools[whole][np.isin(shop.stations.location[pools[whole]], list(spots))] for whole, spots in kinds]
    return Reach(pools, pool, np.where(np.bincount(group)[group] > 1, group, -1), np.array(narrowing.hopeless))


class _Zones:
    """Within a zone there is a way from every location to every other. Answers are kept, since jobs ask alike."""

    def __init__(self, shop: Shop, used: Ints) -> None:
        self.members: list[Ints] = []
        self._zone = np.zeros(len(shop.scenario.locations), np.int64)
        self._terrain, left = shop.terrain, used
        while len(left):
            inside = np.isfinite(shop.terrain.distances(left[0], left) + shop.terrain.distances(left, left[0]))
            self._zone[left[inside]] = len(self.members)
            self.members.append(left[inside])
            left = left[~inside]
        self.after, self.before, self.last = cache(self._after), cache(self._before), cache(self._last)
        self._leads = cache(self._table)

    def _table(self) -> Flags:
        heads = np.array([members[0] for members in self.members])
        return np.isfinite(self._terrain.distances(heads[:, None], heads))

    def _after(self, spots: Spots, sources: Spots) -> Spots:
        """Those of `spots` that some source has a way to."""
        return self._among(spots, np.asarray(self._leads()[self._of(sources)].any(axis=0)))

    def _before(self, spots: Spots, targets: Spots) -> Spots:
        return self._among(spots, np.asarray(self._leads()[:, self._of(targets)].any(axis=1)))

    def _last(self, spots: Spots) -> Spots:
        """Those of `spots` in the zone that most of them have a way to."""
        zones, counts = np.unique(self._zone[list(spots)], return_counts=True)
        best = zones[np.argmax(counts @ self._leads()[np.ix_(zones, zones)])]
        return self._among(spots, np.arange(len(self.members)) == best)

    def _of(self, spots: Spots) -> Ints:
        return np.unique(self._zone[list(spots)])

    def _among(self, spots: Spots, wanted: Flags) -> Spots:
        listed = np.array(list(spots), np.int64)
        kept = listed[wanted[self._zone[listed]]]
        return spots if len(kept) == len(spots) else frozenset(kept.tolist())


class _Narrowing:
    """Jobs that are glued together form a group, whose locations stand with its leader."""

    def __init__(self, shop: Shop, zones: _Zones, whole: list[Spots], pool: Ints) -> None:
        inputs = shop.inputs
        self.zones, self.both = zones, cache(frozenset.intersection)
        self.spots = [whole[number] for number in pool.tolist()]
        self.leader = list(range(len(pool)))
        self.hopeless: list[bool] = np.isinf(shop.jobs.release_s).tolist()
        self.wanted: list[bool] = shop.jobs.is_goal.tolist()
        self.needs: list[list[tuple[int, int, bool]]] = [[] for _ in self.leader]
        columns = (inputs.job, inputs.producer, inputs.location, np.isinf(inputs.service_s), np.isinf(inputs.ready_s))
        for job, producer, location, fixed, never in zip(*(column.tolist() for column in columns), strict=True):
            self.needs[job].append((producer, location, fixed))
            self.hopeless[job] |= never and producer < 0

    def group(self, job: int) -> int:
        while self.leader[job] != job:
            self.leader[job] = self.leader[self.leader[job]]
            job = self.leader[job]
        return job

    def forwards(self) -> None:
        for job, needs in enumerate(self.needs):
            spots = self.spots[job]
            for producer, location, fixed in needs:
                self.hopeless[job] |= producer >= 0 and self.hopeless[producer]
                sources = frozenset([location]) if producer < 0 else self.spots[self.group(producer)]
                spots = self.both(spots, sources) if fixed else self.zones.after(spots, sources)
            self.hopeless[job] |= not spots
            if not self.hopeless[job]:
                self.spots[job] = spots
                for producer, _, fixed in needs:
                    if fixed and producer >= 0:
                        self.leader[self.group(producer)] = job

    def backwards(self) -> None:
        for job in reversed(range(len(self.needs))):
            if self.hopeless[job] or not self.wanted[job]:
                continue
            group, made = self.group(job), [producer for producer, _, _ in self.needs[job] if producer >= 0]
            glued = group != job or any(self.group(producer) == group for producer in made)
            # Producers choose one by one, so they must agree beforehand on a zone in which to meet.
            targets = self.zones.last(self.spots[group]) if glued or len(made) > 1 else self.spots[group]
            if glued:
                self.spots[group] = targets
            for producer in made:
                source, self.wanted[producer] = self.group(producer), True
                self.spots[source] = self.zones.before(self.spots[source], targets) or self.spots[source]
