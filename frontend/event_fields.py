"""The fields of each kind of event, as `parts/event_fields.html` shows them."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from planning.models import Plan
from planning.services.events import KINDS, RUSH_PRIORITY
from planning.services.replans import now_s


class Field(NamedTuple):
    label: Promise
    type: str = "text"
    table: str = ""  # whose codes it suggests
    help: Promise | str = ""


FIELDS = {
    "loader": Field(_("Loader"), table="loaders"),
    "location": Field(_("Location"), table="locations"),
    "source": Field(_("Source"), table="locations"),
    "road": Field(_("Road"), table="roads"),
    "resource": Field(_("Resource"), table="resources"),
    "demand": Field(_("Demand"), table="demands"),
    "order": Field(_("Order"), table="orders"),
    "arrival": Field(_("Arrival"), table="arrivals"),
    "quantity": Field(_("Quantity"), "number"),
    "priority": Field(_("Priority"), "number", help=_("An ordinary one has 1.")),
    "due": Field(_("Due"), "datetime-local"),
    "time": Field(_("From"), "datetime-local", help=_("Empty: now.")),
    "until": Field(_("Until"), "datetime-local", help=_("Empty: until it is reported back in use.")),
    "code": Field(_("Code"), help=_("Empty: one is drawn.")),
    "note": Field(_("Note")),
}
_OTHERWISE = {
    ("late_arrival", "time"): Field(_("Now expected"), "datetime-local"),
    ("stock_correction", "quantity"): Field(_("Difference"), "number", help=_("5 were found, -5 are missing.")),
}
HINTS = {
    "rush_demand": _("Something must be brought that the plant has or expects."),
    "rush_order": _("Something must be made or bought, and then brought."),
    "loader_out": _("Its open tasks go to others, and its cargo is collected where it stands."),
    "road_closed": _("Loaders drive around it. A click on a road on the map fills in its code."),
    "dock_closed": _("Nothing is loaded or unloaded at that location meanwhile."),
    "reopening": _("Ends a closure. Name one loader, one location or one road."),
    "late_arrival": _("An expected lot comes at another time."),
    "stock_correction": _("A count differs from the books."),
    "cancellation": _("What is not yet fetched or begun is dropped. Name one demand or one order."),
    "pin": _("Only this loader may fetch it, or only from this source, or both."),
    "unpin": _("Any loader may fetch it again, from any source."),
}


def event_fields(plan: Plan, kind: str, given: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Each starts with what is `given`, or with a likely value."""
    later = plan.clock.moment(now_s(plan) + timedelta(hours=24 if kind == "rush_order" else 1).total_seconds())
    likely = {"due": f"{later:%Y-%m-%dT%H:%M}", "priority": RUSH_PRIORITY}
    if kind == "late_arrival":
        likely["time"] = likely["due"]
    elif kind != "stock_correction":
        likely["quantity"] = 1
    fields = []
    for name in (*KINDS[kind].required, *KINDS[kind].optional):
        field = _OTHERWISE.get((kind, name), FIELDS[name])
        codes = field.table and reverse(f"api:stored-{field.table}-list", args=[plan.plant.code])
        state = {"name": name, "required": name in KINDS[kind].required, "value": given.get(name, likely.get(name, ""))}
        fields.append({**field._asdict(), **state, "id": f"{kind}-{name}", "codes": codes})
    return fields
