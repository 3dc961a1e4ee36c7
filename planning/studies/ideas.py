"""What might help each entry of the error log. An idea is only a guess until `remedies` has tried it."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from planning.engine.plan import Plan, Reason, Sentence
from planning.engine.scenario import DIMENSIONS, Floats, Ints, Scenario
from planning.engine.wording import gettext_noop, say
from planning.studies.entries import Entry
from planning.studies.fleets import carriers, copy_of, unit_loads
from planning.studies.trials import Edits
from plant.tables import Dataset

Key = TypeVar("Key", bound=Hashable)
Row = dict[str, Any]

ROUND_S = 300  # times move by whole multiples of this
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

ONE_LOADER = gettext_noop("One more loader like {loader} at {place}")
MORE_LOADERS = gettext_noop("{count} more loaders like {loader} at {place}")
STRONGER = gettext_noop("A loader at {place} that can carry {resource}, of {piece_kg} kg a piece")
ROOMIER = gettext_noop("A loader at {place} that can carry a container of {resource}, of {piece_kg} kg")
ONE_DOCK = gettext_noop("One more dock at {place}")
MORE_DOCKS = gettext_noop("{count} more docks at {place}")
STOCK = gettext_noop("{quantity} more of {resource} at {place}")
STOCK_ON_SITE = gettext_noop("{quantity} more of {resource}, right where it is needed")
EARLIER = gettext_noop("An arrival of {resource} at {place} at {new_at} instead of {old_at}")
KEPT = gettext_noop("No time limit on collecting {resource} at {place}")
LATER_DUE = gettext_noop("A due time {later_s} later at {place}")
LATER_ORDER = gettext_noop("A due time {later_s} later")
MORE_HOURS = gettext_noop("Work from {from_at} until {until_at} in the calendar {calendar}")
LONGER_SHIFT = gettext_noop("Keeping {loader} at work from {from_at} until {until_at}")


class Kind(StrEnum):
    LOADER = "loader"
    STRONGER_LOADER = "stronger_loader"
    DOCK = "dock"
    STOCK = "stock"
    ARRIVAL = "arrival"
    WORKING_TIME = "working_time"
    DUE_TIME = "due_time"


class Dose(NamedTuple):
    title: tuple[Sentence, ...]
    changes: Edits


@dataclass(frozen=True)
class Idea:
    kind: Kind
    entries: Sequence[Entry]
    doses: Callable[[], Iterator[Dose]]  # the mildest first


def _dose(template: str, rows: dict[str, list[Row]], **facts: str | float) -> Dose:
    return Dose(say(template, **facts), {"upsert": {table: some for table, some in rows.items() if some}})


def _lacking(entries: Sequence[Entry]) -> tuple[Ints, Floats]:
    return np.array([entry.resource for entry in entries]), np.array([entry.quantity for entry in entries])


def _commonest(values: Iterable[Key]) -> Key:
    return Counter(values).most_common(1)[0][0]


def _rounded_up(seconds: float) -> float:
    return math.ceil(seconds / ROUND_S) * ROUND_S


class Adviser:
    """`from_s` is the time before which nothing can be changed."""

    def __init__(self, dataset: Dataset, scenario: Scenario, plan: Plan, from_s: float) -> None:
        self.dataset, self.given, self.scenario, self.from_s = dataset, scenario, plan.delivers_for(scenario), from_s
        self.loaders = list(dataset.rows("loaders"))
        self.location_of = {code: location for location, code in enumerate(scenario.locations.code)}

    def ideas(self, entries: Sequence[Entry]) -> list[Idea]:
        """Those for the most entries come first, but moving due times, which mends nothing, comes last."""
        busy, far, queued = Reason.FLEET_BUSY, Reason.TOO_FAR, Reason.DOCK_QUEUE
        untimely, cut_off, misfit = Reason.STOCK_TOO_LATE, Reason.UNREACHABLE, Reason.FITS_NO_LOADER
        rules: list[
            tuple[Kind, set[Reason | None], Callable[[Entry], Hashable], Callable[[list[Entry]], Iterator[Dose]]]
        ] = [
            (Kind.LOADER, {busy}, self._area, self._loaders_in_area),
            (Kind.LOADER, {far, cut_off}, self._source, self._loaders_at_source),
            (Kind.STRONGER_LOADER, {misfit, cut_off}, self._uncarried, self._stronger_loader),
            (Kind.DOCK, {queued}, lambda entry: entry.facts.get("queue_location"), self._docks),
            (Kind.STOCK, {Reason.NO_STOCK, untimely}, self._stockable, self._stock),
            (Kind.ARRIVAL, {untimely}, lambda entry: (entry.resource, self._source(entry)), self._arrivals),
            (Kind.WORKING_TIME, {far, untimely}, self._time_off, self._more_hours),
            (Kind.WORKING_TIME, {far, busy}, self._absent_loader, self._longer_shift),
            (Kind.DUE_TIME, {busy, far, queued, untimely, None}, self._area, self._later_due),
        ]
        ideas = []
        for kind, reasons, key_of, doses in rules:
            groups = defaultdict(list)
            for entry in entries:
                if entry.reason in reasons and (key := key_of(entry)) is not None:
                    groups[entry.is_order, key].append(entry)
            ideas += [Idea(kind, group, partial(doses, group)) for group in groups.values()]
        return sorted(ideas, key=lambda idea: (idea.kind == Kind.DUE_TIME, -len(idea.entries)))

    def _moment(self, seconds: float) -> str:
        return self.scenario.settings.moment(seconds).isoformat()

    def _area(self, entry: Entry) -> str:
        """The facility, or else the location itself."""
        locations, facilities = self.scenario.locations, self.scenario.facilities
        facility = locations.facility[entry.location]
        return (
            locations.code[entry.location] if facility < 0 else facilities.name[facility] or facilities.code[facility]
        )

    def _source(self, entry: Entry) -> int | None:
        return self.location_of.get(entry.facts.get("source", ""))

    def _able(self, entries: Sequence[Entry]) -> np.ndarray:
        return carriers(self.scenario, *_lacking(entries))

    def _placed(self, location: int) -> Row:
        locations = self.scenario.locations
        return {"x": float(locations.entrance_x[location]), "y": float(locations.entrance_y[location])}

    def _loaders_in_area(self, entries: list[Entry]) -> Iterator[Dose]:
        return self._loaders(entries, _commonest(entry.location for entry in entries), self._area(entries[0]))

    def _loaders_at_source(self, entries: list[Entry]) -> Iterator[Dose]:
        code = entries[0].facts["source"]
        return self._loaders(entries, self.location_of[code], code)

    def _loaders(self, entries: list[Entry], location: int, place: str) -> Iterator[Dose]:
        """Of the kind that can carry most of them, and that the log names most often."""
        if not self.loaders:
            return
        named, able = Counter(entry.facts.get("loader") for entry in entries), self._able(entries).sum(axis=0)
        model = self.loaders[max(range(len(able)), key=lambda k: (able[k], named[self.loaders[k]["code"]]))]
        taken, copies = set(self.scenario.loaders.code), []
        name = f"{model['code']} ({model['name']})" if model["name"] else model["code"]
        for count in range(1, 5):
            copies.append(copy_of(model, taken, **self._placed(location)))
            taken.add(copies[-1]["code"])
            if count != 3:
                template = ONE_LOADER if count == 1 else MORE_LOADERS
                yield _dose(template, {"loaders": copies[:]}, count=count, loader=name, place=place)

    def _uncarried(self, entry: Entry) -> int | None:
        return None if self._able([entry]).any() else entry.resource

    def _stronger_loader(self, entries: list[Entry]) -> Iterator[Dose]:
        """The strongest loader, made fit for the piece or container. Its own weight grows as its capacity does."""
        if not self.loaders:
            return
        resource, goods = entries[0].resource, self.scenario.resources
        model = max(self.loaders, key=lambda row: row["capacity_kg"])
        size = dict(zip(DIMENSIONS, unit_loads(self.scenario, *_lacking(entries)).max(axis=0).tolist(), strict=True))
        capacity_kg = max(size["kg"], model["capacity_kg"])
        location = self._store(resource, entries[0].location)
        fit = {
            "capacity_kg": math.ceil(capacity_kg),
            "tare_kg": round(model["tare_kg"] * capacity_kg / model["capacity_kg"]),
            "volume_m3": model["volume_m3"] and max(model["volume_m3"], size["m3"]),
            "slots": model["slots"] and max(model["slots"], size["slots"]),
            "cargo_classes": "|".join(sorted({*model["cargo_classes"].split("|"), goods.cargo_class[resource]} - {""})),
        }
        row = copy_of(model, self.scenario.loaders.code, name="", **fit, **self._placed(location))
        place = self.scenario.locations.code[location]
        title, kg = (ROOMIER, size["kg"]) if goods.container[resource] >= 0 else (STRONGER, goods.weight_kg[resource])
        yield _dose(title, {"loaders": [row]}, place=place, resource=goods.code[resource], piece_kg=float(kg))

    def _docks(self, entries: list[Entry]) -> Iterator[Dose]:
        code = entries[0].facts["queue_location"]
        docks = int(self.scenario.locations.docks[self.location_of[code]])
        for count, template in ((1, ONE_DOCK), (2, MORE_DOCKS)):
            yield _dose(template, {"locations": [{"code": code, "docks": docks + count}]}, count=count, place=code)

    def _store(self, resource: int, near: int) -> int:
        """Where a resource is kept, or else a warehouse: the nearest."""
        locations, lots = self.given.locations, self.given.lots
        for places in (lots.location[lots.resource == resource], np.flatnonzero(locations.is_warehouse)):
            if len(places):
                away_m = np.hypot(locations.x[places] - locations.x[near], locations.y[places] - locations.y[near])
                return int(places[away_m.argmin()])
        return near

    def _stockable(self, entry: Entry) -> int | None:
        is_in_progress = entry.resource >= len(self.given.resources)
        return None if is_in_progress or not entry.quantity else entry.resource

    def _stock(self, entries: list[Entry]) -> Iterator[Dose]:
        """As arrivals, because a row of stock would also change the past."""
        resource, codes, goods = entries[0].resource, self.scenario.locations.code, self.scenario.resources
        taken = set(self.dataset.tables["arrivals"]["code"])

        def arrivals(quantities: dict[int, float]) -> dict[str, list[Row]]:
            free = (code for number in range(1, 2**62) if (code := f"EXTRA-{resource + 1}-{number}") not in taken)
            lot = {"resource": goods.code[resource], "time": self._moment(self.from_s)}
            rows = [{"code": next(free), "location": codes[at], "quantity": q, **lot} for at, q in quantities.items()]
            return {"arrivals": rows}

        needed = defaultdict[int, float](float)
        for entry in entries:
            needed[entry.location] += entry.quantity
        store, total = self._store(resource, entries[0].location), sum(needed.values())
        facts: Row = {"quantity": total, "unit": goods.unit[resource], "resource": goods.code[resource]}
        yield _dose(STOCK, arrivals({store: total}), place=codes[store], **facts)
        if set(needed) != {store}:
            yield _dose(STOCK_ON_SITE, arrivals(needed), **facts)

    def _arrivals(self, entries: list[Entry]) -> Iterator[Dose]:
        facts, resource = entries[0].facts, self.scenario.resources.code[entries[0].resource]
        place, start = facts.get("source"), self.scenario.settings.start
        rows = [row for row in self.dataset.rows("arrivals") if (row["location"], row["resource"]) == (place, resource)]
        if ending := [{"code": row["code"], "collect_by": None} for row in rows if row["collect_by"]]:
            yield _dose(KEPT, {"arrivals": ending}, resource=resource, place=facts["source"])
        old_s = facts.get("from_at", 0.0)
        coming = [row["code"] for row in rows if abs((row["time"] - start).total_seconds() - old_s) < 1]
        if not coming or old_s <= self.from_s:
            return
        late_s = _rounded_up(max(entry.facts.get("late_s", old_s) for entry in entries))
        for new_s in dict.fromkeys(max(old_s - sooner_s, self.from_s) for sooner_s in (late_s, late_s + 1800, old_s)):
            moved = [{"code": code, "time": self._moment(new_s)} for code in coming]
            yield _dose(
                EARLIER, {"arrivals": moved}, resource=resource, place=facts["source"], new_at=new_s, old_at=old_s
            )

    def _time_off(self, entry: Entry) -> tuple[str, float] | None:
        return (entry.facts["calendar"], entry.facts["off_at"]) if "off_at" in entry.facts else None

    def _more_hours(self, entries: list[Entry]) -> Iterator[Dose]:
        """A further shift: the last hour before the first due time if that will do, else the whole time off."""
        facts, dues = entries[0].facts, [entry.due_s for entry in entries]
        until_s = min(facts.get("on_at", math.inf), _rounded_up(max(dues)) + ROUND_S)
        for from_s in dict.fromkeys(max(facts["off_at"], at_s) for at_s in (min(dues) - 3600, until_s - 23 * 3600)):
            begin, end = (self.scenario.settings.moment(seconds) for seconds in (from_s, until_s))
            hours = {"days": WEEKDAYS[begin.weekday()], "begin": f"{begin:%H:%M}", "end": f"{end:%H:%M}"}
            rows = {"shifts": [{"calendar": facts["calendar"], **hours}]}
            yield _dose(MORE_HOURS, rows, calendar=facts["calendar"], from_at=from_s, until_at=until_s)

    def _absent_loader(self, entry: Entry) -> int | None:
        """Of those that could carry it but are not available at its due time, the one that misses it least."""
        loaders, due_s = self.scenario.loaders, entry.due_s
        gap_s = np.maximum(due_s - loaders.until_s, np.where(loaders.from_s > 0, loaders.from_s + 1800 - due_s, 0))
        absent = np.flatnonzero(self._able([entry])[0] & (gap_s > 0))
        return int(absent[gap_s[absent].argmin()]) if len(absent) else None

    def _longer_shift(self, entries: list[Entry]) -> Iterator[Dose]:
        loaders, k, dues = self.scenario.loaders, self._absent_loader(entries[0]), [entry.due_s for entry in entries]
        assert k is not None, "entries are grouped by it"
        from_s = min(float(loaders.from_s[k]), max(min(dues) - 3600, self.from_s))
        until_s = _rounded_up(max(dues)) + 1800
        row: Row = {"code": loaders.code[k], "available_from": self._moment(from_s)}
        if loaders.until_s[k] < math.inf:
            until_s = max(until_s, float(loaders.until_s[k]))
            row["available_until"] = self._moment(until_s)
        yield _dose(LONGER_SHIFT, {"loaders": [row]}, loader=loaders.code[k], from_at=from_s, until_at=until_s)

    def _later_due(self, entries: list[Entry]) -> Iterator[Dose]:
        if entries[0].is_order:
            entries = [entry for entry in entries if "late_s" in entry.facts]  # the others are never done
        late = sorted(_rounded_up(entry.facts.get("late_s", 1800)) or ROUND_S for entry in entries)
        dues = {entry.code: entry.due_s for entry in entries}
        for later_s in dict.fromkeys((late[len(late) // 2], late[-1], 2 * late[-1] + 1800) if late else ()):
            rows = [{"code": code, "due": self._moment(due_s + later_s)} for code, due_s in dues.items()]
            if entries[0].is_order:
                yield _dose(LATER_ORDER, {"orders": rows}, later_s=later_s)
            else:
                yield _dose(LATER_DUE, {"demands": rows}, later_s=later_s, place=self._area(entries[0]))
