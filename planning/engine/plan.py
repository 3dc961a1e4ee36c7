"""What the engine returns. Rows point into the scenario that was planned, by index."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum, StrEnum

import numpy as np

from planning.engine.columns import Columns, Flags, Floats, Ints, Texts, default, required
from planning.engine.rules.tolerances import ROUNDING_S, TOLERANCE_QTY
from planning.engine.rules.tolerances import TOLERANCE_S as TOLERANCE_S
from planning.engine.scenario import DIMENSIONS, Demands, Locations, Lots, Scenario

CRUMB = TOLERANCE_QTY  # released here under this name, beside TOLERANCE_S
LEFT_OVER = "LEFT#"  # before a demand's code: the arrival of what it has brought, and its operation has not used


class Action(IntEnum):
    START = 0
    ARRIVE = 1
    DOCK = 2
    LOAD = 3
    UNLOAD = 4
    END = 5
    # These two occur only in a plan's past.
    HALT = 6  # a drive that ends without a visit
    SET_DOWN = 7  # cargo that its loader cannot deliver becomes a lot where that loader stands


class Reason(StrEnum):
    """Why a quantity is not there on time, in the order in which the reasons are tried."""

    NO_STOCK = "no_stock"
    FITS_NO_LOADER = "fits_no_loader"
    UNREACHABLE = "unreachable"
    STOCK_TOO_LATE = "stock_too_late"
    TOO_FAR = "too_far"
    DOCK_QUEUE = "dock_queue"
    FLEET_BUSY = "fleet_busy"


@dataclass(frozen=True, eq=False)
class Tasks(Columns):
    """The rows of `tasks.csv`, by loader and then in the order of work. Their times have three decimals."""

    loader: Ints
    action: Ints
    location: Ints = default(-1)  # -1 on `start` and `end`
    seconds: Floats = required()
    demand: Ints = default(-1)  # -1 unless the row loads, unloads or sets down
    quantity: Floats = default(0.0)  # + loads, - unloads or sets down; 0 on a frozen line of which nothing was done
    depart_s: Floats = default(np.nan)  # nan unless the row is `arrive` or `halt`

    # The details, which `routing.detailed` gives a plan that lacks them.
    enter_s: Floats = default(np.nan)  # on `dock`: when it leaves the entrance, after any queue
    begin_s: Floats = default(np.nan)  # on a line: when handling begins; on `end`: when it sets out for home
    done_s: Floats = default(np.nan)  # on a line: when handling ends
    leg_m: Floats = default(np.nan)  # the drive that ends here; or the way in on `dock`, and out on the last line
    load: Floats = default((np.nan,) * len(DIMENSIONS))  # [row, dimension]: aboard afterwards

    @property
    def has_details(self) -> bool:
        return not (np.isnan(self.leg_m).any() or np.isnan(self.load).any())

    @property
    def load_kg(self) -> Floats:
        return self.load[:, DIMENSIONS.index("kg")]

    @property
    def is_loaded(self) -> Flags:
        """Whether anything is aboard afterwards, weightless goods included. Every loader ends empty."""
        return np.cumsum(self.quantity) >= TOLERANCE_QTY

    @property
    def sets_out_s(self) -> Floats:
        """On a row that ends a drive: when that began."""
        return np.where(self.action == Action.END, self.begin_s, self.depart_s)

    @property
    def queue_s(self) -> Floats:
        """On `dock`: the wait at the entrance. Elsewhere 0."""
        wait_s = self.enter_s - np.roll(self.seconds, 1)
        return np.where(wait_s > ROUNDING_S, wait_s, 0.0)


@dataclass(frozen=True, eq=False)
class OnSite(Columns):
    demand: Ints
    quantity: Floats
    seconds: Floats


@dataclass(frozen=True)
class Sentence:
    """Text kept apart from its figures, so that a stored plan can be read in another language.

    `template` is the English text with `{name}` gaps. Facts are JSON values, and the ending of a name gives its
    kind: `_at` is a moment in seconds from the start, `_s` a duration. `planning.engine.wording.render` fills it in.
    """

    template: str
    facts: Mapping[str, str | float]


@dataclass(frozen=True)
class Unmet:
    demand: int
    quantity: float
    reason: Reason
    detail: tuple[Sentence, ...]


@dataclass(frozen=True)
class Summary:
    tonne_km: float
    km: float
    demands: int
    met: int
    late: int  # demands of which something is brought after its due time
    shortfall: float  # the sum of priority × the share of each demand that is not on time
    empty_km: float
    loaders_used: int
    queue_s: float  # waiting at entrances, over all loaders
    finish_s: float  # the last task


class SupplyMethod(IntEnum):
    STOCK = 0  # a lot of the scenario, which may be an arrival
    BUY = 1
    MAKE = 2


class OrderReason(StrEnum):
    """Why an order is late or never done."""

    NO_SUPPLY = "no_supply"
    LEAD_TIME = "lead_time"
    NO_WORK_CENTRE = "no_work_centre"
    CAPACITY = "capacity"
    TRANSPORT = "transport"
    CANCELLED = "cancelled"


@dataclass(frozen=True, eq=False)
class Operations(Columns):
    """One step of one batch each, by start."""

    batch: Ints  # the same for all its steps
    order: Ints  # the first that it serves; -1 if it serves only the scenario's own demands
    routing: Ints  # the row that gives its product, step and operation
    work_centre: Ints
    quantity: Floats
    start_s: Floats
    end_s: Floats
    cost: Floats
    demand: Ints  # what brings the batch from the step before; -1 on its first step
    lot: Ints  # its output


@dataclass(frozen=True, eq=False)
class Supply(Columns):
    """The pegging: a row for each order's share of a lot, a purchase or a batch, and where that share goes.

    After a replan, what is made or bought and has lost its use has a row with no order, own demand or demand.
    """

    order: Ints  # -1: for one of the scenario's own demands
    own_demand: Ints  # -1: for an order
    resource: Ints
    quantity: Floats
    method: Ints
    location: Ints  # where it is needed
    needed_s: Floats
    order_by_s: Floats  # nan unless it is bought
    lot: Ints  # what it is taken from; -1: stock that a replan has found or set down
    batch: Ints  # what makes it; -1 unless it is made
    feeds: Ints  # the operation that consumes it; -1 if it is what the order or the own demand asks for
    demand: Ints  # what carries it. Several orders' shares of one batch may have the same


@dataclass(frozen=True)
class Outcome:
    """What becomes of an order."""

    done_s: float | None  # None: never
    cost: float  # its share of operations and purchases
    reason: OrderReason | None  # None: on time
    detail: tuple[Sentence, ...] = ()


@dataclass(frozen=True)
class ProductionSummary:
    cost: float
    makespan_s: float
    orders: int
    orders_done: int
    orders_on_time: int


@dataclass(frozen=True, eq=False)
class Production:
    """The supply and operations of a plan. Its resources, demands and lots are those of `extend(scenario)`."""

    in_progress: Ints  # rows of `routings`: each adds the resource PRODUCT#STEP
    demands: Demands  # added to the scenario's
    arrivals: Lots  # added to the scenario's lots
    arrival_codes: Texts
    operations: Operations
    supply: Supply
    outcomes: tuple[Outcome, ...]  # one for each order
    summary: ProductionSummary

    def extend(self, scenario: Scenario) -> Scenario:
        """The scenario with the added rows after its own, and without orders: what is left is to deliver."""
        steps = scenario.routings.take(self.in_progress)
        alike = scenario.resources.take(steps.product)
        codes = tuple(f"{code}#{step}" for code, step in zip(alike.code, steps.step.tolist(), strict=True))
        return replace(
            scenario,
            resources=scenario.resources.followed_by(replace(alike, code=codes)),
            demands=scenario.demands.followed_by(self.demands),
            lots=scenario.lots.followed_by(self.arrivals),
            orders=scenario.orders.take(np.zeros(0, np.int64)),
        )


@dataclass(frozen=True, eq=False)
class Past:
    """What a plan takes as given: the work done or begun by `at_s`, and what the scenario's dated rows come to."""

    at_s: float  # nothing else sets out sooner
    tasks: Flags  # per row, whether it is frozen
    on_site: Flags  # likewise
    spots: Locations  # added: where loaders have halted between locations
    lots: Lots  # added: stock that was found, and then cargo that was set down
    written_off: Floats  # per lot, these included
    cancelled: Floats  # per demand: the quantity that is no longer wanted, which may be all

    def extend(self, scenario: Scenario) -> Scenario:
        lots, demands = scenario.lots.followed_by(self.lots), scenario.demands
        return replace(
            scenario,
            locations=scenario.locations.followed_by(self.spots) if len(self.spots) else scenario.locations,
            lots=replace(lots, quantity=lots.quantity - self.written_off),
            demands=replace(demands, quantity=demands.quantity - self.cancelled),
        )


@dataclass(frozen=True, eq=False)
class Plan:
    tasks: Tasks
    on_site: OnSite
    unmet: tuple[Unmet, ...]
    summary: Summary
    notes: tuple[str, ...] = ()  # what the method has to tell, for the run's log
    production: Production | None = None  # set if the scenario has orders
    past: Past | None = None  # set in a replan, and if the scenario has dated rows

    def delivers_for(self, scenario: Scenario) -> Scenario:
        """The scenario into which tasks, `on_site` and `unmet` point: the planned one, with production and past."""
        scenario = self.production.extend(scenario) if self.production else scenario
        return self.past.extend(scenario) if self.past else scenario
