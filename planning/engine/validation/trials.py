"""What an idle fleet with free docks could do for one piece of a demand."""

import numpy as np

from planning.engine.plan import TOLERANCE_S
from planning.engine.scenario import Flags, Floats, Ints, Scenario
from planning.engine.validation.replay import Replay

TRIED_LOTS = 60  # per plan: each costs a search of the site, so a long error log is sampled


def carriers(scenario: Scenario, resource: int) -> Flags:
    """The loaders that may and can carry a piece, or any part of what is divisible."""
    resources, loaders = scenario.resources, scenario.loaders
    able = resources.weight_kg[resource] <= loaders.capacity_kg + 1e-9
    able &= resources.volume_m3[resource] <= loaders.volume_m3 + 1e-9
    able |= resources.divisible[resource]
    if name := resources.cargo_class[resource]:
        able &= np.array([name in classes for classes in loaders.cargo_classes], dtype=bool)
    return able


class IdleFleet:
    def __init__(self, replay: Replay) -> None:
        self._replay, self._budget = replay, TRIED_LOTS

    def afford(self, lots: Ints) -> bool:
        self._budget -= max(len(lots), 1)
        return self._budget >= 0

    def spare_s(self, demand: int, lots: Ints) -> Floats:
        """Per lot, the best loader's margin on its tightest limit. Below 0, none could bring a piece on time."""
        scenario, ground, apron_m = self._replay.scenario, self._replay.ground, self._replay.apron_m
        loaders, resources, demands = scenario.loaders, scenario.resources, scenario.demands
        resource, goal, due_s = demands.resource[demand], demands.location[demand], demands.due_s[demand]
        source, from_s, until_s = scenario.lots.location[lots], scenario.lots.from_s[lots], scenario.lots.until_s[lots]
        earliest_s, piece = demands.earliest_s[demand], 0.0 if resources.divisible[resource] else 1.0
        fleet = np.flatnonzero(carriers(scenario, resource))[:, None]
        speed_m_s, home = loaders.speed_m_s[fleet], ground.first_home + fleet

        def metres(a: Ints, b: Ints, within_m: float) -> Floats:
            a, b = np.broadcast_arrays(a, b)
            return ground.metres(a.ravel(), b.ravel(), np.full(a.size, within_m)).reshape(a.shape)

        # The arrays from here on are [loader, lot].
        reach_m = (max(due_s, 0) + 2 * TOLERANCE_S) * speed_m_s.max(initial=0)
        # A loader can also hold a piece inside the dock, from before its lot closes until the demand opens.
        haul_m = np.where(source == goal, 0.0, apron_m[source] + metres(source, goal, reach_m) + apron_m[goal])
        load_s = np.maximum(
            loaders.from_s[fleet] + (metres(home, source, reach_m) + apron_m[source]) / speed_m_s, from_s
        )
        unload_s = np.maximum(load_s + piece * resources.load_s[resource] + haul_m / speed_m_s, earliest_s)
        out_s = unload_s + piece * resources.unload_s[resource] + apron_m[goal] / speed_m_s
        returns, back_m = loaders.returns[fleet], np.zeros(fleet.shape)
        back_m[returns] = metres(goal, home[returns], np.inf)
        done_s = out_s + back_m / speed_m_s
        with np.errstate(invalid="ignore"):  # no limit, less a time that never comes
            margin_s = np.minimum(np.minimum(due_s - out_s, until_s - load_s), loaders.until_s[fleet] - done_s)
        hauled_s = np.where(np.isnan(margin_s), -np.inf, margin_s).max(axis=0, initial=-np.inf)
        on_site_s = np.minimum(max(due_s, 0), until_s) - np.maximum(from_s, earliest_s)
        return np.maximum(np.where(source == goal, on_site_s, -np.inf), hauled_s)
