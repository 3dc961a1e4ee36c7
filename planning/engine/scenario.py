"""What the engine plans from: immutable columns, with rows linked by index and times in seconds from `start`."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from functools import cached_property
from math import inf
from zoneinfo import ZoneInfo

import numpy as np

from planning.engine.columns import Columns, Flags, Floats, Ints, Texts, default, required, same_as

DIMENSIONS = ("kg", "m3", "slots")  # of a load, and of what a loader holds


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
    name: Texts = default("")
    outline: Texts = default("")  # WKT, or empty


@dataclass(frozen=True, eq=False)
class Locations(Columns):
    code: Texts
    name: Texts = default("")
    is_warehouse: Flags = default(True)
    facility: Ints = default(-1)  # -1: none
    x: Floats = required()
    y: Floats = required()
    entrance_x: Floats = same_as("x")
    entrance_y: Floats = same_as("y")
    docks: Ints = default(1)
    calendar: Ints = default(-1)  # of its operations; -1: it always works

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
    one_way: Flags = default(False)


@dataclass(frozen=True, eq=False)
class Obstacles(Columns):
    code: Texts
    outline: Texts  # WKT


@dataclass(frozen=True, eq=False)
class Containers(Columns):
    code: Texts
    name: Texts = default("")
    tare_kg: Floats = default(0.0)
    slots: Floats = default(1.0)
    load_s: Floats = default(0.0)
    unload_s: Floats = same_as("load_s")


@dataclass(frozen=True, eq=False)
class Resources(Columns):
    code: Texts
    name: Texts = default("")
    unit: Texts = default("")
    weight_kg: Floats = required()
    volume_m3: Floats = default(0.0)
    load_s: Floats = default(0.0)
    unload_s: Floats = same_as("load_s")
    divisible: Flags = default(False)
    cargo_class: Texts = default("")  # empty: any loader may carry it
    container: Ints = default(-1)  # -1: it is carried loose
    per_container: Floats = default(inf)  # inf if it is carried loose


@dataclass(frozen=True, eq=False)
class Loaders(Columns):
    code: Texts
    name: Texts = default("")
    x: Floats = required()
    y: Floats = required()
    speed_m_s: Floats = required()
    capacity_kg: Floats = required()
    tare_kg: Floats = required()
    volume_m3: Floats = default(inf)  # inf: unlimited
    from_s: Floats = default(0.0)  # never below 0
    until_s: Floats = default(inf)  # inf: no end
    returns: Flags = default(False)
    cargo_classes: tuple[frozenset[str], ...] = default(frozenset())
    calendar: Ints = default(-1)  # -1: it always works
    slots: Floats = default(inf)  # inf: unlimited
    cargo_at: Ints = default(-1)  # the location whose lots are what it has aboard at the start; -1: it is empty

    @cached_property
    def capacity(self) -> Floats:
        """[loader, dimension]"""
        return np.column_stack([self.capacity_kg, self.volume_m3, self.slots])


@dataclass(frozen=True, eq=False)
class Lots(Columns):
    """Stock (one row per location and resource), then arrivals."""

    location: Ints
    resource: Ints
    quantity: Floats
    from_s: Floats = default(0.0)  # never below 0; 0 for stock
    until_s: Floats = default(inf)  # inf: no `collect_by`


@dataclass(frozen=True, eq=False)
class Demands(Columns):
    code: Texts
    location: Ints
    resource: Ints
    quantity: Floats
    earliest_s: Floats = default(0.0)  # never below 0
    due_s: Floats = required()  # below 0: overdue
    priority: Floats = default(1.0)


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
    earliest_s: Floats = default(0.0)  # never below 0
    due_s: Floats = required()
    priority: Floats = default(1.0)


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
    setup_s: Floats = default(0.0)
    run_s: Floats = default(0.0)
    cost: Floats = default(0.0)


@dataclass(frozen=True, eq=False)
class Purchasing(Columns):
    """A row per resource that can be bought."""

    resource: Ints
    receiving: Ints
    lead_time_s: Floats
    price: Floats = default(0.0)


@dataclass(frozen=True, eq=False)
class Closures(Columns):
    """A row closes one loader, the docks of one location, or one road. The other two columns are -1."""

    loader: Ints
    location: Ints = default(-1)
    road: Ints = default(-1)
    from_s: Floats = default(0.0)
    until_s: Floats = default(inf)  # inf: for good


@dataclass(frozen=True, eq=False)
class Corrections(Columns):
    """Stock that was found (+) or is missing (-)."""

    location: Ints
    resource: Ints
    quantity: Floats
    at_s: Floats = default(0.0)  # never below 0


@dataclass(frozen=True, eq=False)
class Cancellations(Columns):
    """What has not been fetched for a demand or begun for an order is no longer wanted. The other column is -1."""

    demand: Ints
    order: Ints = default(-1)
    at_s: Floats = default(0.0)


@dataclass(frozen=True, eq=False)
class Pins(Columns):
    """A row per demand that only one loader may serve, or only from one location, or both."""

    demand: Ints
    loader: Ints = default(-1)  # -1: any
    source: Ints = default(-1)  # -1: any


@dataclass(frozen=True, eq=False)
class Stays(Columns):
    """Spans in which one of a location's docks cannot be had."""

    location: Ints
    enter_s: Floats
    leave_s: Floats  # inf: for good


@dataclass(frozen=True, eq=False)
class Cargo(Columns):
    """A row for each demand whose whole quantity is aboard a loader, so that only its unloading is left."""

    loader: Ints
    demand: Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Outset:
    """How a plan that is under way leaves the plant. Only `replanning` makes a scenario with one."""

    at_s: float
    location: Ints  # per loader: at whose entrance it stands; -1: at its own place
    cargo: Cargo = field(default_factory=Cargo.of)
    stays: Stays = field(default_factory=Stays.of)  # the visits that have not ended
    centre_free_s: Floats = field(default_factory=lambda: np.zeros(0))  # per location, if there are operations to plan


@dataclass(frozen=True, eq=False, kw_only=True)
class Pegging:
    """Lots that are kept for certain demands, which take no others. Those with the same number belong together."""

    demand: Ints  # per demand; -1: it takes from the lots that are not pegged
    lot: Ints  # per lot; -1: not pegged


NO_CLOSURES, NO_CORRECTIONS, NO_CANCELLATIONS = Closures.of(), Corrections.of(), Cancellations.of()
NO_PINS, NO_CONTAINERS = Pins.of(), Containers.of()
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
    containers: Containers = NO_CONTAINERS
    under_way: Outset | None = None
    pegging: Pegging | None = None  # only `production` makes a scenario with one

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
        return self.under_way or Outset(at_s=0.0, location=np.full(len(self.loaders), -1))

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
