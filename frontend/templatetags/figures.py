"""Numbers and times as the pages write them."""

import math
from datetime import datetime
from zoneinfo import ZoneInfo

from django import template
from django.template.defaultfilters import floatformat
from django.utils.dateformat import format as format_date
from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext

from planning.engine.plan import OrderReason
from planning.services.comparisons import Saving
from plant.tables.words import local_number

register = template.Library()
LEAST_TONNE_KM = 0.005  # anything less would be written as 0.00


@register.filter
def figure(value: float) -> str:
    """Enough decimals to tell two plans apart, and no more."""
    return floatformat(value, "0g" if value >= 1000 else "1g" if value >= 10 else "2g")


@register.filter
def quantity(value: float | None) -> str:
    return local_number(f"{value:.9g}") if isinstance(value, int | float) else ""


@register.filter
def percent_of(part: float, whole: float) -> str:
    """Rounded down, so that 100% means all."""
    if not whole:
        return "–"
    return _("%(share)s%%") % {"share": floatformat(math.floor(part / whole * 1000 + 1e-9) / 10, -1)}


@register.filter
def work_saved(saving: Saving) -> str:
    if abs(saving.tonne_km) < LEAST_TONNE_KM:
        return _("The same transport work")
    if saving.percent is None:
        return _("More transport work")
    text = _("%(share)s%% less transport work") if saving.tonne_km > 0 else _("%(share)s%% more transport work")
    return text % {"share": floatformat(abs(saving.percent), "1g")}


@register.filter
def tonne_km_saved(saving: Saving) -> str:
    is_loss = saving.tonne_km <= -LEAST_TONNE_KM
    text = _("%(gap)s tonne-km above its %(paper)s") if is_loss else _("%(gap)s of its %(paper)s tonne-km saved")
    return text % {"gap": figure(abs(saving.tonne_km)), "paper": figure(saving.paper_tonne_km)}


@register.filter
def demands_gained(saving: Saving) -> str:
    """This always stands beside the tonne-km, for a plan that brings less drives less."""
    count = abs(saving.more_met)
    if not count:
        return _("As many demands on time")
    if saving.more_met > 0:
        text = ngettext("%(count)s more demand on time", "%(count)s more demands on time", count)
    else:
        text = ngettext("But %(count)s demand fewer on time", "But %(count)s demands fewer on time", count)
    return text % {"count": floatformat(count, "0g")}


@register.filter
def is_gain(saving: Saving) -> bool:
    return saving.tonne_km >= LEAST_TONNE_KM and saving.more_met >= 0


@register.filter
def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    parts = {"h": floatformat(minutes // 60, "0g"), "min": minutes % 60, "s": rest}
    if minutes >= 60:
        return (_("%(h)s h %(min)s min") if parts["min"] else _("%(h)s h")) % parts
    if minutes:
        return (_("%(min)s min %(s)s s") if rest else _("%(min)s min")) % parts
    return _("%(s)s s") % parts


@register.filter
def delay(seconds: float) -> str:
    """A duration on the calendar, to its two largest units."""
    days, hours = divmod(round(seconds / 3600), 24)
    if not days:
        return duration(seconds if seconds < 600 else seconds // 60 * 60)
    return (_("%(d)s d %(h)s h") if hours else _("%(d)s d")) % {"d": floatformat(days, "0g"), "h": hours}


@register.filter
def order_reason(reason: OrderReason) -> str:
    return {
        OrderReason.NO_SUPPLY: _("No supply"),
        OrderReason.LEAD_TIME: _("Lead time"),
        OrderReason.NO_WORK_CENTRE: _("No work centre"),
        OrderReason.CAPACITY: pgettext("reason", "Capacity"),
        OrderReason.TRANSPORT: _("Transport"),
        OrderReason.CANCELLED: _("Cancelled"),
    }[reason]


@register.filter
def moment(value: datetime, zone: str) -> str:
    # Translators: a date and time in the notation of Django's `date` filter.
    return format_date(value.astimezone(ZoneInfo(zone)), _("j M Y, H:i"))


@register.filter
def clock(value: datetime, zone: str) -> str:
    return format_date(value.astimezone(ZoneInfo(zone)), "H:i:s")


@register.filter
def seconds_until(first: datetime, last: datetime) -> float:
    return (last - first).total_seconds()
