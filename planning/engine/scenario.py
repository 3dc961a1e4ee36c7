"""What the engine plans from: immutable columns, with rows linked by index and times in seconds from `start`."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from functools import cached_property
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Texts = tuple[str, ...]
ARRAYS: dict[object, type] = {Floats: np.float64, Ints: np.int64, Flags: np.bool_}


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

    @classmethod
    def of(cls, rows: Iterable[tuple[object, ...]] = ()) -> Self:
        """The table of these rows, whose values stand in the order of the fields."""
        columns = list(zip(*rows, strict=True)) or [()] * len(fields(cls))
        kinds = (ARRAYS.get(field.type) for field in fields(cls))
        return cls(*(np.array(column, kind) if kind else column for column, kind in zip(columns, kinds, strict=True)))

    def followed_by(self, other: Self) -> Self:
        pairs = ((getattr(self, field.name), getattr(other, field.name)) for field in fields(self))
        return type(self)(*(a + b if isinstance(a, tuple) else np.concatenate([a, b]) for a, b in pairs))

    def take(self, rows: Ints) -> Self:
        columns, listed = (getattr(self, field.name) for field in fields(self)), rows.tolist()
        return type(self)(*(tuple(map(a.__getitem__, listed)) if isinstance(a, tuple) else a[rows] for a in columns))


class Objective(StrEnum):
    TIME = "time"
    COST = "cost"
    BALANCED = "balanced"


@dataclass(frozen=True)
class Settings:
    start: datetime  # with its offset
    name: str = ""
    time_zone: str = "UTC"
    late_deliveries: bool = True
    cell_m: float = 10.0
    objective: Objective = Objective.TIME
    hour_value: float = 0.0
    lead_window_s: float = 7200.0  # how long before an operation its material may come
    replan_gain: float = 0.05  # the share of the open transport work that a replan must save to move published tasks
    safety_margin: float = 0.0  # the share by which travel and handling may take longer with nothing becoming late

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
    calendar: Ints  # of its operations; -1: it always works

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
    calendar: Ints  # -1: it always works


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
class Periods(Columns):
    """Working time, by calendar and then by time. Two periods of a calendar neither overlap nor touch."""

    calendar: Ints
    begin_s: Floats  # never below 0
    end_s: Floats  # inf: it works from here on without a break


@dataclass(frozen=True, eq=False)
class Orders(Columns):
    code: Texts
    location: Ints
    resource: Ints
    quantity: Floats
    earliest_s: Floats  # never below 0
    due_s: Floats
    priority: Floats


@dataclass(frozen=True, eq=False)
class Routings(Columns):
    """By product, and then by step."""

    product: Ints
    step: Ints
    operation: Texts


@dataclass(frozen=True, eq=False)
class Bom(Columns):
    """Free of cycles. A product may name a component more than once."""

    product: Ints
    component: Ints
    quantity: Floats  # per unit of the product
    routing: Ints  # the row of the step that consumes it; -1 if the product has no routing


@dataclass(frozen=True, eq=False)
class Capabilities(Columns):
    work_centre: Ints
    operation: Texts
    setup_s: Floats
    run_s: Floats
    cost: Floats


@dataclass(frozen=True, eq=False)
class Purchasing(Columns):
    """A row per resource that can be bought."""

    resource: Ints
    receiving: Ints
    lead_time_s: Floats
    price: Floats


@dataclass(frozen=True, eq=False)
class Closures(Columns):
    """A row closes one loader, the docks of one location, or one road. The other two columns are -1."""

    loader: Ints
    location: Ints
    road: Ints
    from_s: Floats
    until_s: Floats  # inf: for good


@dataclass(frozen=True, eq=False)
class Corrections(Columns):
    """Stock that was found (+) or is missing (-)."""

    location: Ints
    resource: Ints
    quantity: Floats
    at_s: Floats  # never below 0


@dataclass(frozen=True, eq=False)
class Cancellations(Columns):
    """What has not been fetched for a demand or begun for an order is no longer wanted. The other column is -1."""

    demand: Ints
    order: Ints
    at_s: Floats


@dataclass(frozen=True, eq=False)
class Pins(Columns):
    """A row per demand that only one loader may serve, or only from one location, or both."""

    demand: Ints
    loader: Ints  # -1: any
    source: Ints  # -1: any


@dataclass(frozen=True, eq=False)
class Stays(Columns):
    """Spans in which one of a location's docks cannot be had."""

    location: Ints
    enter_s: Floats
    leave_s: Floats  # inf: for good


@dataclass(frozen=True, eq=False)
class Outset:
    """How a plan that is under way leaves the fleet and the docks. Only `replanning` makes a scenario with one."""

    location: Ints  # per loader: at whose entrance it stands; -1: at its own place
    kg: Floats  # per loader: aboard
    m3: Floats
    stays: Stays


NO_CLOSURES, NO_CORRECTIONS, NO_CANCELLATIONS = Closures.of(), Corrections.of(), Cancellations.of()
NO_PINS = Pins.of()
NO_PERIODS, NO_ORDERS, NO_ROUTINGS = Periods.of(), Orders.of(), Routings.of()
NO_BOM, NO_CAPABILITIES, NO_PURCHASING = Bom.of(), Capabilities.of(), Purchasing.of()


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
    calendars: Texts = ()  # their codes
    periods: Periods = NO_PERIODS
    orders: Orders = NO_ORDERS
    routings: Routings = NO_ROUTINGS
    bom: Bom = NO_BOM
    capabilities: Capabilities = NO_CAPABILITIES
    purchasing: Purchasing = NO_PURCHASING
    arrival_codes: Texts = ()  # of the last lots as they were read; only a plan's files need them
    closures: Closures = NO_CLOSURES
    corrections: Corrections = NO_CORRECTIONS
    cancellations: Cancellations = NO_CANCELLATIONS
    pins: Pins = NO_PINS
    under_way: Outset | None = None

    @property
    def has_dated_rows(self) -> bool:
        return bool(len(self.closures) or len(self.corrections) or len(self.cancellations))

    @cached_property
    def pinned(self) -> tuple[Ints, Ints]:
        """Per demand, its loader and its source; -1: any."""
        loader, source = np.full(len(self.demands), -1), np.full(len(self.demands), -1)
        loader[self.pins.demand], source[self.pins.demand] = self.pins.loader, self.pins.source
        return loader, source

    @cached_property
    def outset(self) -> Outset:
        count = len(self.loaders)
        return self.under_way or Outset(np.full(count, -1), np.zeros(count), np.zeros(count), Stays.of())

    @cached_property
    def first_place(self) -> Ints:
        """Per loader, where it sets out. Places are the locations' entrances, and then the loaders' own."""
        return np.where(
            self.outset.location < 0, len(self.locations) + np.arange(len(self.loaders)), self.outset.location
        )

    @cached_property
    def clearance(self) -> tuple[Ints, Flags]:
        """Who may carry what: each resource's class number, and a table [class number, loader]."""
        names = {name: number for number, name in enumerate(sorted({"", *self.resources.cargo_class}))}
        table = [[not name or name in classes for classes in self.loaders.cargo_classes] for name in names]
        numbers = np.array([names[name] for name in self.resources.cargo_class], dtype=np.int64)
        return numbers, np.array(table, dtype=np.bool_).reshape(len(names), len(self.loaders))
