"""How much of a resource an empty loader holds.

The rule is the engine's `rules.load.most_alone`. The caps and Health check tables with it, and may not import that.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import floor, inf
from typing import Any, NamedTuple

Columns = Mapping[str, Sequence[Any]]
SLACK = 1e-9  # three containers of 0.1 slots fit into 0.3


class Room(NamedTuple):
    """A loader's capacity. What has no limit is inf."""

    kg: float
    m3: float
    slots: float


class Packing(NamedTuple):
    container: str
    units: float  # in a full one
    tare_kg: float
    slots: float


def rooms(loaders: Columns) -> Iterator[tuple[Room, str]]:
    """Each loader's capacity and its cargo classes."""
    columns = (loaders[name] for name in ("capacity_kg", "volume_m3", "slots", "cargo_classes"))
    return ((Room(kg, m3 or inf, slots or inf), classes) for kg, m3, slots, classes in zip(*columns, strict=True))


def packings(resources: Columns, containers: Columns) -> dict[str, Packing]:
    """By the code of each resource that has a container."""
    kinds = dict(zip(containers["code"], zip(containers["tare_kg"], containers["slots"], strict=True), strict=True))
    rows = zip(resources["code"], resources["container"], resources["per_container"], strict=True)
    return {code: Packing(kind, units, *kinds[kind]) for code, kind, units in rows if kind in kinds and units}


def units_held(room: Room, unit_kg: float, unit_m3: float, packing: Packing | None) -> float:
    """With a fraction of a piece. Of the containers, only the last may be part-filled."""
    by_volume = _times(room.m3, unit_m3)
    if packing is None:
        return min(_times(room.kg, unit_kg), by_volume)
    full_kg = packing.tare_kg + packing.units * unit_kg
    by_weight = inf
    if full_kg:
        full = _whole(room.kg / full_kg)
        spare_kg = room.kg - full * full_kg - packing.tare_kg
        by_weight = full * packing.units + (spare_kg / unit_kg if spare_kg > 0 and unit_kg else 0.0)
    return min(by_weight, by_volume, _whole(_times(room.slots, packing.slots)) * packing.units)


def _times(room: float, each: float) -> float:
    return room / each if each else inf


def _whole(count: float) -> float:
    return count if count == inf else floor(count + SLACK)
