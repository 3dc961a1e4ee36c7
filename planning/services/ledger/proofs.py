"""Finding the unreported work that a new report proves to be done."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property

from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Entry
from planning.services.ledger.inference import can_be_overtaken, entry_for
from planning.services.ledger.progress import Progress
from planning.services.ledger.work import LOAD, MAKE, Links, Work


def proven_by(
    progress: Progress, work: Work, report: Entry, is_current: bool, also: Sequence[Work] = ()
) -> list[Entry]:
    """The lines that its loader has passed, the operations whose output it takes, and what was brought for those.

    `also` are operations that the report itself confirms.
    """
    proofs = _Proofs(progress, report)
    if work.loader:
        proofs.pass_lines(work, is_current)
    is_taken = report.quantity if work.loader else report.kind != Entry.Kind.BLOCKED
    if is_taken:
        proofs.prove_sources(work, report.quantity or 0.0)
    for other in also:
        proofs.prove(other, is_confirmed=True)
    return list(proofs.found.values())


def _made_share(links: Links, quantity: float) -> float:
    """Of so much that a loading takes, what operations of its plan are to make."""
    return min(quantity, sum(share for _subject, share in links.get("made", ())))


class _Proofs:
    def __init__(self, progress: Progress, report: Entry) -> None:
        self.progress, self.sheet, self.report = progress, progress.sheet, report
        self.found: dict[str, Entry] = {}

    @cached_property
    def reporting(self) -> set[str]:
        progress = self.progress
        reports = (*progress.outcomes.values(), *progress.started.values(), *progress.strays, self.report)
        return {entry.loader for entry in reports}

    def pass_lines(self, work: Work, is_current: bool) -> None:
        """Of an old plan's list only this cargo's loadings: a newer one may have taken the rest away."""
        reported = self.progress.outcomes
        if all(line.subject in reported for line in self.sheet.lines[work.loader] if line.number < work.number):
            return
        is_start = self.report.kind == Entry.Kind.STARTED
        lag = self.report.time - self.progress.plan.clock.moment(work.start_s if is_start else work.end_s)
        round = self.progress.round(work.loader, None if is_current else {})
        feeding = {load.subject for load in work.links.get("loads", ())}
        if is_current and self.report.quantity and not any(line is work for line, _ in round.ahead):
            round, is_current = self.progress.round(work.loader, {}), False  # a trip that its list had dropped
        for line, quantity in round.ahead:
            is_before = line.visit < work.visit if is_start else line.number < work.number
            if is_before and (is_current or line.subject in feeding):
                self._add(line, quantity, lag)

    def prove(self, work: Work, *, is_confirmed: bool = False) -> None:
        known = self.progress.outcomes.get(work.subject)
        is_known = bool(known and not can_be_overtaken(known)) or work.subject in self.progress.presumed
        if work.subject in self.found or (is_known and not is_confirmed) or work.quantity <= TOLERANCE_QTY:
            return
        if work.action == MAKE:
            self._add(work, work.quantity if is_confirmed else None, timedelta())
        elif work.loader not in self.reporting:  # one that reports will tell of its hauls itself
            for load in work.links.get("loads", ()):
                self.prove(self.sheet.by_subject[load.subject])
            self._add(work, work.quantity, timedelta())

    def prove_sources(self, work: Work, quantity: float) -> None:
        """Pieces are alike, so a loading proves as many batches as its shelf needs, be they the planned ones or not."""
        sources = self.sheet.rests_on.get(work.subject, [])
        if work.action != LOAD:
            for earlier in sources:
                self.prove(earlier)
        elif sources:
            alike = (one for one in self.sheet.by_need[sources[0].need] if one.location == work.location)
            for batch in (*sources, *alike):
                if self._made_to_be_hauled(work) >= _made_share(work.links, quantity) - TOLERANCE_QTY:
                    break
                self.prove(batch)

    def _made_to_be_hauled(self, load: Work) -> float:
        """What is known to be made on its shelf, and is neither used there nor taken by other loadings."""
        shelf, known = (load.location, load.resource), self.progress.outcomes | self.found
        pegged, left = defaultdict[str, float](float), 0.0
        there = [one for one in self.sheet.by_subject.values() if (one.location, one.resource) == shelf]
        for work in there:
            for subject, share in work.links.get("made", ()):
                pegged[subject] += share
        for work in there:
            quantity = (known[work.subject].quantity or 0.0) if work.subject in known else 0.0
            if work.action == MAKE:
                left += min(quantity, pegged[work.subject])
            elif work is not load:
                is_presumed = work.subject in self.progress.presumed
                left -= _made_share(work.links, work.quantity if is_presumed else quantity)
        for stray in self.progress.strays:
            if (stray.location, stray.resource) == shelf and stray.subject != self.report.subject:
                quantity = stray.quantity or 0.0
                left += quantity if stray.action == MAKE else -_made_share(stray.links, quantity)
        return left

    def _add(self, work: Work, quantity: float | None, lag: timedelta) -> None:
        plan = self.progress.plan
        time = min(max(plan.clock.moment(work.end_s) + lag, plan.start), self.report.time)
        self.found[work.subject] = entry = entry_for(plan, work, work.quantity if quantity is None else quantity, time)
        if known := self.progress.outcomes.get(work.subject):
            entry.subject = known.subject
        if work.action in (LOAD, MAKE):
            self.prove_sources(work, entry.quantity or 0.0)
        if quantity is None and (made := self._most_made(work)) < work.quantity - TOLERANCE_QTY:
            entry.kind, entry.quantity = Entry.Kind.SHORT, made

    def _most_made(self, operation: Work) -> float:
        """As far as its inputs reach, where a step before it or a haul for it is known to be short."""
        planned, came = defaultdict[tuple[str, str], float](float), defaultdict[tuple[str, str], float](float)
        for work in {one.subject: one for one in self.sheet.rests_on.get(operation.subject, ())}.values():
            outcome = self.found.get(work.subject) or self.progress.outcomes.get(work.subject)
            planned[work.action, work.resource] += work.quantity
            came[work.action, work.resource] += (outcome.quantity or 0.0) if outcome else work.quantity
        made = operation.quantity * min((came[key] / whole for key, whole in planned.items() if whole), default=1.0)
        return made if self.sheet.goods(operation.resource).divisible else float(math.floor(made + TOLERANCE_QTY))
