"""Writing reports into the ledger."""

import hashlib
import logging
import uuid
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from datetime import datetime, timedelta

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.rights import Right, loader_of, may
from planning.engine.plan import CRUMB
from planning.models import Entry, Plan
from planning.models.ledger import OUTCOMES, WORK
from planning.services.ledger.clock import plant_now
from planning.services.ledger.opening import counting
from planning.services.ledger.whereabouts import outages_in
from planning.services.ledger.worksheet import Work, Worksheet, worksheet
from planning.services.replans import start_replan
from planning.services.runs import CannotSteer
from plant.models import Plant, rows_of
from plant.services import lock_plant
from plant.tables import Refused

logger = logging.getLogger(__name__)
Kind = Entry.Kind
CLOCK_ERROR = timedelta(minutes=5)  # by which a reporter's clock may be ahead


@dataclass(frozen=True, kw_only=True)
class Report:
    kind: str
    key: str = ""
    time: datetime | None = None
    plan: int | None = None
    loader: str = ""
    task: int | None = None
    operation: int | None = None
    quantity: float | None = None
    x: float | None = None
    y: float | None = None
    until: datetime | None = None
    reverses: str = ""
    note: str = ""


class BadReport(ValueError):
    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field, self.row = field, 0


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
    if clerk.published and any(is_new and entry.kind in (Kind.BREAKDOWN, Kind.REPAIRED) for entry, is_new in entries):
        _propose_replan(clerk.published, user)
    return entries


def _propose_replan(plan: Plan, user: User | None) -> None:
    """The worker reads the breakdown from the ledger. A replan that cannot be had must not cost the report."""
    try:
        with transaction.atomic():
            start_replan(plan, {}, user=user)
    except (CannotSteer, Refused) as error:
        logger.warning("A breakdown started no replan of %s: %s", plan, error)


class _Clerk:
    def __init__(self, plant: Plant, user: User | None) -> None:
        self.plant, self.user, self.now = plant, user, plant_now(plant)
        self.published = plant.plans.filter(is_published=True).first()
        self.own_loader = None if user is None or may(user, plant, Right.DISPATCH) else loader_of(user, plant)
        self.plans: dict[int, Plan | None] = {}

    def enter(self, report: Report) -> tuple[Entry, bool]:
        report = self._permitted(report)
        key = report.key or _key_of(report)
        if known := self.plant.ledger.filter(key=key).first():
            if not _is_same(known, report):
                raise BadReport("key", _("The key “%s” has been used for another report.") % key)
            return known, False
        if report.time and report.time > self.now + CLOCK_ERROR:
            raise BadReport("time", _("This is in the future. At the plant it is %s.") % self.now.isoformat())
        username = self.user.get_username() if self.user else ""
        entry = Entry(plant=self.plant, key=key, kind=report.kind, username=username, note=report.note)
        entry.time, entry.loader = report.time or self.now, report.loader
        if report.kind in WORK:
            earlier = self._of_work(entry, report)
        elif report.kind == Kind.REVERSAL:
            earlier = self._of_reversal(entry, report)
        else:
            earlier = self._of_loader(entry, report)
        if earlier:
            return earlier, False
        if report.until and report.until <= entry.time:
            raise BadReport("until", _("This must be later than the report's time."))
        entry.until = report.until
        entry.save()
        return entry, True

    def _permitted(self, report: Report) -> Report:
        if self.own_loader is None:
            return report
        if not self.own_loader or report.operation is not None or report.loader not in ("", self.own_loader):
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

    def _of_work(self, entry: Entry, report: Report) -> Entry | None:
        """This and the next two fill in the entry, and return an earlier one if that says the same."""
        plan = self._plan(report.plan)
        sheet = worksheet(plan)
        work = _find(sheet, plan, report)
        entry.plan, entry.plan_start, entry.time = plan.pk, plan.start, max(entry.time, plan.start)
        entry.task, entry.operation = (work.number, None) if work.loader else (None, work.number)
        for name in ("loader", "subject", "action", "location", "resource", "demand"):
            setattr(entry, name, getattr(work, name))
        entry.planned_at, entry.planned_quantity = plan.clock.moment(work.end_s), work.quantity
        about = self.plant.ledger.filter(subject=work.subject).standing()
        if report.kind == Kind.STARTED:
            return about.filter(kind=Kind.STARTED, time__lte=entry.time).first()
        entry.quantity, entry.links, entry.x, entry.y = _quantity(sheet, work, report), work.links, work.x, work.y
        last = about.filter(kind__in=OUTCOMES).last()
        return last if last and (last.kind, last.quantity) == (entry.kind, entry.quantity) else None

    def _of_loader(self, entry: Entry, report: Report) -> Entry | None:
        planned = worksheet(self.published).loader_names if self.published else {}
        if report.loader not in planned and not rows_of(self.plant, "loaders").filter(code=report.loader).exists():
            raise BadReport("loader", _("This plant has no loader “%s”.") % report.loader)
        entry.x, entry.y = report.x, report.y
        entry.plan_start = self.published.start if self.published else None
        if report.kind == Kind.REPAIRED:
            return self.plant.ledger.filter(kind=report.kind, loader=report.loader, time=entry.time).standing().first()
        if report.kind == Kind.POSITION:
            return None
        out = outages_in(counting(self.plant).filter(loader=report.loader))
        return next((one.entry for one in out if one.covers(entry.time)), None)

    def _of_reversal(self, entry: Entry, report: Report) -> Entry | None:
        entry.reverses, entry.loader = report.reverses, self.own_loader or ""
        target = self.plant.ledger.filter(key=report.reverses).first()
        if report.reverses == entry.key or (target and target.kind == Kind.REVERSAL):
            raise BadReport("reverses", _("A reversal cannot be reversed. Send the report again, with a new key."))
        if target and self.own_loader and target.loader != self.own_loader:
            raise PermissionDenied(_("A driver reports only for their own loader."))
        return self.plant.ledger.filter(reverses=report.reverses, loader__in=("", entry.loader)).first()


def _find(sheet: Worksheet, plan: Plan, report: Report) -> Work:
    if report.operation is not None:
        if not 0 < report.operation <= len(sheet.operations):
            raise BadReport("operation", _("%(plan)s has no operation %(n)s.") % {"plan": plan, "n": report.operation})
        return sheet.operations[report.operation - 1]
    line = sheet.line(report.loader, report.task or 0)
    if line is None or (line.number != report.task and report.kind != Kind.STARTED):
        message = _("In %(plan)s, loader “%(loader)s” has no task %(task)s that loads or unloads.")
        raise BadReport("task", message % {"plan": plan, "loader": report.loader, "task": report.task})
    return line


def _quantity(sheet: Worksheet, work: Work, report: Report) -> float:
    if report.kind != Kind.SHORT:
        return work.quantity if report.kind == Kind.DONE else 0.0
    if report.quantity is None or not 0 <= report.quantity < work.quantity - CRUMB:
        raise BadReport("quantity", _("Give what was handled: less than the planned %g.") % work.quantity)
    if report.quantity % 1 and not sheet.goods(work.resource).divisible:
        raise BadReport("quantity", _("%s comes in whole pieces.") % work.resource)
    return report.quantity


def _key_of(report: Report) -> str:
    """Without a time, equal reports may be different events."""
    return hashlib.sha256(repr(astuple(report)).encode()).hexdigest()[:32] if report.time else uuid.uuid4().hex


def _is_same(entry: Entry, report: Report) -> bool:
    names = {Kind.SHORT: ("quantity",), Kind.POSITION: ("x", "y"), Kind.REVERSAL: ("reverses",)}.get(
        Kind(entry.kind), ()
    )
    if entry.kind in WORK:
        names += ("plan", "operation") if entry.kind == Kind.STARTED else ("plan", "operation", "task")
    return all(getattr(entry, name) == getattr(report, name) for name in ("kind", *names)) and (
        entry.kind == Kind.REVERSAL or entry.loader == report.loader
    )
