"""What the fleet as a whole could do, which is all that operations are sequenced by."""

from typing import NamedTuple

import numpy as np

from planning.engine.rules.calendars import Calendar, period_table
from planning.engine.scenario import Floats, Ints, Scenario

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
        self.kinds = _kinds(scenario)
        self.calendar = _working_time(scenario)

    def hauls(self, resource: Ints, quantity: Floats) -> Hauls:
        """Each quantity by the kind of loader that is quickest over a typical distance."""
        resources, loaders = self.scenario.resources, self.scenario.loaders
        classes, cleared = self.scenario.clearance
        weight_kg, volume_m3 = resources.weight_kg[resource], resources.volume_m3[resource]
        handling_s = quantity * (resources.load_s + resources.unload_s)[resource]
        abreast = np.clip(cleared.sum(axis=1), 1, ABREAST)[classes[resource]]
        best = Hauls(np.full(len(resource), np.inf), np.zeros(len(resource)), np.zeros(len(resource)))
        for loader in self.kinds:
            with np.errstate(divide="ignore"):
                load = np.minimum(loaders.capacity_kg[loader] / weight_kg, loaders.volume_m3[loader] / volume_m3)
            load = np.where(resources.divisible[resource], load, np.floor(load + 1e-9))
            able = cleared[classes[resource], loader] & (load > 0)
            trips = np.maximum(1, np.ceil(quantity / np.where(able, load, 1) - 1e-9))
            rounds = np.ceil(trips / abreast)
            service_s, pace = handling_s * rounds / trips, (2 * rounds - 1) / loaders.speed_m_s[loader]
            better = able & (service_s + pace * TYPICAL_M < best.service_s + best.pace * TYPICAL_M)
            kg = (2 * trips - 1) * loaders.tare_kg[loader] + quantity * weight_kg
            for column, values in zip(best, (service_s, pace, kg), strict=True):
                column[better] = values[better]
        return best


def _kinds(scenario: Scenario) -> list[int]:
    """A few loaders, of which one can lift whatever any can."""
    loaders, chosen = scenario.loaders, set[int]()
    strongest_first = np.lexsort((-loaders.speed_m_s, -loaders.volume_m3, -loaders.capacity_kg))
    for cleared in scenario.clearance[1]:
        fleet = strongest_first[cleared[strongest_first]]
        roomiest_m3 = np.maximum.accumulate(np.append(-1.0, loaders.volume_m3[fleet]))
        chosen.update(fleet[loaders.volume_m3[fleet] > roomiest_m3[:-1]].tolist())
    figures = np.column_stack([loaders.speed_m_s, loaders.capacity_kg, loaders.volume_m3])
    distinct = np.unique(figures, axis=0, return_index=True)[1][::-1]
    return sorted(chosen.union(distinct[:: len(distinct) // SAMPLED + 1].tolist()))


def _working_time(scenario: Scenario) -> Calendar:
    """When any loader works. Without loaders, always."""
    loaders, calendars = scenario.loaders, Calendar.all_of(scenario)
    begins, ends = [np.zeros(0)], [np.zeros(0)]
    for number, from_s, until_s in set(zip(loaders.calendar.tolist(), loaders.from_s, loaders.until_s, strict=True)):
        periods = calendars[number].periods
        begins.append(np.maximum(periods["begin_s"], from_s))
        ends.append(np.minimum(periods["end_s"], until_s))
    begin_s, end_s = np.concatenate(begins), np.concatenate(ends)
    rows = np.flatnonzero(begin_s < end_s)
    if not len(rows):
        return calendars[-1]
    rows = rows[np.argsort(begin_s[rows])]
    begin_s, end_s = begin_s[rows], np.maximum.accumulate(end_s[rows])
    opens = np.append(True, begin_s[1:] > end_s[:-1])
    return Calendar(period_table(begin_s[opens], end_s[np.roll(opens, -1)]))
