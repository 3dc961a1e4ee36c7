"""A report as it is sent, and what tells it from another."""

import hashlib
import uuid
from dataclasses import asdict, dataclass
from datetime import datetime

from planning.models import Entry
from planning.models.ledger import WORK

Kind = Entry.Kind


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
    order: str = ""  # this and the next two name an operation as an ERP does
    product: str = ""
    step: int | None = None
    location: str = ""  # this and the next two: of goods that are received
    resource: str = ""
    arrival: str = ""
    planned_quantity: float | None = None  # what the driver's list said, which may have changed since


_LATER = ("order", "product", "step", "location", "resource", "arrival", "planned_quantity")


class BadReport(ValueError):
    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field, self.row = field, 0


def key_of(report: Report) -> str:
    """Without a time, equal reports may be different events. Later fields count only if they are given."""
    facts = tuple(value for name, value in asdict(report).items() if name not in _LATER or value not in (None, ""))
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:32] if report.time else uuid.uuid4().hex


def confirmed_by(report: Report) -> list[object]:
    return [report.kind, report.order, report.product, report.step, report.quantity]


def is_same(entry: Entry, report: Report) -> bool:
    if report.order and report.kind in (Kind.DONE, Kind.SHORT):
        return entry.links.get("confirms") == confirmed_by(report)
    if report.order:
        return (entry.kind, entry.need) == (report.kind, f"{report.product} #{report.step}")
    if report.kind == Kind.RECEIVED:
        given = [name for name in ("kind", "loader", "location", "resource", "quantity") if getattr(report, name)]
        return all(getattr(entry, name) == getattr(report, name) for name in given)
    names = {Kind.SHORT: ("quantity",), Kind.POSITION: ("x", "y"), Kind.REVERSAL: ("reverses",)}.get(
        Kind(entry.kind), ()
    )
    if entry.kind in WORK:
        names += ("plan", "operation") if entry.kind == Kind.STARTED else ("plan", "operation", "task")
    return all(getattr(entry, name) == getattr(report, name) for name in ("kind", *names)) and (
        entry.kind == Kind.REVERSAL or entry.loader == report.loader
    )
