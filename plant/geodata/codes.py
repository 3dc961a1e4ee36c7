"""Codes for roads and buildings that their file does not name. Every such file counts its features from 1."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from itertools import count
from typing import Any

import shapely

Row = dict[str, Any]


def settle_codes(rows: list[Row], unnamed: Collection[str], stored: list[Row], taken: Iterable[str]) -> list[Row]:
    """A row whose code is `unnamed` is the stored one that lies where it does, or else gets a code not `taken`."""
    named = {row["code"] for row in rows if row["code"] not in unnamed}
    pending = [row for row in rows if row["code"] in unnamed]
    free = {row["code"]: row for row in stored if row["code"] not in named} if pending else {}
    codes: dict[str, str] = {}
    for places in (_place, _place_if_two_way):
        codes |= _pair([row for row in pending if row["code"] not in codes], free, places)
    used = {*named, *taken, *codes.values()}
    for code in (row["code"] for row in pending if row["code"] not in codes):
        candidates = (code if number == 1 else f"{code}~{number}" for number in count(1))
        codes[code] = next(one for one in candidates if one not in used)
        used.add(codes[code])
    return [row | {"code": codes.get(row["code"], row["code"])} for row in rows]


def _pair(rows: list[Row], free: dict[str, Row], place_of_stored: Callable[[Row], Hashable]) -> dict[str, str]:
    """Takes the stored rows that it pairs out of `free`."""
    by_place = defaultdict[Hashable, list[str]](list)
    for code, row in reversed(free.items()) if rows else ():
        by_place[place_of_stored(row)].append(code)
    pairs = {row["code"]: codes.pop() for row in rows if (codes := by_place.get(_place(row)))}
    for code in pairs.values():
        del free[code]
    return pairs


def _place(row: Mapping[str, Any]) -> Hashable:
    if "outline" in row:
        return row["outline"] and shapely.normalize(shapely.from_wkt(row["outline"])).wkb
    return row["x1"], row["y1"], row["x2"], row["y2"]


def _place_if_two_way(row: Mapping[str, Any]) -> Hashable:
    """A two-way road is the same from its other end. A one-way road has a lane of its own beside it."""
    return None if row.get("one_way", True) else (row["x2"], row["y2"], row["x1"], row["y1"])
