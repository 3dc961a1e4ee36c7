"""Moments as people write them. An unclear order of day and month, or an unclear hour, is never guessed."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from plant.tables.mistakes import BadValue
from plant.tables.schema import fold, suggest
from plant.tables.words import phrase

FIRST_YEAR, LAST_YEAR = 1970, 2199
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:size]: n for n, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, None)}
_ISO = re.compile(
    r"(?:\d{4}-\d\d-\d\dT(?!24)\d\d(?::\d\d(?::\d\d(?:\.\d+)?)?)?|\d{8}(?:T\d{4}(?:\d\d(?:\.\d+)?)?)?)"
    r"(?:(?<!^\d{8})(?:Z|[+-]\d\d(?::?\d\d)?))?",
    re.ASCII,
)
_WRITTEN = re.compile(
    r"""(?P<a>\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?(?P<mark>[-./\ ])\ ?
        (?P<b>\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-./,\ ]\ ?
        (?P<c>\d{1,4})
        (?:(?:t|,?\ +)(?P<hour>\d{1,2})(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?=\ ?[ap]))
           \ ?(?:(?P<half>[ap])\.?m\.?)?
           \ ?(?P<utc>z|utc|gmt)?(?P<offset>[+-]\d\d(?::?\d\d)?)?
        )?""",
    re.ASCII | re.VERBOSE,
)


class AmbiguousDate(BadValue):
    pass


def _match(text: str) -> re.Match[str] | None:
    return _WRITTEN.fullmatch(" ".join(text.lower().split()))


def date_orders(cells: Iterable[str | float]) -> set[str]:
    """What these cells prove to come first in a date: "day", "month", both or neither."""
    orders = set()
    for match in filter(None, (_match(str(cell)) for cell in cells)):
        a, b = match["a"], match["b"]
        if a.isdigit() and b.isdigit() and len(a) <= 2 and match["mark"] != "." and (int(a) > 12) != (int(b) > 12):
            orders.add("day" if int(a) > 12 else "month")
    return orders


def _date(match: re.Match[str], orders: set[str] | None) -> date:
    a, b, c = match["a"], match["b"], match["c"]
    if a.isdigit() and len(a) == 4:
        return date(int(a), _MONTH_NUMBERS.get(b) or int(b), int(c))
    if len(c) != 4:
        raise BadValue(phrase("The year needs four digits. Write it like 2027-03-01T08:30:00."))
    if a.isalpha():
        return date(int(c), _MONTH_NUMBERS.get(a, 0), int(b))
    if b.isalpha():
        return date(int(c), _MONTH_NUMBERS.get(b, 0), int(a))
    year, first, second = int(c), int(a), int(b)
    if match["mark"] == "." or first > 12 or first == second:
        return date(year, second, first)
    if second > 12:
        return date(year, first, second)
    day_first, month_first = date(year, second, first), date(year, first, second)
    if not orders or len(orders) > 1:
        raise AmbiguousDate(
            phrase(
                "This may mean {day_first} or {month_first}, and the table does not settle which. Write the year "
                "first.",
                day_first=day_first,
                month_first=month_first,
            )
        )
    return day_first if "day" in orders else month_first


def _written(text: str, orders: set[str] | None) -> datetime:
    match = _match(text)
    if not match:
        raise BadValue(phrase("This is not a date and time. Write it like 2027-03-01T08:30:00."))
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    if match["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(text)
        hour = hour % 12 + 12 * (match["half"] == "p")
    clock = timedelta(hours=hour, minutes=minute, seconds=second)
    if minute > 59 or second >= 60 or clock > timedelta(days=1):
        raise ValueError(text)
    offset = match["offset"] or (match["utc"] and "Z") or ""
    return datetime.combine(_date(match, orders), time.fromisoformat(f"00:00{offset}")) + clock


def parse_time(text: str, zone: ZoneInfo, orders: set[str] | None = None, clock_change: str = "") -> datetime:
    """The moment in UTC. `orders` is what `date_orders` found among its neighbours.

    A time that the clocks skip or repeat is read by the clock "before" or "after" the change, if one is named.
    """
    try:
        moment = datetime.fromisoformat(text) if _ISO.fullmatch(text) else _written(text, orders)
    except (ValueError, OverflowError):
        raise BadValue(phrase("There is no such date or time. Write it like 2027-03-01T08:30:00.")) from None
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise BadValue(
            phrase(
                "The year must be from {first_year} to {last_year}. For a time with no limit, leave it empty.",
                first_year=FIRST_YEAR,
                last_year=LAST_YEAR,
            )
        )
    if moment.tzinfo:
        return moment.astimezone(UTC)
    before, after = moment.replace(tzinfo=zone), moment.replace(tzinfo=zone, fold=1)
    if before.utcoffset() == after.utcoffset() or clock_change == "before":
        return before.astimezone(UTC)
    if clock_change == "after":
        return after.astimezone(UTC)
    if before.timestamp() > after.timestamp():
        raise BadValue(
            phrase("The clocks in {zone} skip this time. Give one that exists, or add an offset.", zone=zone.key)
        )
    raise BadValue(
        phrase(
            "The clocks in {zone} show this time twice. Write {before} or {after}.",
            zone=zone.key,
            before=before.isoformat(),
            after=after.isoformat(),
        )
    )


def parse_date(text: str, orders: set[str] | None = None) -> date:
    """A spreadsheet may add 00:00 to a date. Any other time would be lost, so it is refused."""
    try:
        moment = parse_time(text, ZoneInfo("UTC"), orders)
    except AmbiguousDate:
        raise
    except BadValue:
        raise BadValue(
            phrase(
                "This is no date from {first_year} to {last_year}. Write it like 2027-03-01.",
                first_year=FIRST_YEAR,
                last_year=LAST_YEAR,
            )
        ) from None
    if moment.time() != time():
        raise BadValue(phrase("This takes a date alone, like 2027-03-01. Hours go into begin and end."))
    return moment.date()


def is_bare_date(text: str) -> bool:
    return ":" not in text and not re.search(r"\d(?:T\d| ?[ap]\.?m)", text, re.IGNORECASE)


@cache
def _zones() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones() - {"localtime", "Factory"}}


def parse_zone(text: str) -> str:
    """The IANA name of a time zone."""
    if text == "UTC":
        return text
    if name := _zones().get(text.casefold().replace(" ", "_")):
        return name
    places = {
        fold(part): name for name in _zones().values() if "Etc/" not in name for part in (name, *name.split("/")[1:])
    }
    hint = "" if re.search(r"\d", text) else suggest(text, places)
    raise BadValue(phrase("This is not a time zone. Use a name such as Europe/Berlin.{hint}", hint=hint))
