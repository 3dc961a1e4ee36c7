"""The ledger laid over one plan: what is reported of its work, and how far each loader has come.

A report may be about another plan, for phones send late. It then stands for the same work in this plan, if that is
its loader's next. Otherwise it is a stray: its goods have moved all the same, so this plan's loadings are
relieved of them.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from django.db.models import Q

from planning.engine.rules.load import holds
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Entry, Plan
from planning.models.ledger import OUTCOMES, WORK
from planning.services.ledger.clock import seconds_into
from planning.services.ledger.inference import outcomes_in
from planning.services.ledger.reportable import ReportableTasks, reportable_tasks
from planning.services.ledger.rounds import Round, round_of
from planning.services.ledger.work import LOAD, MAKE, TAKE, UNLOAD, Seen, Work

RECENT_PLANS = 50  # late reports on older ones reach only the next full planning


def need_of(entry: Entry) -> str:
    return entry.need or entry.demand


def _is_presumed(entry: Entry) -> bool:
    return bool(entry.proof and entry.loader not in ("", entry.proof.loader))


def _holds(sheet: ReportableTasks, loader: str, cargo: Iterable[tuple[str, float]]) -> bool:
    loaders = sheet.scenario.loaders
    load = sum(sheet.goods(resource).load(quantity) for resource, quantity in cargo if quantity > TOLERANCE_QTY)
    return bool(holds(loaders.capacity[loaders.code.index(loader)], np.asarray(load)).all())


def _turn(entry: Entry) -> tuple[object, ...]:
    return entry.plan_start, entry.time, entry.planned_at, entry.task or 0


class Progress:
    """With a `loader`, only that loader's round is sure to be right."""

    def __init__(self, plan: Plan, loader: str | None = None) -> None:
        self.plan, self.sheet, self._loader = plan, reportable_tasks(plan), loader
        self.started: dict[str, Entry] = {}  # by the subject of this plan's work: the first such report
        self.outcomes: dict[str, Entry] = {}  # the same: the last
        self.presumed = set[str]()  # lines of loaders that do not report, which others' reports prove
        self.strays: list[Entry] = []  # outcomes of work that this plan does not have
        self.diverted: dict[str, float] = {}  # what this plan's loadings took, and strays have unloaded
        self.unloaded_from_before: list[tuple[Entry, float]] = []  # by strays, of what was aboard at the start
        self._spoken_for = set[str]()  # work that has a report of its own
        self._lay_over(self._read())
        self._divert()

    def seconds(self, entry: Entry) -> float:
        return seconds_into(self.plan, entry.time)

    def round(self, loader: str, relief: Mapping[str, float] | None = None) -> Round:
        lines, is_emptied = self.sheet.lines.get(loader, []), loader in self.sheet.ends_with_set_down
        relief = self.relief if relief is None else relief
        holds = partial(_holds, self.sheet, loader)
        return round_of(lines, self.outcomes, self.started, relief, self.diverted, is_emptied, holds)

    def quantity_of(self, line: Work, relief: Mapping[str, float]) -> float:
        """As in its loader's round, from only the lines that bear on it: a whole shift may be reported at once."""
        lines = [one for one in self.sheet.lines[line.loader] if one.demand == line.demand or one.follows_set_down]
        round = round_of(lines, self.outcomes, self.started, relief, self.diverted, False, lambda _cargo: True)
        return round.quantities[lines.index(line)]

    def behind_s(self, round: Round, now_s: float) -> float:
        """How much later than planned its next line will end, at the least."""
        report = round.set_out or round.last
        if not (report and round.next):
            return 0.0
        planned_s = round.lines[round.reached - 1].end_s if round.is_within_visit else round.next.start_s
        return max(0.0, self.seconds(report) - planned_s, now_s - round.next.end_s)

    def add(self, entry: Entry) -> bool:
        """Take in a new entry, if it is the first of its kind on this plan's work. If not, read the progress anew."""
        known = self.started if entry.kind == Entry.Kind.STARTED else self.outcomes
        if entry.kind not in WORK or entry.plan != self.plan.pk or self.strays or entry.implies:
            return False
        return known.setdefault(entry.subject, entry) is entry

    def seen(self, last_entry: int) -> Seen:
        """For a replan that starts from this progress."""
        reports = (*self.started.items(), *self.outcomes.items())
        moved = {entry.subject: subject for subject, entry in reports if entry.subject != subject}
        entries = (*self.outcomes.values(), *self.strays)
        return replace(
            self.sheet.seen,
            last_entry=last_entry,
            moved=moved,
            strays=[entry.subject for entry in self.strays],
            carried=[entry.subject for entry in entries if entry.plan_start != self.plan.start],
        )

    def misfits(self) -> set[str]:
        """The subjects of reports on other plans that are not just what this plan has."""
        lines = ((self.sheet.by_subject[subject], entry) for subject, entry in self.outcomes.items())
        less = (entry for line, entry in lines if (entry.quantity or 0.0) < line.quantity - TOLERANCE_QTY)
        return {entry.subject for entry in (*self.strays, *less) if entry.plan != self.plan.pk}

    def stray_cargo(self, loader: str) -> dict[str, float]:
        """By need: what it has loaded off this plan, and not yet unloaded."""
        aboard = defaultdict[str, float](float)
        for entry in sorted(self.strays, key=_turn):
            if entry.loader == loader:
                change = (entry.quantity or 0.0) * (1 if entry.action == LOAD else -1)
                aboard[need_of(entry)] = max(aboard[need_of(entry)] + change, 0.0)
        return {need: quantity for need, quantity in aboard.items() if quantity > TOLERANCE_QTY}

    @cached_property
    def covered(self) -> dict[str, float]:
        """By need: what the strays bring. A loader that has loaded something goes on to deliver it."""
        covered, undelivered = defaultdict[str, float](float), defaultdict[tuple[str, str], float](float)
        for entry in self.strays:
            if entry.action == UNLOAD:
                covered[need_of(entry)] += entry.quantity or 0.0
            if entry.action == UNLOAD and entry.kind == Entry.Kind.SHORT:
                undelivered[entry.loader, need_of(entry)] += (entry.planned_quantity or 0.0) - (entry.quantity or 0.0)
        for loader in {entry.loader for entry in self.strays} - {""}:
            for need, quantity in self.stray_cargo(loader).items():
                covered[need] += max(quantity - undelivered[loader, need], 0.0)
        return {need: quantity for need, quantity in covered.items() if quantity > TOLERANCE_QTY}

    @cached_property
    def relief(self) -> dict[str, float]:
        """By subject: what this plan's loadings need no longer fetch. A replan has taken its share off own demands."""
        relief = {}
        for need, quantity in self.covered.items():
            left = quantity - self.sheet.seen.relieved.get(need, 0.0)
            sources = {entry.location for entry in self.strays if need_of(entry) == need}
            loads = [line for line in self.sheet.by_need.get(need, ()) if line.action == LOAD]
            left -= sum(self._counted_on(line) for line in loads if line.subject in self.diverted)
            for line in sorted(loads, key=partial(self._turn_to_be_relieved, sources)):
                if left > TOLERANCE_QTY and line.quantity and line.subject not in self.outcomes:
                    relief[line.subject] = min(left, line.quantity)
                    left -= relief[line.subject]
        return relief

    def _counted_on(self, line: Work) -> float:
        """Of what is diverted from a loading, the part that this plan still has aboard."""
        diverted = self.diverted[line.subject]
        return min(max(line.quantity - (self.outcomes[line.subject].quantity or 0.0) + diverted, 0.0), diverted)

    def _turn_to_be_relieved(self, sources: set[str], line: Work) -> tuple[bool, bool, float]:
        """A haul for production that was relieved before is frozen as planned, and must stay the one that is."""
        return line.is_frozen != self.sheet.is_for_production(line), line.location not in sources, line.end_s

    def _read(self) -> list[Entry]:
        """The entries that bear on this plan, in the order of time."""
        plan, seen, loader = self.plan, self.sheet.seen, self._loader
        entries = (
            Entry.objects.filter(plant=plan.plant_id, kind__in=WORK).exclude(action=TAKE).standing().defer("links")
        )
        entries = entries.order_by()  # for the sake of the order, SQLite would read all of a loader's history
        family = entries.filter(plan_start=plan.start)
        others = Plan.objects.filter(plant=plan.plant_id, published_at__isnull=False, start__lte=plan.start)
        others = others.filter(start=plan.start) if seen.baseline_entry is None else others
        others = others.exclude(start=plan.start) if loader is None else others.exclude(pk=plan.pk)
        numbers = list(others.order_by("-published_at").values_list("pk", flat=True)[:RECENT_PLANS])
        late = list(entries.filter(plan__in=numbers, pk__gt=seen.last_entry)) if numbers else []
        if known := [*seen.carried, *(seen.strays if loader is not None else ())]:
            late += entries.filter(subject__in=known)
        late = self._not_in_baseline(late)
        if loader is not None:
            needs = {line.need for line in self.sheet.lines.get(loader, ())}
            bearing = [one for one in late if one.subject not in self.sheet.by_subject]
            bearing = [one for one in bearing if one.loader == loader or need_of(one) in needs]
            loaders = {loader, *(one.loader for one in bearing)}
            loaders |= {line.loader for one in bearing for line in self.sheet.by_need.get(need_of(one), ())}
            family, late = family.filter(loader__in=loaders), [one for one in late if one.loader in loaders]
        unique = {entry.pk: entry for entry in (*family, *late)}
        return sorted(unique.values(), key=lambda entry: (entry.time, entry.pk))

    def _not_in_baseline(self, late: list[Entry]) -> list[Entry]:
        """What is about an earlier plan, and was known to the full planning, is in this plan's data already."""
        last = self.sheet.seen.baseline_entry
        foreign = {entry.subject for entry in late if entry.plan_start != self.plan.start}
        if foreign and last is not None:
            known = Q(kind__in=OUTCOMES, subject__in=foreign, pk__lte=last)
            foreign = set(
                Entry.objects.filter(known, plant=self.plan.plant_id).standing(last).values_list("subject", flat=True)
            )
        return [entry for entry in late if entry.subject not in foreign]

    def _lay_over(self, entries: list[Entry]) -> None:
        """In the order of time, since what a report stands for depends on how far its loader had come by then."""
        own, seen, outcomes = self.sheet.by_subject, self.sheet.seen, outcomes_in(entries)
        strays, places = set(seen.strays), {subject: seen.moved.get(subject, subject) for subject in outcomes}
        self._spoken_for = {places[subject] for subject, entry in outcomes.items() if not _is_presumed(entry)}
        for subject, entry in sorted(outcomes.items(), key=lambda pair: _turn(pair[1])):
            if _is_presumed(entry):
                self.presumed.add(places[subject])
            elif subject in strays:
                self.strays.append(entry)
            elif places[subject] in own and places[subject] not in self.outcomes:
                self.outcomes[places[subject]] = entry
            elif work := self._same_work(entry):
                self.outcomes[work.subject] = entry
            else:
                self.strays.append(entry)
        self._place_starts([entry for entry in entries if entry.kind == Entry.Kind.STARTED])

    def _divert(self) -> None:
        """A stray that unloads more than strays have loaded has taken cargo of this plan, the newest first."""
        aboard = defaultdict[tuple[str, str], float](float)
        for entry in sorted(self.strays, key=_turn):
            key = (entry.loader, need_of(entry))
            aboard[key] += (entry.quantity or 0.0) * (-1 if entry.action == UNLOAD else 1)
            for line in reversed(self.sheet.lines.get(entry.loader, [])) if aboard[key] < 0 else ():
                load = self.outcomes.get(line.subject)
                if load and load.time <= entry.time and (line.action, line.need) == (LOAD, key[1]):
                    share = min(-aboard[key], (load.quantity or 0.0) - self.diverted.get(line.subject, 0.0))
                    self.diverted[line.subject] = self.diverted.get(line.subject, 0.0) + share
                    aboard[key] += share
            if aboard[key] < -TOLERANCE_QTY:
                self.unloaded_from_before.append((entry, -aboard[key]))
            aboard[key] = max(aboard[key], 0.0)

    def _place_starts(self, starts: list[Entry]) -> None:
        """The first report gives the start, and the last that has one the expected end."""
        own, seen = self.sheet.by_subject, self.sheet.seen
        places = {**seen.moved, **{entry.subject: place for place, entry in self.outcomes.items()}}
        strays = {entry.subject for entry in self.strays}
        for entry in starts:
            place = places.get(entry.subject, entry.subject)
            is_open = entry.subject not in strays and (entry.pk > seen.last_entry or not entry.loader)
            if work := own.get(place) or (self._same_work(entry) if is_open else None):
                first = self.started.setdefault(work.subject, entry)
                first.until = entry.until or first.until

    def _same_work(self, entry: Entry) -> Work | None:
        wanted = (entry.action, entry.location, entry.resource)
        for work in self._candidates(entry):
            fits = (entry.quantity or 0) <= work.quantity + TOLERANCE_QTY and work.subject not in self.outcomes
            if fits and work.subject not in self._spoken_for and (work.action, work.location, work.resource) == wanted:
                return work
        return None

    def _candidates(self, entry: Entry) -> Iterable[Work]:
        """A loading must be in its loader's next visit. Cargo of this plan may be unloaded out of turn."""
        if entry.action == MAKE:
            planned_s = seconds_into(self.plan, entry.planned_at or entry.time)
            same = [work for work in self.sheet.operations if work.resource == entry.resource and work.quantity]
            return sorted(same, key=lambda work: (work.quantity != entry.planned_quantity, abs(work.end_s - planned_s)))
        round = self.round(entry.loader, {})
        ahead = [line for line, _ in round.ahead if need_of(entry) in (line.need, line.demand)]
        if entry.action == LOAD or not entry.quantity:
            return [line for line in ahead if round.next and line.visit == round.next.visit]
        if need_of(entry) in self.stray_cargo(entry.loader):
            return []
        loaded = {line.subject for line, is_behind in zip(round.lines, round.is_behind, strict=True) if is_behind}
        return [line for line in ahead if all(load[0] in loaded for load in line.links.get("loads", ()))]
