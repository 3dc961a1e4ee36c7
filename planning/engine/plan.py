"""What the engine returns. Rows point into the scenario that was planned, by index."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum, StrEnum

from planning.engine.scenario import Columns, Floats, Ints

TOLERANCE_S = 0.05  # two times this close are the same time
CRUMB = 1e-6  # a quantity this small is nothing


class Action(IntEnum):
    START = 0
    ARRIVE = 1
    DOCK = 2
    LOAD = 3
    UNLOAD = 4
    END = 5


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
    """The rows of `tasks.csv`, by loader and then in the order of work. Times have three decimals."""

    loader: Ints
    action: Ints
    location: Ints  # -1 on `start` and `end`
    seconds: Floats
    demand: Ints  # -1 unless the row loads or unloads
    quantity: Floats  # + loads, - unloads, else 0
    depart_s: Floats  # nan unless the row is `arrive`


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


@dataclass(frozen=True, eq=False)
class Plan:
    tasks: Tasks
    on_site: OnSite
    unmet: tuple[Unmet, ...]
    summary: Summary
    notes: tuple[str, ...] = ()  # what the method has to tell, for the run's log
