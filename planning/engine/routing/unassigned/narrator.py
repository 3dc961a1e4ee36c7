"""Chooses the sentences of the error log, and gives them their facts."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planning.engine.columns import Floats
from planning.engine.plan import Reason, Sentence
from planning.engine.records import group_starts
from planning.engine.routing.routes import Routes, late_rows, out_times
from planning.engine.routing.unassigned import sentences
from planning.engine.rules.eligibility import carriers
from planning.engine.rules.goods import HANDLING_S, Goods, amount, unit_line
from planning.engine.rules.load import changes, holds
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.rules.working_time import WorkingTime
from planning.engine.scenario import DIMENSIONS, Scenario
from planning.engine.terrain import Terrain
from planning.engine.wording import say

Detail = tuple[Sentence, ...]


class Finding(NamedTuple):
    """A row of `findings.FINDING`."""

    quantity: float
    lot: int
    out_s: float
    loader: int
    spare_loader: int
    off_loader: int
    queue_location: int
    queue_from_s: float
    queue_s: float


class Narrator:
    def __init__(self, scenario: Scenario, terrain: Terrain, routes: Routes) -> None:
        self.terrain = terrain
        self.scenario, self.routes = scenario, routes
        self.demands, self.resources, self.loaders = scenario.demands, scenario.resources, scenario.loaders
        self.codes, self.working_time = scenario.locations.code, WorkingTime(scenario)
        self.carriers, self.pin = carriers(scenario), scenario.pinned[0]
        self.out_s = out_times(scenario, routes.lines)
        self.unloads = np.flatnonzero(routes.lines.quantity < 0)
        self.unloaded_s = self.out_s[self.unloads]
        self.first_unload = group_starts(routes.lines.loader[self.unloads], len(self.loaders))
        self.total = np.bincount(scenario.lots.resource, scenario.lots.quantity, len(self.resources))
        self.asked = np.bincount(self.demands.resource, self.demands.quantity, len(self.resources))

    @cached_property
    def _last_late_s(self) -> Floats:
        lines, on_site = self.routes.lines, self.routes.on_site
        late_line, late_on_site = late_rows(self.scenario, lines.demand, self.out_s, on_site)
        late_line, last_s = late_line & (lines.quantity < 0), np.zeros(len(self.demands))
        np.maximum.at(last_s, lines.demand[late_line], self.out_s[late_line])
        np.maximum.at(last_s, on_site.demand[late_on_site], on_site.seconds[late_on_site])
        return last_s

    def no_stock(self, demand: int, quantity: float) -> Detail:
        resource = self.demands.resource[demand]
        code, unit, total = self.resources.code[resource], self.resources.unit[resource], self.total[resource]
        if total > TOLERANCE_QTY:
            cause = say(
                sentences.TOO_LITTLE,
                resource=code,
                total_quantity=total,
                asked_quantity=self.asked[resource],
                unit=unit,
            )
        else:
            cause = say(sentences.NONE_AT_ALL, resource=code)
        return cause + say(sentences.SUPPLY, quantity=quantity, unit=unit, due_at=self.demands.due_s[demand])

    def source_runs_out(self, demand: int) -> Detail:
        lots, resources, source = self.scenario.lots, self.resources, self.scenario.pinned[1][demand]
        resource, quantity = self.demands.resource[demand], self.demands.quantity[demand]
        total = lots.quantity[(lots.resource == resource) & (lots.location == source)].sum()
        template = (
            sentences.NONE_THERE
            if not total
            else sentences.TOO_LITTLE_THERE
            if total < quantity
            else sentences.TAKEN_THERE
        )
        names = {"source": self.codes[source], "resource": resources.code[resource], "unit": resources.unit[resource]}
        return say(sentences.TO_SOURCE, source=names["source"]) + say(
            template, **names, total_quantity=total, quantity=quantity
        )

    def pins(self, demand: int) -> Detail:
        k, source = self.pin[demand], self.scenario.pinned[1][demand]
        detail = say(sentences.TO_SOURCE, source=self.codes[source]) if source >= 0 else ()
        return (
            say(sentences.TO_LOADER, loader=self.loaders.code[k]) + detail + self._time_out(demand, k)
            if k >= 0
            else detail
        )

    def _time_out(self, demand: int, k: int) -> Detail:
        """The loader's first closure between the replan, or the demand's earliest time, and the due time."""
        closures, code = self.scenario.closures, self.loaders.code[k]
        from_s = self.demands.earliest_s[demand] if k == self.pin[demand] else self.scenario.outset.at_s
        rows = np.flatnonzero(
            (closures.loader == k) & (closures.from_s < self.demands.due_s[demand]) & (closures.until_s > from_s)
        )
        for row in rows[np.argsort(closures.from_s[rows])]:
            if closures.until_s[row] == math.inf:
                return say(sentences.OUT_FOR_GOOD, loader=code, from_at=closures.from_s[row])
            return say(sentences.OUT, loader=code, from_at=closures.from_s[row], until_at=closures.until_s[row])
        return ()

    def _of_fleet(self, demand: int, of_all: str, of_pinned: str, **facts: str | float) -> Detail:
        """A sentence about every loader, or about the only one that the demand may have."""
        k = self.pin[demand]
        return say(of_all, **facts) if k < 0 else say(of_pinned, **facts | {"loader": self.loaders.code[k]})

    def brought_late(self, demand: int, quantity: float) -> Detail:
        out_s, unit = self._last_late_s[demand], self.resources.unit[self.demands.resource[demand]]
        late_s = out_s - self.demands.due_s[demand]
        return say(sentences.BROUGHT_LATE, quantity=quantity, unit=unit, out_at=out_s, late_s=late_s)

    def cause(self, demand: int, reason: Reason, quantity: float, finding: Finding | None) -> Detail:
        resource = self.demands.resource[demand]
        if not len(self.loaders) and reason in (Reason.FITS_NO_LOADER, Reason.UNREACHABLE):
            return say(sentences.NO_LOADERS)
        if finding is None:
            return self._misfit(demand)
        source = self.codes[self.scenario.lots.location[finding.lot]]
        match reason:
            case Reason.UNREACHABLE:
                location = self.codes[self.demands.location[demand]]
                code = self.resources.code[resource]
                return self._of_fleet(
                    demand, sentences.NO_WAY, sentences.PIN_NO_WAY, resource=code, source=source, location=location
                )
            case Reason.STOCK_TOO_LATE:
                cause = self._lot_span(demand, source, finding) + self._time_off(demand, finding)
                return cause + self._earliest(demand, quantity, source, finding)
            case Reason.TOO_FAR:
                return self._too_far(demand, quantity, source, finding)
            case Reason.DOCK_QUEUE:
                return self._queue(source, finding)
        return self._busy(demand, source, finding)

    def _queue(self, source: str, finding: Finding) -> Detail:
        closures, location, since_s = self.scenario.closures, finding.queue_location, finding.queue_from_s
        closed = (closures.location == location) & (closures.until_s > since_s)
        for row in np.flatnonzero(closed & (closures.from_s < since_s + finding.queue_s)):
            facts = {"location": self.codes[location], "from_at": closures.from_s[row]}
            until_s = closures.until_s[row]
            return (
                say(sentences.CLOSED_FOR_GOOD, **facts)
                if until_s == math.inf
                else say(sentences.CLOSED, **facts, until_at=until_s)
            )
        return say(
            sentences.QUEUE,
            loader=self.loaders.code[finding.loader],
            source=source,
            queue_location=self.codes[location],
            queue_s=finding.queue_s,
            queue_at=since_s,
            docks=self.scenario.locations.docks[location],
        )

    def _misfit(self, demand: int) -> Detail:
        """The first dimension in which none of the loaders that pass the earlier ones will do."""
        resource, fleet = self.demands.resource[demand], self.carriers.cleared[self.carriers.group[demand]]
        code, cargo_class = self.resources.code[resource], self.resources.cargo_class[resource]
        if not fleet.any():
            return self._of_fleet(
                demand, sentences.NOT_CLEARED, sentences.PIN_NOT_CLEARED, resource=code, cargo_class=cargo_class
            )
        goods = Goods.for_demands(self.scenario, np.array([demand]))
        quantity = unit_line(goods, self.demands.quantity[[demand]])
        for name, limits, size in zip(DIMENSIONS, self.loaders.capacity.T, changes(goods, quantity)[0], strict=True):
            k = int(np.argmax(np.where(fleet, limits, -1)))
            if not (fleet := fleet & holds(limits, size)).any():
                facts = {"loader": self.loaders.code[k], f"piece_{name}": size, f"limit_{name}": limits[k]}
                return self._of_fleet(demand, *sentences.too_much(name, goods.row(0)), resource=code, **facts)
        raise AssertionError(f"{code} fits a loader")

    def _lot_span(self, demand: int, source: str, finding: Finding) -> Detail:
        lots, code = self.scenario.lots, self.resources.code[self.demands.resource[demand]]
        from_s, until_s = lots.from_s[finding.lot], lots.until_s[finding.lot]
        due_s = self.demands.due_s[demand]
        if until_s == math.inf or from_s > due_s >= 0:
            return say(sentences.COMES_LATE, resource=code, source=source, from_at=from_s, due_at=due_s)
        if from_s == 0:
            return say(sentences.GOES_EARLY, resource=code, source=source, until_at=until_s)
        return say(sentences.WRONG_SPAN, resource=code, source=source, from_at=from_s, until_at=until_s, due_at=due_s)

    def _too_far(self, demand: int, quantity: float, source: str, finding: Finding) -> Detail:
        due_s, earliest_s = self.demands.due_s[demand], self.demands.earliest_s[demand]
        detail, location = self._time_off(demand, finding), self.codes[self.demands.location[demand]]
        if due_s < 0:
            detail = say(sentences.OVERDUE, due_at=due_s)
        elif due_s <= earliest_s <= self.scenario.outset.at_s and earliest_s > 0:
            detail = say(sentences.PAST_DUE, due_at=due_s, replan_at=earliest_s)
        elif earliest_s >= due_s and earliest_s > 0:
            detail = say(sentences.NO_WINDOW, earliest_at=earliest_s, due_at=due_s)
        return detail + (
            self._earliest(demand, quantity, source, finding)
            or self._of_fleet(demand, sentences.NO_SHIFT, sentences.PIN_NO_SHIFT, source=source, location=location)
        )

    def _time_off(self, demand: int, finding: Finding) -> Detail:
        """If a calendar or a closure is the obstacle: its last time off before the due time."""
        k, due_s = finding.off_loader, self.demands.due_s[demand]
        if k < 0:
            return ()
        if road := self._road_closed(demand, self.scenario.lots.location[finding.lot]):
            return road
        closure = self._time_out(demand, k)
        if closure or self.loaders.calendar[k] < 0:
            return () if k == self.pin[demand] else closure
        names = {"loader": self.loaders.code[k], "calendar": self.scenario.calendars[self.loaders.calendar[k]]}
        periods = self.working_time.of(k).periods
        off_s, on_s = np.append(0, periods["end_s"]), np.append(periods["begin_s"], math.inf)
        before = np.flatnonzero((off_s <= due_s) & (off_s < on_s))
        if len(before) and on_s[before[-1]] == math.inf:
            return say(sentences.NO_MORE_WORK, **names, off_at=off_s[before[-1]])
        if len(before) and finding.out_s < math.inf:
            return say(sentences.TIME_OFF, **names, off_at=off_s[before[-1]], on_at=on_s[before[-1]])
        return say(sentences.NO_PERIOD, **names)

    def _road_closed(self, demand: int, source: int) -> Detail:
        """The last closure before the due time that makes the haul longer."""
        terrain, goal = self.terrain, self.demands.location[demand]
        closed = terrain.closed[terrain.closed["from_s"] < self.demands.due_s[demand]]
        longer = terrain.distances(source + closed["copy"], goal + closed["copy"]) > terrain.distances(source, goal) + 1
        for from_s, until_s in closed[longer][["from_s", "until_s"]][-1:].tolist():
            if until_s == math.inf:
                return say(sentences.ROAD_CLOSED_FOR_GOOD, source=self.codes[source], from_at=from_s)
            return say(sentences.ROAD_CLOSED, source=self.codes[source], from_at=from_s, until_at=until_s)
        return ()

    def _earliest(self, demand: int, quantity: float, source: str, finding: Finding) -> Detail:
        if finding.out_s == math.inf:
            return ()
        resources, resource = self.resources, self.demands.resource[demand]
        late_s = finding.out_s - self.demands.due_s[demand]
        if finding.loader < 0:
            return say(sentences.EARLIEST_ON_SITE, out_at=finding.out_s, late_s=late_s)
        one_piece = quantity <= 1 and not resources.divisible[resource]
        template = (
            sentences.EARLIEST
            if one_piece or not amount(Goods.for_demands(self.scenario, np.array([demand])), HANDLING_S, quantity).any()
            else sentences.EARLIEST_PART
        )
        loader = self.loaders.code[finding.loader]
        return say(template, out_at=finding.out_s, late_s=late_s, source=source, loader=loader)

    def _busy(self, demand: int, source: str, finding: Finding) -> Detail:
        k, due_s, lines = finding.loader, self.demands.due_s[demand], self.routes.lines
        if k < 0:
            return say(sentences.UNUSED_ON_SITE, out_at=finding.out_s)
        detail = say(sentences.IF_IDLE, loader=self.loaders.code[k], source=source, out_at=finding.out_s)
        if finding.spare_loader >= 0:
            return detail + say(sentences.ROOM_LEFT, loader=self.loaders.code[finding.spare_loader])
        first, end = self.first_unload[k], self.first_unload[k + 1]
        if first < end:
            line = self.unloads[first + max(int(self.unloaded_s[first:end].searchsorted(due_s + 1)) - 1, 0)]
            if lines.demand[line] == demand:
                detail += say(sentences.BUSY_WITH_SAME, due_at=due_s)
            else:
                other, location = self.demands.code[lines.demand[line]], self.codes[lines.location[line]]
                detail += say(sentences.BUSY_WITH, other=other, other_location=location, other_at=self.out_s[line])
        return detail + self._of_fleet(demand, sentences.ADD_LOADER, sentences.LIFT_PIN, due_at=due_s)
