"""Nights on a plant's clock. A night lasts from noon to noon and is named by the date of its evening.

So 23:00 and the 01:00 that follows are one night, and moving the replan across midnight neither adds nor loses one.
"""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

DAY = timedelta(days=1)
NOON = time(12)


def moment_in(evening: date, at: time, zone: ZoneInfo) -> datetime:
    return _moment(evening + DAY if at < NOON else evening, at, zone)


def latest_night(now: datetime, at: time, zone: ZoneInfo) -> date:
    """The last night in which the clock has reached `at`."""
    evening = now.astimezone(zone).date()
    while moment_in(evening, at, zone) > now:
        evening -= DAY
    return evening


def start_after(evening: date, runs_at: time, starts_at: time, zone: ZoneInfo) -> datetime:
    """When the clock shows `starts_at` next, from a night's replan on."""
    day = evening + DAY if runs_at < NOON else evening
    return _moment(day if starts_at >= runs_at else day + DAY, starts_at, zone)


def _moment(day: date, at: time, zone: ZoneInfo) -> datetime:
    """A repeated time counts the first time, and a skipped one comes as much later as the clock jumps."""
    return datetime.combine(day, at, zone).astimezone(UTC)  # within one zone, Python would compare wall clocks
