"""What the fleet as a whole could do, which is all that operations are sequenced by."""

from typing import NamedTuple

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.rules.calendars import Calendar, period_table
from planning.engine.rules.goods import HANDLING_S, KG, Goods, amount
from planning.engine.rules.load import full_loads
from planning.engine.rules.tolerances import EPSILON_COUNT
from planning.engine.rules.travel import drive_times
from planning.engine.rules.working_time import WorkingTime
from planning.engine.scenario import Scenario

SAMPLED = 12  # kinds of loader, besides those that alone can lift something
TYPICAL_M = 200.0
ABREAST = 2  # loaders that share a haul of several loads


class Hauls(NamedTuple):
    """The columns of `shop.Inputs` that bear these names."""

    service_s: Floats
    pace: Floats
    kg: Floats


class Fleet:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        working_time = WorkingTime(scenario)
        self.loaders, self.kinds = working_time.loaders(), _kinds(scenario)
        self.calendar = _any_at_work(scenario, working_time)

    def hauls(self, resource: Ints, quantity: Floats) -> Hauls:
        """Each quantity by the kind of loader that is quickest over a typical distance."""
        goods, (classes, cleared) = Goods.of(self.scenario, resource), self.scenario.clearance
        handling_s, table = amount(goods, HANDLING_S, quantity), goods.table()
        abreast = np.clip(cleared.sum(axis=1), 1, ABREAST)[classes[resource]]
        best = Hauls(np.full(len(resource), np.inf), np.zeros(len(resource)), np.zeros(len(resource)))
        for loader in self.kinds:
            load = full_loads(self.loaders[loader], table, quantity)
            able = cleared[classes[resource], loader] & (load > 0)
            trips = np.maximum(1, np.ceil(quantity / np.where(able, load, 1) - EPSILON_COUNT))
            rounds = np.ceil(trips / abreast)
            service_s, pace = handling_s * rounds / trips, drive_times(self.scenario, np.array(loader), 2 * rounds - 1)
            better = able & (service_s + pace * TYPICAL_M < best.service_s + best.pace * TYPICAL_M)
            kg = (2 * trips - 1) * self.scenario.loaders.tare_kg[loader] + amount(goods, KG, quantity)
            for column, values in zip(best, (service_s, pace, kg), strict=True):
                column[better] = values[better]
        return best


def _kinds(scenario: Scenario) -> list[int]:
    """A few loaders, of which one can lift whatever any can."""
    loaders, chosen = scenario.loaders, set[int]()
    largest_first = np.lexsort((-loaders.speed_m_s, *-loaders.capacity.T[::-1]))
    for cleared in scenario.clearance[1]:
        fleet = largest_first[cleared[largest_first]]
        while len(fleet):
            chosen.add(int(fleet[0]))
            fleet = fleet[(loaders.capacity[fleet] > loaders.capacity[fleet[0]]).any(axis=1)]
    figures = np.column_stack([loaders.speed_m_s, loaders.capacity])
    distinct = np.unique(figures, axis=0, return_index=True)[1][::-1]
    return sorted(chosen.union(distinct[:: len(distinct) // SAMPLED + 1].tolist()))


def _any_at_work(scenario: Scenario, working_time: WorkingTime) -> Calendar:
    """When any loader works. Without loaders, always."""
    loaders, calendars = scenario.loaders, working_time.numbered
    begins, ends = [np.zeros(0)], [np.zeros(0)]
    for number, from_s, until_s in set(zip(working_time.number.tolist(), loaders.from_s, loaders.until_s, strict=True)):
        periods = calendars[number].periods
        begins.append(np.maximum(periods["begin_s"], from_s))
        ends.append(np.minimum(periods["end_s"], until_s))
    begin_s, end_s = np.concatenate(begins), np.concatenate(ends)
    rows = np.flatnonzero(begin_s < end_s)
    if not len(rows):
        return calendars[0]
    rows = rows[np.argsort(begin_s[rows])]
    begin_s, end_s = begin_s[rows], np.maximum.accumulate(end_s[rows])
    opens = np.append(True, begin_s[1:] > end_s[:-1])
    return Calendar(period_table(begin_s[opens], end_s[np.roll(opens, -1)]))
