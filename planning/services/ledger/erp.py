"""Reports in an ERP's terms: confirmations by order, product and step, and goods receipts."""

import uuid
from dataclasses import asdict, replace

from django.utils.translation import gettext as _

from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Entry
from planning.services.ledger.present import Present
from planning.services.ledger.progress import Progress
from planning.services.ledger.report import BadReport, Report
from planning.services.ledger.work import RECEIVE, Work
from plant.models import Plant, rows_of

Kind = Entry.Kind


def batches_confirmed(progress: Progress, report: Report) -> tuple[list[Work], Report]:
    """The operations that it is about, and what it says of the last. The others are done.

    Its quantity adds to what is confirmed already, and goes to the order's batches in their turn.
    """
    sheet = progress.sheet
    steps = sheet.by_need.get(f"{report.product} #{report.step}", ())
    if not (works := [work for work in steps if work.quantity and report.order in sheet.orders[work.number]]):
        message = _("The plan of that time has no step %(step)s of “%(product)s” for the order “%(order)s”.")
        raise BadReport("order", message % asdict(report))
    reported = {subject: entry.quantity or 0.0 for subject, entry in progress.outcomes.items() if _is_told(entry)}
    rests = [
        (work, rest) for work in works if (rest := work.quantity - reported.get(work.subject, 0.0)) > TOLERANCE_QTY
    ]
    most = sum(rest for _work, rest in rests)
    if report.kind in (Kind.STARTED, Kind.BLOCKED):
        if not rests:
            raise BadReport("order", _("This step is confirmed in full already."))
        return [rests[0][0]], report
    if not rests:
        return works[-1:], replace(report, kind=Kind.DONE, quantity=None)  # a repeat
    if (left := most if report.quantity is None else report.quantity) > most + TOLERANCE_QTY:
        raise BadReport("quantity", _("The plan has only %g of this step left to confirm.") % most)
    whole = []
    while left > rests[0][1] + TOLERANCE_QTY:
        left -= rests[0][1]
        whole.append(rests.pop(0)[0])
    work, rest = rests[0]
    kind, quantity = (Kind.DONE, None) if left > rest - TOLERANCE_QTY else (Kind.SHORT, work.quantity - rest + left)
    return [*whole, work], replace(report, kind=kind, quantity=quantity)


def _is_told(outcome: Entry) -> bool:
    """By a report about operations, and not only by the loading of its output."""
    return outcome.proof is None or outcome.proof.need == outcome.need


def receipt(plant: Plant, report: Report) -> Entry:
    """Not yet saved, and without its time."""
    entry = Entry(action=RECEIVE, subject=uuid.uuid4().hex, quantity=report.quantity, loader=report.loader)
    location, resource = report.location, report.resource
    if report.arrival:
        announced = rows_of(plant, "arrivals").filter(code=report.arrival)
        if not (row := announced.values_list("location__code", "resource__code", "quantity").first()):
            raise BadReport("arrival", _("This plant has no arrival “%s”.") % report.arrival)
        location, resource = location or row[0], row[1]
        entry.quantity = row[2] if report.quantity is None else report.quantity
        entry.links = {"fulfils": [("arrivals", report.arrival, entry.quantity)]}
    goods = (
        rows_of(plant, "resources")
        .filter(code=resource.partition("#")[0] if report.loader else resource)
        .values_list("divisible", "receiving__code")
        .first()
    )
    if goods is None:
        raise BadReport("resource", _("This plant has no resource “%s”.") % resource)
    entry.location, entry.resource = location or goods[1] or "", resource
    if not rows_of(plant, "locations").filter(code=entry.location).exists():
        raise BadReport("location", _("Name the plant's location at which it was received."))
    if (entry.quantity or 0) % 1 and not goods[0]:
        raise BadReport("quantity", _("%s comes in whole pieces.") % resource)
    if report.loader:
        aboard = Present(plant).aboard.get((report.loader, resource), 0.0)
        if (entry.quantity or 0) > aboard + TOLERANCE_QTY:
            message = _("By the reports, loader “%(loader)s” has only %(aboard)g of this aboard.")
            raise BadReport("quantity", message % {"loader": report.loader, "aboard": aboard})
    return entry
