"""Working hours as people write them: days of the week, times on the clock, and breaks. Each has one stored form."""

import re
from datetime import timedelta
from functools import lru_cache
from itertools import groupby

from plant.tables.mistakes import BadValue
from plant.tables.words import phrase

DAY_S = 86_400
_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_RUSSIAN = ("понедельник пн", "вторник вт", "среда ср", "четверг чт", "пятница пт", "суббота сб", "воскресенье вс")
_DAYS = {name[:size].casefold(): day for day, name in enumerate(_NAMES) for size in range(2, len(name) + 1)}
_DAYS |= {name: day for day, names in enumerate(_RUSSIAN) for name in names.split()}
_TO = re.compile(r"\s*(?:[-‐‑–—−]|\.\.|\bto\b)\s*")
_CLOCK = re.compile(r"(\d\d?)(?::([0-5]\d)(?::([0-5]\d))?|(?= ?[ap])) ?(?:([ap])\.?m\.?)?", re.ASCII)

Span = tuple[int, int]  # seconds on the clock, from the midnight before the shift begins


@lru_cache(maxsize=1024)
def weekdays(text: str) -> frozenset[int]:
    """Monday is 0. A range may pass the end of the week, as Sun-Thu does. No text means all days."""
    text = " ".join(text.casefold().split())
    if text in ("", "daily", "every day", "ежедневно"):
        return frozenset(range(7))
    days: set[int] = set()
    for part in filter(None, re.split(r"[|;, ]", _TO.sub("-", text))):
        ends = [_DAYS.get(name.rstrip("."), -1) for name in part.split("-")]
        if -1 in ends or len(ends) > 2:
            days.clear()
            break
        days.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    if not days:
        raise BadValue(phrase("These are not days of the week. Write them like Mon-Fri, or Mon|Wed|Sat."))
    return frozenset(days)


def parse_days(text: str) -> str:
    days = weekdays(text)
    runs = [[_NAMES[day][:3] for day in run] for is_in, run in groupby(range(7), days.__contains__) if is_in]
    return "|".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in runs)


def clock_s(text: str) -> int:
    """Seconds since midnight, up to 24:00. A bare number is refused: a workbook keeps 24:00 as 1."""
    match = _CLOCK.fullmatch(" ".join(text.lower().split()))
    if match and not (match[4] and not 1 <= int(match[1]) <= 12):
        hour = int(match[1]) % 12 + 12 * (match[4] == "p") if match[4] else int(match[1])
        if (seconds := hour * 3600 + int(match[2] or 0) * 60 + int(match[3] or 0)) <= DAY_S:
            return seconds
    raise BadValue(phrase("This is not a time of day. Write it like 08:30, from 00:00 to 24:00."))


def show_clock(since_midnight: timedelta) -> str:
    minutes, second = divmod(round(since_midnight.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")


def parse_clock(text: str) -> str:
    return show_clock(timedelta(seconds=clock_s(text)))


def parse_breaks(text: str) -> str:
    parts = [_TO.split(part.strip()) for part in re.split(r"[|;,\n]", text.lower()) if part.strip()]
    try:
        return "|".join(f"{parse_clock(begin)}-{parse_clock(end)}" for begin, end in parts)
    except (BadValue, ValueError):
        raise BadValue(
            phrase("These are not breaks. Write each with its begin and end: 10:00-10:15|12:00-12:30.")
        ) from None


def working_spans(begin: str, end: str, breaks: str) -> list[Span]:
    """What is worked of a shift, given in the stored forms. Raises `BadValue` for a break that is not inside it."""
    begin_s = clock_s(begin)
    end_s = begin_s + ((clock_s(end) - begin_s) % DAY_S or DAY_S)
    pauses = []
    for pause in filter(None, breaks.split("|")):
        first_s, last_s = map(clock_s, pause.split("-"))
        from_s = begin_s + (first_s - begin_s) % DAY_S
        until_s = from_s + (last_s - first_s) % DAY_S
        if not from_s < until_s <= end_s:
            raise BadValue(
                phrase(
                    "The break {pause} must begin before it ends, and lie between {begin} and {end}.",
                    pause=pause,
                    begin=begin,
                    end=end,
                )
            )
        pauses.append((from_s, until_s))
    spans = []
    for from_s, until_s in [*sorted(pauses), (end_s, end_s)]:
        if begin_s < from_s:
            spans.append((begin_s, from_s))
        begin_s = max(begin_s, until_s)
    return spans
