"""What the engine plans from: immutable columns, with rows linked by index and times in seconds from `start`."""

from dataclasses import dataclass, fields
from datetime import UTC, datetime, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Texts = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Columns:
    """A table whose fields are read-only columns of one length."""

    def __post_init__(self) -> None:
        for field in fields(self):
            column = getattr(self, field.name)
            if len(column) != len(self):
                raise ValueError(f"{type(self).__name__}.{field.name} has {len(column)} rows, not {len(self)}")
            if isinstance(column, np.ndarray):
                column.flags.writeable = False

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))


@dataclass(frozen=True)
class Settings:
    start: datetime  # with its offset
    name: str = ""
    time_zone: str = "UTC"
    late_deliveries: bool = True
    cell_m: float = 10.0

    def moment(self, seconds: float) -> datetime:
        """The plant's clock `seconds` after the start. The sum is taken in UTC, where no hour is skipped."""
        return (self.start.astimezone(UTC) + timedelta(seconds=seconds)).astimezone(ZoneInfo(self.time_zone))


@dataclass(frozen=True, eq=False)
class Facilities(Columns):
    code: Texts
    name: Texts
    outline: Texts  # WKT, or empty


@dataclass(frozen=True, eq=False)
class Locations(Columns):
    code: Texts
    name: Texts
    is_warehouse: Flags
    facility: Ints  # -1: none
    x: Floats
    y: Floats
    entrance_x: Floats
    entrance_y: Floats
    docks: Ints

    @cached_property
    def apron_m(self) -> Floats:
        """The straight way from the entrance to the location itself."""
        return np.hypot(self.x - self.entrance_x, self.y - self.entrance_y)


@dataclass(frozen=True, eq=False)
class Roads(Columns):
    x1: Floats
    y1: Floats
    x2: Floats
    y2: Floats
    one_way: Flags


@dataclass(frozen=True, eq=False)
class Obstacles(Columns):
    code: Texts
    outline: Texts  # WKT


@dataclass(frozen=True, eq=False)
class Resources(Columns):
    code: Texts
    name: Texts
    unit: Texts
    weight_kg: Floats
    volume_m3: Floats
    load_s: Floats
    unload_s: Floats
    divisible: Flags
    cargo_class: Texts  # empty: any loader may carry it


@dataclass(frozen=True, eq=False)
class Loaders(Columns):
    code: Texts
    name: Texts
    x: Floats
    y: Floats
    speed_m_s: Floats
    capacity_kg: Floats
    tare_kg: Floats
    volume_m3: Floats  # inf: unlimited
    from_s: Floats  # never below 0
    until_s: Floats  # inf: no end
    returns: Flags
    cargo_classes: tuple[frozenset[str], ...]


@dataclass(frozen=True, eq=False)
class Lots(Columns):
    """Stock (one row per location and resource), then arrivals."""

    location: Ints
    resource: Ints
    quantity: Floats
    from_s: Floats  # never below 0; 0 for stock
    until_s: Floats  # inf: no `collect_by`


@dataclass(frozen=True, eq=False)
class Demands(Columns):
    code: Texts
    location: Ints
    resource: Ints
    quantity: Floats
    earliest_s: Floats  # never below 0
    due_s: Floats  # below 0: overdue
    priority: Floats


@dataclass(frozen=True, eq=False)
class Scenario:
    settings: Settings
    facilities: Facilities
    locations: Locations
    roads: Roads
    obstacles: Obstacles
    resources: Resources
    loaders: Loaders
    lots: Lots
    demands: Demands

    @cached_property
    def clearance(self) -> tuple[Ints, Flags]:
        """Who may carry what: each resource's class number, and a table [class number, loader]."""
        names = {name: number for number, name in enumerate(sorted({"", *self.resources.cargo_class}))}
        table = [[not name or name in classes for classes in self.loaders.cargo_classes] for name in names]
        numbers = np.array([names[name] for name in self.resources.cargo_class], dtype=np.int64)
        return numbers, np.array(table, dtype=np.bool_).reshape(len(names), len(self.loaders))
