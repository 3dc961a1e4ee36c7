"""Writing reports into the ledger."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.rights import Right, loader_of, may
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Entry, Plan
from planning.models.ledger import IS_REVERSAL, OUTCOMES, WORK
from planning.services.ledger.alarms import reconsider
from planning.services.ledger.clock import CLOCK_ERROR, plant_now, seconds_into
from planning.services.ledger.closing import spoil_closings
from planning.services.ledger.counts import MARKED_BY, Counts, Row, mark_of
from planning.services.ledger.erp import batches_confirmed, receipt
from planning.services.ledger.inference import as_json, entry_for
from planning.services.ledger.present import Present
from planning.services.ledger.progress import Progress
from planning.services.ledger.proofs import proven_by
from planning.services.ledger.report import BadReport, Report, confirmed_by, is_same, key_of
from planning.services.ledger.reportable import ReportableTasks, reportable_tasks
from planning.services.ledger.work import Work
from plant.models import Plant, rows_of
from plant.services import lock_plant

Kind = Entry.Kind


@transaction.atomic
def record(plant: Plant, reports: Sequence[Report], user: User | None = None) -> list[tuple[Entry, bool]]:
    """Enter all or none. Gives each entry, and whether it is new. Raises `BadReport` and `PermissionDenied`."""
    lock_plant(plant.pk)
    clerk, entries = _Clerk(plant, user), []
    for row, report in enumerate(reports):
        try:
            entries.append(clerk.enter(report))
        except BadReport as error:
            error.row = row
            raise
    if clerk.published:
        reconsider(clerk.published, [entry for entry, is_new in entries if is_new], user)
    return entries


class _Clerk:
    def __init__(self, plant: Plant, user: User | None) -> None:
        self.plant, self.user, self.now = plant, user, plant_now(plant)
        self.published = plant.plans.filter(is_published=True).first()
        self.own_loader = None if user is None or may(user, plant, Right.DISPATCH) else loader_of(user, plant)
        self.plans: dict[int, Plan | None] = {self.published.pk: self.published} if self.published else {}
        self.progress: dict[tuple[int, str | None], Progress] = {}

    def enter(self, report: Report) -> tuple[Entry, bool]:
        report = self._permitted(report)
        key = report.key or key_of(report)
        if known := self.plant.ledger.filter(key=key).first():
            if not is_same(known, report):
                raise BadReport("key", _("The key “%s” has been used for another report.") % key)
            return known, False
        if report.time and report.time > self.now + CLOCK_ERROR:
            raise BadReport("time", _("This is in the future. At the plant it is %s.") % self.now.isoformat())
        fill = {Kind.REVERSAL: self._of_reversal, Kind.RECEIVED: self._of_receipt}.get(
            Kind(report.kind), self._of_loader
        )
        entry = (self._of_work if report.kind in WORK else fill)(report, report.time or self.now)
        if entry.pk:
            return entry, False
        if report.until and report.until <= entry.time:
            raise BadReport("until", _("This must be later than the report's time."))
        entry.plant, entry.key, entry.kind, entry.until = self.plant, key, entry.kind or report.kind, report.until
        entry.username, entry.note = self.user.get_username() if self.user else "", report.note
        if entry.reverses == key:
            raise BadReport("reverses", _("A reversal cannot be reversed. Send the report again, with a new key."))
        entry.save()
        self._take_note(entry)
        return entry, True

    def _take_note(self, entry: Entry) -> None:
        about = self.plant.ledger.filter(key=entry.reverses).first() if entry.reverses else entry
        if about and about.plan_start:
            spoil_closings(entry, about)
        if entry.kind != Kind.POSITION:
            self.progress = {key: progress for key, progress in self.progress.items() if progress.add(entry)}

    def _permitted(self, report: Report) -> Report:
        if self.own_loader is None:
            return report
        is_other_work = report.operation is not None or report.order or report.kind == Kind.RECEIVED
        if not self.own_loader or is_other_work or report.loader not in ("", self.own_loader):
            raise PermissionDenied(_("A driver reports only for their own loader."))
        return replace(report, loader=self.own_loader)

    def _plan(self, number: int | None) -> Plan:
        if number is None:
            raise BadReport("plan", _("Give the plan's number: tasks and operations are numbered anew in each."))
        if number not in self.plans:
            self.plans[number] = self.plant.plans.filter(pk=number, published_at__isnull=False).first()
        if not (plan := self.plans[number]):
            raise BadReport("plan", _("This plant has no plan %s that has been published.") % number)
        return plan

    def _plan_at(self, time: datetime) -> Plan | None:
        """The published plan, or the one that was worked to if that had not yet started."""
        if self.published and self.published.start <= time:
            return self.published
        earlier = self.plant.plans.filter(published_at__isnull=False, start__lte=time)
        return earlier.order_by("start", "published_at").last() or self.published

    def _progress(self, plan: Plan, loader: str | None) -> Progress:
        key = (plan.pk, None if (plan.pk, None) in self.progress else loader)
        if key not in self.progress:
            self.progress[key] = Progress(plan, loader)
        return self.progress[key]

    def _of_work(self, report: Report, time: datetime) -> Entry:
        """This and the other `_of_` give a new entry, or a stored one that says the same."""
        if report.order:
            return self._of_confirmation(report, time)
        plan = self._plan(report.plan)
        work = _find(reportable_tasks(plan), plan, report)
        progress = self._progress(plan, work.loader or None)
        if work.loader and _may_prove_more(progress, work):
            progress = self._progress(plan, None)
        return self._about(progress, work, report, max(time, plan.start))

    def _about(
        self, progress: Progress, work: Work, report: Report, time: datetime, also: Sequence[Work] = ()
    ) -> Entry:
        plan, is_current = progress.plan, progress.plan == self.published
        known = progress.outcomes.get(work.subject)
        expected = report.planned_quantity or _expected(progress, work, is_current)
        entry = entry_for(plan, work, expected, time)
        entry.kind, entry.planned_quantity = (
            report.kind,
            _listed(progress.sheet, work, report) or entry.planned_quantity,
        )
        if known and known.plan_start == plan.start:  # moved work keeps the subject of its first report
            entry.subject = known.subject
        about = sorted(self.plant.ledger.filter(subject=entry.subject).standing().order_by(), key=_in_time)
        if report.kind == Kind.STARTED:
            entry.quantity, entry.links, entry.x, entry.y = None, {}, None, None
            starts = [one for one in about if one.kind == Kind.STARTED and one.time <= time]
            earlier = starts[-1] if starts and report.until in (None, starts[-1].until) else None
        else:
            entry.quantity = _quantity(progress.sheet, work, report, entry.planned_quantity or 0.0, expected)
            told = next((one for one in reversed(about) if one.kind in OUTCOMES), None)
            last = known if known and not known.proof else told
            is_repeat = (
                last and last.kind == entry.kind and (entry.kind == Kind.DONE or last.quantity == entry.quantity)
            )
            earlier = last if is_repeat else None
        if earlier:
            return earlier
        implied = proven_by(progress, work, entry, is_current, also)
        for one in (entry, *implied):
            _relink(one, progress)
            self._mark(one, progress)
        entry.implies = [as_json(one) for one in implied] or None
        return entry

    def _of_confirmation(self, report: Report, time: datetime) -> Entry:
        plan = self._plan(report.plan) if report.plan else self._plan_at(time)
        if plan is None:
            raise BadReport("order", _("This plant has no published plan."))
        progress = self._progress(plan, None)
        (*whole, work), meant = batches_confirmed(progress, report)
        entry = self._about(progress, work, meant, max(time, plan.start), whole)
        if not entry.pk:
            entry.links = entry.links | {"confirms": confirmed_by(report)}
        return entry

    def _of_receipt(self, report: Report, time: datetime) -> Entry:
        entry, plan = receipt(self.plant, report), self._plan_at(time)
        entry.time, entry.plan_start = time, plan.start if plan else self.plant.start
        self._mark(entry)
        return entry

    def _of_loader(self, report: Report, time: datetime) -> Entry:
        planned = reportable_tasks(self.published).loader_names if self.published else {}
        if report.loader not in planned and not rows_of(self.plant, "loaders").filter(code=report.loader).exists():
            raise BadReport("loader", _("This plant has no loader “%s”.") % report.loader)
        entry = Entry(time=time, loader=report.loader, x=report.x, y=report.y)
        entry.plan_start = self.published.start if self.published else None
        if report.kind == Kind.POSITION:
            return entry
        outage = Present(self.plant).fleet(time, report.loader).broken_down(time).get(report.loader)
        if report.kind == Kind.BREAKDOWN:
            return outage.entry if outage else entry
        same = self.plant.ledger.filter(kind=report.kind, loader=report.loader, time=time).standing()
        return (None if outage else same.first()) or entry

    def _of_reversal(self, report: Report, time: datetime) -> Entry:
        entry = Entry(time=time, reverses=report.reverses, loader=self.own_loader or "")
        target = self.plant.ledger.filter(key=report.reverses).first()
        if target and target.kind == Kind.REVERSAL:
            raise BadReport("reverses", _("A reversal cannot be reversed. Send the report again, with a new key."))
        if target and self.own_loader and target.loader != self.own_loader:
            raise PermissionDenied(_("A driver reports only for their own loader."))
        earlier = self.plant.ledger.filter(IS_REVERSAL, reverses=report.reverses).order_by()
        return next((one for one in earlier if one.loader in ("", entry.loader)), entry)

    def _mark(self, entry: Entry, progress: Progress | None = None) -> None:
        """Note how the rows that it fulfils stand, so that a later row with the same code is not taken for them."""
        marks = []
        for table in MARKED_BY:
            if codes := {code for its_table, code, _share in entry.links.get("fulfils", ()) if its_table == table}:
                rows = rows_of(self.plant, table).filter(code__in=codes).values("code", *MARKED_BY[table])
                own = (row for row in rows if not (progress and table == "demands" and _is_later(row, entry, progress)))
                marks += [[table, row["code"], mark_of(table, row)] for row in own]
        entry.links = {**entry.links, "marks": marks} if marks else entry.links


def _is_later(demand: Row, delivery: Entry, progress: Progress) -> bool:
    """Whether it has taken the code of the plan's demand, around a count that this report comes too late for."""
    due_s = progress.sheet.due_s.get(demand["code"])
    is_other = due_s is not None and abs(seconds_into(progress.plan, demand["due"]) - due_s) >= 1
    return is_other and Counts(progress.plan.plant).has_needs_after(delivery.time)


def _find(sheet: ReportableTasks, plan: Plan, report: Report) -> Work:
    if report.operation is not None:
        if not 0 < report.operation <= len(sheet.operations):
            raise BadReport("operation", _("%(plan)s has no operation %(n)s.") % {"plan": plan, "n": report.operation})
        return sheet.operations[report.operation - 1]
    line = sheet.line(report.loader, report.task or 0)
    if line is None or (line.number != report.task and report.kind != Kind.STARTED):
        message = _("In %(plan)s, loader “%(loader)s” has no task %(task)s that loads or unloads.")
        raise BadReport("task", message % {"plan": plan, "loader": report.loader, "task": report.task})
    return line


def _in_time(entry: Entry) -> tuple[datetime, int]:
    return entry.time, entry.pk


def _relink(entry: Entry, progress: Progress) -> None:
    """What it follows from may have been reported by another plan, and so under another subject."""
    for name in {"loads", "made"} & entry.links.keys():
        earlier = ((progress.outcomes.get(subject), subject, rest) for subject, *rest in entry.links[name])
        links = [[known.subject if known else subject, *rest] for known, subject, rest in earlier]
        entry.links = entry.links | {name: links}


def _may_prove_more(progress: Progress, line: Work) -> bool:
    """Whether it, or a line that its loader has passed, rests on the work of others."""
    if not progress.sheet.rests_on:
        return False
    own = (one for one in progress.sheet.lines[line.loader] if one.number <= line.number)
    return any(
        one.subject in progress.sheet.rests_on for one in own if one is line or one.subject not in progress.outcomes
    )


def _expected(progress: Progress, work: Work, is_current: bool) -> float:
    """What the driver's list says. One who works to an old plan, or makes a dropped trip, has not seen it."""
    if not work.loader:
        return work.quantity
    known = progress.outcomes.pop(work.subject, None)
    try:
        shown = progress.quantity_of(work, progress.relief if is_current else {})
        return shown if shown > TOLERANCE_QTY else progress.quantity_of(work, {})
    finally:
        progress.outcomes.update({work.subject: known} if known else {})


def _listed(sheet: ReportableTasks, work: Work, report: Report) -> float | None:
    if (listed := report.planned_quantity) is not None:
        if not TOLERANCE_QTY < listed <= work.quantity + TOLERANCE_QTY:
            raise BadReport("planned_quantity", _("Give more than 0, and at most the task's %g.") % work.quantity)
        if listed % 1 and not sheet.goods(work.resource).divisible:
            raise BadReport("planned_quantity", _("%s comes in whole pieces.") % work.resource)
    return listed


def _quantity(sheet: ReportableTasks, work: Work, report: Report, planned: float, expected: float) -> float:
    if report.kind != Kind.SHORT:
        return expected if report.kind == Kind.DONE else 0.0
    if report.quantity is None or not 0 <= report.quantity < planned - TOLERANCE_QTY:
        raise BadReport("quantity", _("Give what was handled: less than the planned %g.") % planned)
    if report.quantity % 1 and not sheet.goods(work.resource).divisible:
        raise BadReport("quantity", _("%s comes in whole pieces.") % work.resource)
    return min(report.quantity, expected)
