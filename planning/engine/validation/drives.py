"""How long each drive is: the shortest way, round the roads that are closed at any time during it."""

import numpy as np

from planning.engine.columns import Flags, Floats
from planning.engine.plan import Action, Plan
from planning.engine.rules.tolerances import TOLERANCE_S
from planning.engine.scenario import Scenario
from planning.engine.validation.ground import Ground, barred


def lasting_closures(scenario: Scenario, plan: Plan) -> Flags:
    """Those that are in force from the plan's first open moment on."""
    closures = scenario.closures
    return (closures.from_s <= (plan.past.at_s if plan.past else 0)) & np.isinf(closures.until_s)


class Drives:
    """`ground` is without the roads of the lasting closures. The arrays have an entry for each row that drives."""

    def __init__(self, scenario: Scenario, plan: Plan, ground: Ground, is_open: Flags) -> None:
        tasks, self.scenario, self.ground = plan.tasks, scenario, ground
        self.rows = rows = np.flatnonzero(np.isin(tasks.action, (Action.ARRIVE, Action.HALT, Action.END)))
        place = np.where(tasks.location < 0, ground.first_home + tasks.loader, tasks.location)
        self.a, self.b, self.open = place[rows - 1], place[rows], is_open[rows]
        self.ends, self.speed_m_s = tasks.action[rows] == Action.END, scenario.loaders.speed_m_s[tasks.loader[rows]]
        self.until_s, self.stated_m = tasks.seconds[rows], tasks.leg_m[rows]
        self.taken_s = self.until_s - np.where(self.ends, tasks.seconds[rows - 1], tasks.depart_s[rows])
        self.within_m = (np.maximum(self.taken_s, 0) + 2 * TOLERANCE_S) * self.speed_m_s
        self.lasting, closures = lasting_closures(scenario, plan), scenario.closures
        self.passing = (closures.road >= 0) & ~self.lasting & (closures.until_s > (plan.past.at_s if plan.past else 0))

    def metres(self) -> Floats:
        """inf if the way is far longer than the time taken allows."""
        metres = self.ground.metres(self.a, self.b, self.within_m)
        if self.passing.any():
            metres = np.where(self.open, self._round_closures(metres), metres)
        # A frozen drive may have gone by roads as they were then, or have been cut short. Old plans do not say how far.
        slower_s = self.taken_s - metres / self.speed_m_s
        by_time = ~self.open & ((slower_s < -TOLERANCE_S) | (~self.ends & (slower_s > TOLERANCE_S)))
        metres = np.where(by_time, self.taken_s * self.speed_m_s, metres)
        return np.where(~self.open & np.isfinite(self.stated_m), self.stated_m, metres)

    def _round_closures(self, open_m: Floats) -> Floats:
        """A drive may also go round closures that it does not meet, as those of format 1 went round all."""
        closures = self.scenario.closures
        driven_m = np.where(self.ends, open_m, self.taken_s * self.speed_m_s)
        driven_m = np.where(np.isfinite(self.stated_m), self.stated_m, driven_m)
        from_s, until_s = (self.until_s - driven_m / self.speed_m_s)[:, None], self.until_s[:, None]

        def met(margin_s: float) -> Flags:
            return self.passing & (closures.from_s < until_s + margin_s) & (closures.until_s > from_s - margin_s)

        least_m = open_m.copy()
        sets, which = np.unique(met(-TOLERANCE_S), axis=0, return_inverse=True)
        for number in np.flatnonzero(sets.any(axis=1)):
            rows = which.ravel() == number
            least_m[rows] = np.maximum(open_m[rows], self._without(sets[number], rows))
        slack_m = TOLERANCE_S * self.speed_m_s
        may = (driven_m > least_m + slack_m) & met(TOLERANCE_S).any(axis=1)
        if (doubtful := (np.abs(driven_m - least_m) > slack_m) & ~may).any():
            round_all_m = self._without(self.passing, doubtful)  # which may be shorter: a closed road has no direction
            spare_m, meets_one = driven_m[doubtful] - round_all_m, met(0)[doubtful].any(axis=1)
            may[doubtful] = (spare_m >= -slack_m[doubtful]) & ((spare_m <= slack_m[doubtful]) | meets_one)
        return np.where(may, driven_m, least_m)

    def _without(self, closures: Flags, rows: Flags) -> Floats:
        ground = Ground(barred(self.scenario, closures | self.lasting))
        return ground.metres(self.a[rows], self.b[rows], self.within_m[rows])
