"""Which of a plan's tasks are past: done, or begun and not to be called off."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from planning.engine.actuals import Actuals
from planning.engine.columns import Flags, Floats, Ints, Texts, renumbered
from planning.engine.options import Unsupported
from planning.engine.plan import Action, OnSite, Plan, Tasks
from planning.engine.routing import with_quantities
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import Scenario
from planning.engine.wording import worded

LINES = (Action.LOAD, Action.UNLOAD)


class Interruption(NamedTuple):
    """A visit that a loader had set out for, and will not make."""

    row: int  # its `arrive`
    at_s: float  # when the loader stops


@dataclass(frozen=True, eq=False)
class Frozen:
    """Rows are those of the old plan, and their columns point into the new scenario."""

    tasks: Tasks  # all, with the quantities that were really handled
    is_past: Flags
    homeward: Flags  # the `end` rows that their loaders have set out for
    interruptions: dict[int, Interruption]  # by loader
    on_site: OnSite  # only the past ones
    on_site_is_past: Flags
    reports: Flags  # the rows of loaders that report


def freeze(
    scenario: Scenario, plan: Plan, planned_for: Scenario, at_s: float, actuals: Actuals, *, by_clock: bool
) -> Frozen:
    """Both scenarios are those of the deliveries. Unless `by_clock`, only reports add to the past."""
    old = plan.tasks
    loader = renumbered(planned_for.loaders.code, scenario.loaders.code)[old.loader]
    location = renumbered(planned_for.locations.code, scenario.locations.code)[old.location]
    demand = renumbered(planned_for.demands.code, scenario.demands.code)
    tasks = replace(old, loader=loader, location=location, demand=demand[old.demand])
    visits = _Visits(plan, planned_for, at_s, actuals, by_clock)
    interruptions = visits.interrupt(scenario, tasks)
    is_past = visits.is_past & (old.action != Action.END)
    is_past &= np.bincount(old.loader, is_past)[old.loader] > 1  # a `start` alone is not worth keeping
    is_past[[visits.first[stop.row] for stop in interruptions.values()]] = True

    on_site_is_past = ((plan.on_site.seconds <= at_s) & by_clock) | (plan.past.on_site if plan.past else False)
    on_site = plan.on_site.take(np.flatnonzero(on_site_is_past))
    named = is_past | np.isin(np.arange(len(old)), [stop.row for stop in interruptions.values()])
    _require(planned_for.loaders.code, old.loader[named & (loader < 0)], "loader", "closures")
    _require(planned_for.locations.code, old.location[named & (location < 0)], "location", "closures")
    served = np.append(old.demand[is_past & (old.demand >= 0)], on_site.demand)
    _require(planned_for.demands.code, served[demand[served] < 0], "demand", "cancellations")
    tasks = with_quantities(scenario, tasks, _handled(old, is_past, actuals))
    homeward = visits.is_past & (old.action == Action.END)
    on_site = replace(on_site, demand=demand[on_site.demand])
    return Frozen(tasks, is_past, homeward, interruptions, on_site, on_site_is_past, visits.reports)


def _require(codes: Texts, missing: Ints, kind: str, table: str) -> None:
    if len(missing := missing[missing >= 0]):
        raise Unsupported(
            worded(
                "Work that is done or begun names the {kind} {code}, which the scenario no longer has. Put it back, "
                "and take it out of use by a row in `{table}`.",
                kind=kind,
                code=codes[missing[0]],
                table=table,
            )
        )


class _Visits:
    """A visit here is a row that drives, or a `start`, with the rows that follow from it."""

    def __init__(self, plan: Plan, planned_for: Scenario, at_s: float, actuals: Actuals, by_clock: bool) -> None:
        tasks = plan.tasks
        self.tasks, self.at_s = tasks, at_s
        rows = np.arange(len(tasks))
        opens = np.isin(tasks.action, (Action.START, Action.ARRIVE, Action.HALT, Action.END))
        self.opener = np.maximum.accumulate(np.where(opens, rows, 0))
        self.closer = np.searchsorted(self.opener, self.opener, side="right") - 1
        self.first = np.maximum.accumulate(np.where(tasks.action == Action.START, rows, 0))
        self.is_done = np.isin(rows, list(actuals.done))
        reported = self.is_done | np.isin(rows, list(actuals.begun))
        by_code = np.array([code in actuals.reporting for code in planned_for.loaders.code], np.bool_)
        self.reports = by_code[tasks.loader] | np.isin(tasks.loader, tasks.loader[reported])

        depart_s = np.where(tasks.action == Action.END, np.roll(tasks.seconds, 1), tasks.depart_s)
        begun = reported | ((depart_s <= at_s) & ~self.reports & by_clock) | (plan.past.tasks if plan.past else False)
        furthest = np.zeros(len(tasks), np.int64)
        np.maximum.at(furthest, self.first[begun], self.closer[begun])
        self.is_past = rows <= furthest[self.first]
        # A loader that reports goes home once it has reported its last line.
        self.is_past |= (tasks.action == Action.END) & np.roll(self.is_done, 1)

    def interrupt(self, scenario: Scenario, tasks: Tasks) -> dict[int, Interruption]:
        """Take back what closures have kept loaders from doing."""
        closures, found = scenario.closures, dict[int, Interruption]()
        for row in np.argsort(closures.from_s, kind="stable").tolist():
            loader, location = closures.loader[row], closures.location[row]
            span = float(closures.from_s[row]), float(closures.until_s[row])
            if loader >= 0 and span[0] <= self.at_s:
                self._stop_loader(tasks, np.flatnonzero(self.is_past & (tasks.loader == loader)), span, found)
            elif location >= 0:
                heading = self.is_past & (tasks.location == location) & (tasks.action == Action.ARRIVE)
                for arrive in np.flatnonzero(heading).tolist():
                    self._turn_away(tasks, arrive, span, found)
        return found

    def _stop_loader(self, tasks: Tasks, rows: Ints, span: tuple[float, float], found: dict[int, Interruption]) -> None:
        from_s, until_s = span
        settled = rows[self.is_done[rows] | np.isin(tasks.action[rows], (Action.HALT, Action.SET_DOWN))]
        lines = rows[(rows > settled.max(initial=-1)) & np.isin(tasks.action[rows], (*LINES, Action.END))]
        depart_s = np.nan_to_num(tasks.depart_s[self.opener[lines]], nan=-np.inf)
        unconfirmed = self.reports[lines] & (until_s > self.at_s) & (self.opener[lines] >= self._last_visit(rows))
        unconfirmed &= tasks.action[lines] != Action.END  # nobody reports coming home
        hit = lines[((tasks.seconds[lines] > from_s + TOLERANCE_S) & (depart_s < until_s)) | unconfirmed]
        if len(hit):
            line, arrive = int(hit[0]), int(self.opener[hit[0]])
            self._take_back(line if line > arrive + 2 else arrive, found, tasks)
            if line == arrive + 2 and tasks.depart_s[arrive] < from_s:
                found[int(tasks.loader[line])] = Interruption(arrive, min(from_s, float(tasks.seconds[arrive])))

    def _last_visit(self, rows: Ints) -> int:
        return int(rows[self.tasks.action[rows] == Action.ARRIVE].max(initial=0))

    def _turn_away(self, tasks: Tasks, arrive: int, span: tuple[float, float], found: dict[int, Interruption]) -> None:
        closer = self.closer[arrive]
        enter_s, leave_s = tasks.enter_s[arrive + 1], tasks.seconds[closer]
        own = np.flatnonzero(self.is_past & (self.first == self.first[arrive]))
        if not self.is_past[arrive] or self._last_visit(own) != arrive or self.is_done[arrive : closer + 1].any():
            return
        if np.isin(tasks.action[own[own > arrive]], (Action.HALT, Action.SET_DOWN)).any():
            return
        if enter_s > self.at_s and enter_s < span[1] and leave_s > span[0]:
            self._take_back(arrive, found, tasks)
            found[int(tasks.loader[arrive])] = Interruption(arrive, float(tasks.seconds[arrive]))

    def _take_back(self, row: int, found: dict[int, Interruption], tasks: Tasks) -> None:
        self.is_past[row : np.searchsorted(self.first, self.first[row], side="right")] = False
        found.pop(int(tasks.loader[row]), None)


def _handled(tasks: Tasks, is_past: Flags, actuals: Actuals) -> Floats:
    """The quantities as reported. A loader unloads no more than it has."""
    quantity = tasks.quantity.copy()
    changed = [row for row, done in actuals.done.items() if abs(abs(quantity[row]) - done) > TOLERANCE_QTY]
    for loader, demand in {(tasks.loader[row], tasks.demand[row]) for row in changed}:
        aboard = 0.0
        for row in np.flatnonzero(is_past & (tasks.loader == loader) & (tasks.demand == demand)).tolist():
            wanted = actuals.done.get(row, abs(quantity[row]))
            quantity[row] = wanted if tasks.action[row] == Action.LOAD else 0.0 - min(wanted, aboard)
            aboard += quantity[row]
    return quantity
