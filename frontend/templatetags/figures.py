"""Numbers and times as the pages write them."""

import math
from datetime import datetime
from zoneinfo import ZoneInfo

from django import template
from django.template.defaultfilters import floatformat
from django.utils.dateformat import format as format_date
from django.utils.translation import gettext as _

register = template.Library()


@register.filter
def figure(value: float) -> str:
    """Enough decimals to tell two plans apart, and no more."""
    return floatformat(value, "0g" if value >= 1000 else "1g" if value >= 10 else "2g")


@register.filter
def percent_of(part: float, whole: float) -> str:
    """Rounded down, so that 100% means all."""
    if not whole:
        return "–"
    return _("%(share)s%%") % {"share": floatformat(math.floor(part / whole * 1000 + 1e-9) / 10, -1)}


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
def moment(value: datetime, zone: str) -> str:
    # Translators: a date and time in the notation of Django's `date` filter.
    return format_date(value.astimezone(ZoneInfo(zone)), _("j M Y, H:i"))


@register.filter
def clock(value: datetime, zone: str) -> str:
    return format_date(value.astimezone(ZoneInfo(zone)), "H:i:s")


@register.filter
def seconds_until(first: datetime, last: datetime) -> float:
    return (last - first).total_seconds()
