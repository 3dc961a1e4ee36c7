"""The words of the error log: what stands in the way, in figures, and what would help."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planning.engine.plan import CRUMB, Reason, Sentence
from planning.engine.records import group_starts
from planning.engine.routing.routes import Routes, out_times
from planning.engine.routing.unassigned.leftovers import late_rows
from planning.engine.rules.working_time import WorkingTime
from planning.engine.scenario import Floats, Scenario
from planning.engine.wording import gettext_noop, say

NONE_AT_ALL = gettext_noop("There is no {resource} in stock, and no arrival of it is expected.")
TOO_LITTLE = gettext_noop(
    "Stock and arrivals of {resource} come to {total_quantity}, and its demands to {asked_quantity}."
)
SUPPLY = gettext_noop("Supply {quantity} more in time for {due_at}.")
NO_LOADERS = gettext_noop("The plant has no loaders.")
NOT_CLEARED = gettext_noop("{resource} is of cargo class {cargo_class}, which no loader may carry.")
TOO_HEAVY = gettext_noop(
    "One piece of {resource} weighs {piece_kg} kg; the strongest loader that may carry it, {loader}, "
    "lifts {limit_kg} kg."
)
TOO_LARGE = gettext_noop(
    "One piece of {resource} takes {piece_m3} m³; the roomiest loader that can lift it, {loader}, holds {limit_m3} m³."
)
NO_WAY = gettext_noop(
    "No loader that can lift {resource} has a way to {source}, where it lies, and on to {location}. "
    "Check the roads, their directions and the obstacles."
)
COMES_LATE = gettext_noop("{resource} arrives at {source} only at {from_at}, too late for {due_at}.")
GOES_EARLY = gettext_noop(
    "The {resource} at {source} must be collected by {until_at}; no loader can do that and deliver it on time."
)
WRONG_SPAN = gettext_noop(
    "The {resource} at {source} can be collected only from {from_at} until {until_at}, "
    "which allows no delivery by {due_at}."
)
OVERDUE = gettext_noop("It was due at {due_at}, before the plan starts.")
NO_WINDOW = gettext_noop("Unloading may not begin before {earliest_at}, and must be over by {due_at}.")
EARLIEST = gettext_noop("The earliest delivery is {out_at}, {late_s} late, from {source} by {loader}.")
EARLIEST_PART = gettext_noop(
    "The earliest delivery of any part of it is {out_at}, {late_s} late, from {source} by {loader}."
)
EARLIEST_ON_SITE = gettext_noop("It can be set aside on site at {out_at}, {late_s} late.")
NO_SHIFT = gettext_noop(
    "No loader can collect it from {source} while it lies there, bring it to {location} and, if it must return, "
    "be back within its shift."
)
TIME_OFF = gettext_noop(
    "{loader} could be on time but for its calendar {calendar}, which has time off from {off_at} until {on_at}."
)
NO_MORE_WORK = gettext_noop(
    "{loader} could be on time but for its calendar {calendar}, which has no working time after {off_at}."
)
NO_PERIOD = gettext_noop(
    "{loader} could be on time but for its calendar {calendar}: each trip with its visit, and any drive home, "
    "must fit into one working period."
)
QUEUE = gettext_noop(
    "{loader} could bring it from {source} on time, but would queue at {queue_location} for {queue_s} from "
    "{queue_at}. Docks there: {docks}."
)
IF_IDLE = gettext_noop("If it had nothing else to do, {loader} could deliver from {source} by {out_at}.")
BUSY_WITH = gettext_noop("It is needed for {other}, which it unloads at {other_location} at {other_at}.")
BUSY_WITH_SAME = gettext_noop("It is already hauling for this demand, and cannot bring more by {due_at}.")
ADD_LOADER = gettext_noop("No route has room for it: add a loader, or move the due time of {due_at}.")
ROOM_LEFT = gettext_noop(
    "{loader} appears to have room for some of it, which this run did not use: plan again with the default method "
    "and more time."
)
UNUSED_ON_SITE = gettext_noop("It lies on site from {out_at}, but this run did not set it aside in time.")
BROUGHT_LATE = gettext_noop("The plan brings {quantity} late, by {out_at}, {late_s} after the due time.")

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
    def __init__(self, scenario: Scenario, routes: Routes) -> None:
        self.scenario, self.routes = scenario, routes
        self.demands, self.resources, self.loaders = scenario.demands, scenario.resources, scenario.loaders
        self.codes, self.working_time = scenario.locations.code, WorkingTime(scenario)
        self.out_s = out_times(scenario, routes.lines)
        self.unloads = np.flatnonzero(routes.lines.quantity < 0)
        self.unloaded_s = self.out_s[self.unloads]
        self.first_unload = group_starts(routes.lines.loader[self.unloads], len(self.loaders))
        self.total = np.bincount(scenario.lots.resource, scenario.lots.quantity, len(self.resources))
        self.asked = np.bincount(self.demands.resource, self.demands.quantity, len(self.resources))

    @cached_property
    def _last_late_s(self) -> Floats:
        late_line, late_on_site = late_rows(self.scenario, self.routes)
        last_s, on_site = np.zeros(len(self.demands)), self.routes.on_site
        np.maximum.at(last_s, self.routes.lines.demand[late_line], self.out_s[late_line])
        np.maximum.at(last_s, on_site.demand[late_on_site], on_site.seconds[late_on_site])
        return last_s

    def no_stock(self, demand: int, quantity: float) -> Detail:
        resource = self.demands.resource[demand]
        code, unit, total = self.resources.code[resource], self.resources.unit[resource], self.total[resource]
        if total > CRUMB:
            cause = say(TOO_LITTLE, resource=code, total_quantity=total, asked_quantity=self.asked[resource], unit=unit)
        else:
            cause = say(NONE_AT_ALL, resource=code)
        return cause + say(SUPPLY, quantity=quantity, unit=unit, due_at=self.demands.due_s[demand])

    def brought_late(self, demand: int, quantity: float) -> Detail:
        out_s, unit = self._last_late_s[demand], self.resources.unit[self.demands.resource[demand]]
        late_s = out_s - self.demands.due_s[demand]
        return say(BROUGHT_LATE, quantity=quantity, unit=unit, out_at=out_s, late_s=late_s)

    def cause(self, demand: int, reason: Reason, quantity: float, finding: Finding | None) -> Detail:
        resource = self.demands.resource[demand]
        if not len(self.loaders) and reason in (Reason.FITS_NO_LOADER, Reason.UNREACHABLE):
            return say(NO_LOADERS)
        if finding is None:
            return self._misfit(resource)
        source = self.codes[self.scenario.lots.location[finding.lot]]
        match reason:
            case Reason.UNREACHABLE:
                location = self.codes[self.demands.location[demand]]
                return say(NO_WAY, resource=self.resources.code[resource], source=source, location=location)
            case Reason.STOCK_TOO_LATE:
                cause = self._lot_span(demand, source, finding) + self._time_off(demand, finding)
                return cause + self._earliest(demand, quantity, source, finding)
            case Reason.TOO_FAR:
                return self._too_far(demand, quantity, source, finding)
            case Reason.DOCK_QUEUE:
                return say(
                    QUEUE,
                    loader=self.loaders.code[finding.loader],
                    source=source,
                    queue_location=self.codes[finding.queue_location],
                    queue_s=finding.queue_s,
                    queue_at=finding.queue_from_s,
                    docks=self.scenario.locations.docks[finding.queue_location],
                )
        return self._busy(demand, source, finding)

    def _misfit(self, resource: int) -> Detail:
        resources, loaders = self.resources, self.loaders
        cargo_class, cleared = self.scenario.clearance
        code, kg, fleet = resources.code[resource], resources.weight_kg[resource], cleared[cargo_class[resource]]
        if not fleet.any():
            return say(NOT_CLEARED, resource=code, cargo_class=resources.cargo_class[resource])
        strong = fleet & (loaders.capacity_kg >= kg)
        if not strong.any():
            k = int(np.argmax(loaders.capacity_kg * fleet))
            return say(TOO_HEAVY, resource=code, piece_kg=kg, loader=loaders.code[k], limit_kg=loaders.capacity_kg[k])
        k, m3 = int(np.argmax(np.where(strong, loaders.volume_m3, -1))), resources.volume_m3[resource]
        return say(TOO_LARGE, resource=code, piece_m3=m3, loader=loaders.code[k], limit_m3=loaders.volume_m3[k])

    def _lot_span(self, demand: int, source: str, finding: Finding) -> Detail:
        lots, code = self.scenario.lots, self.resources.code[self.demands.resource[demand]]
        from_s, until_s = lots.from_s[finding.lot], lots.until_s[finding.lot]
        due_s = self.demands.due_s[demand]
        if until_s == math.inf or from_s > due_s >= 0:
            return say(COMES_LATE, resource=code, source=source, from_at=from_s, due_at=due_s)
        if from_s == 0:
            return say(GOES_EARLY, resource=code, source=source, until_at=until_s)
        return say(WRONG_SPAN, resource=code, source=source, from_at=from_s, until_at=until_s, due_at=due_s)

    def _too_far(self, demand: int, quantity: float, source: str, finding: Finding) -> Detail:
        due_s, earliest_s = self.demands.due_s[demand], self.demands.earliest_s[demand]
        detail = self._time_off(demand, finding)
        if due_s < 0:
            detail = say(OVERDUE, due_at=due_s)
        elif earliest_s >= due_s and earliest_s > 0:
            detail = say(NO_WINDOW, earliest_at=earliest_s, due_at=due_s)
        return detail + (
            self._earliest(demand, quantity, source, finding)
            or say(NO_SHIFT, source=source, location=self.codes[self.demands.location[demand]])
        )

    def _time_off(self, demand: int, finding: Finding) -> Detail:
        """If a calendar is the obstacle: its last time off before the due time."""
        k, due_s = finding.off_loader, self.demands.due_s[demand]
        if k < 0:
            return ()
        names = {"loader": self.loaders.code[k], "calendar": self.scenario.calendars[self.loaders.calendar[k]]}
        periods = self.working_time.of(k)
        off_s, on_s = np.append(0, periods["end_s"]), np.append(periods["begin_s"], math.inf)
        before = np.flatnonzero((off_s <= due_s) & (off_s < on_s))
        if len(before) and on_s[before[-1]] == math.inf:
            return say(NO_MORE_WORK, **names, off_at=off_s[before[-1]])
        if len(before) and finding.out_s < math.inf:
            return say(TIME_OFF, **names, off_at=off_s[before[-1]], on_at=on_s[before[-1]])
        return say(NO_PERIOD, **names)

    def _earliest(self, demand: int, quantity: float, source: str, finding: Finding) -> Detail:
        if finding.out_s == math.inf:
            return ()
        resources, resource = self.resources, self.demands.resource[demand]
        late_s = finding.out_s - self.demands.due_s[demand]
        if finding.loader < 0:
            return say(EARLIEST_ON_SITE, out_at=finding.out_s, late_s=late_s)
        one_piece = quantity <= 1 and not resources.divisible[resource]
        template = (
            EARLIEST if one_piece or resources.load_s[resource] + resources.unload_s[resource] == 0 else EARLIEST_PART
        )
        loader = self.loaders.code[finding.loader]
        return say(template, out_at=finding.out_s, late_s=late_s, source=source, loader=loader)

    def _busy(self, demand: int, source: str, finding: Finding) -> Detail:
        k, due_s, lines = finding.loader, self.demands.due_s[demand], self.routes.lines
        if k < 0:
            return say(UNUSED_ON_SITE, out_at=finding.out_s)
        detail = say(IF_IDLE, loader=self.loaders.code[k], source=source, out_at=finding.out_s)
        if finding.spare_loader >= 0:
            return detail + say(ROOM_LEFT, loader=self.loaders.code[finding.spare_loader])
        first, end = self.first_unload[k], self.first_unload[k + 1]
        if first < end:
            line = self.unloads[first + max(int(self.unloaded_s[first:end].searchsorted(due_s + 1)) - 1, 0)]
            if lines.demand[line] == demand:
                detail += say(BUSY_WITH_SAME, due_at=due_s)
            else:
                other, location = self.demands.code[lines.demand[line]], self.codes[lines.location[line]]
                detail += say(BUSY_WITH, other=other, other_location=location, other_at=self.out_s[line])
        return detail + say(ADD_LOADER, due_at=due_s)
