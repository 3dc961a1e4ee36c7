"""What an idle fleet with free docks could do for one piece of a demand."""

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.rules.tolerances import EPSILON_LOAD, TOLERANCE_S
from planning.engine.scenario import Scenario
from planning.engine.validation import goods
from planning.engine.validation.replay import Replay
from planning.engine.validation.working_time import next_stretch

TRIED_LOTS = 60  # per plan: each costs a search of the site, so a long error log is sampled


def carriers(scenario: Scenario, resource: int, quantity: float, pinned: int = -1) -> Flags:
    """The loaders that may and can carry so much in one line. Only the `pinned`, if one is."""
    resources, loaders = scenario.resources, scenario.loaders
    size = goods.sizes(scenario, np.array([resource]), np.array([quantity]))
    able: Flags = np.all(size <= loaders.capacity + EPSILON_LOAD, axis=1)
    if name := resources.cargo_class[resource]:
        able &= np.array([name in classes for classes in loaders.cargo_classes], dtype=bool)
    return able if pinned < 0 else able & (np.arange(len(loaders)) == pinned)


class IdleFleet:
    def __init__(self, replay: Replay) -> None:
        self._replay, self._budget = replay, TRIED_LOTS

    def afford(self, lots: Ints) -> bool:
        self._budget -= max(len(lots), 1)
        return self._budget >= 0

    def spare_s(self, demand: int, lots: Ints) -> tuple[Floats, Floats]:
        """Per lot, the best loader's margin on its tightest limit. Below 0, none could bring a piece on time.

        A trip that just misses a period loses hours, so there are two margins: with periods a little shorter than
        they are, and a little longer.
        """
        scenario, ground, apron_m = self._replay.scenario, self._replay.ground, self._replay.apron_m
        loaders, demands = scenario.loaders, scenario.demands
        resource, goal, due_s = demands.resource[demand], demands.location[demand], demands.due_s[demand]
        source, from_s, until_s = scenario.lots.location[lots], scenario.lots.from_s[lots], scenario.lots.until_s[lots]
        earliest_s, piece = demands.earliest_s[demand], float(goods.least_line(scenario, resource))
        fleet = np.flatnonzero(carriers(scenario, resource, piece, scenario.pinned[0][demand]))[:, None]
        speed_m_s, home = loaders.speed_m_s[fleet], ground.first_home + fleet

        def metres(a: Ints, b: Ints, within_m: float) -> Floats:
            a, b = np.broadcast_arrays(a, b)
            return ground.metres(a.ravel(), b.ravel(), np.full(a.size, within_m)).reshape(a.shape)

        # The arrays from here on are [loader, lot].
        reach_m = (max(due_s, 0) + 2 * TOLERANCE_S) * speed_m_s.max(initial=0)
        fetch_s = (metres(home, source, reach_m) + apron_m[source]) / speed_m_s
        haul_s = (metres(source, goal, reach_m) + apron_m[goal]) / speed_m_s
        returns, back_m = loaders.returns[fleet], np.zeros(fleet.shape)
        back_m[returns] = metres(goal, home[returns], np.inf)
        back_s, source_way_s, goal_way_s = back_m / speed_m_s, apron_m[source] / speed_m_s, apron_m[goal] / speed_m_s
        loading_s, handled_s = goods.handling_s(scenario, np.full(2, resource), np.array([piece, -piece]))
        unloading_s = handled_s + goal_way_s
        on_site_s = np.where(
            source == goal, np.minimum(max(due_s, 0), until_s) - np.maximum(from_s, earliest_s), -np.inf
        )

        def margin_s(leeway_s: float) -> Floats:
            def begin_s(free_s: Floats, drive_s: Floats, open_s: Floats | float, stay_s: Floats) -> Floats:
                depart_s = np.maximum(free_s, open_s - drive_s)
                return next_stretch(scenario, fleet, depart_s, drive_s + stay_s, leeway_s) + drive_s

            load_s = begin_s(loaders.from_s[fleet], fetch_s, from_s, loading_s + source_way_s)
            loaded_s = load_s + loading_s
            out_s = begin_s(loaded_s + source_way_s, haul_s, earliest_s, unloading_s) + unloading_s
            # A loader can also hold a piece inside the dock, from before its lot closes until the demand opens.
            held_s = np.maximum(loaded_s, earliest_s) + unloading_s
            unbroken = next_stretch(scenario, fleet, loaded_s, held_s - loaded_s, leeway_s) == loaded_s
            out_s = np.where((source == goal) & unbroken, held_s, out_s)
            done_s = np.where(returns, begin_s(out_s, back_s, 0.0, np.zeros(1)), out_s)
            spare_s = np.minimum(np.minimum(due_s - out_s, until_s - load_s), loaders.until_s[fleet] - done_s)
            return np.maximum(on_site_s, np.where(np.isnan(spare_s), -np.inf, spare_s).max(axis=0, initial=-np.inf))

        with np.errstate(invalid="ignore"):  # no limit, less a time that never comes
            return margin_s(-TOLERANCE_S), margin_s(TOLERANCE_S)
