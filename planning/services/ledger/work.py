"""A piece of a plan's work, as reports and runs refer to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypedDict

LOAD, UNLOAD, MAKE, RECEIVE = "load", "unload", "make", "receive"
TAKE = "take"  # by a demand or an order, from its own location


class Load(NamedTuple):
    subject: str
    location: str
    quantity: float
    collects: list[str]


class Links(TypedDict, total=False):
    """What an entry must know of its plan to be booked when that plan is gone."""

    collects: list[str]  # the loaders whose cargo a load takes over
    collected: float  # how much of it; all, if this is not given
    made: list[tuple[str, float]]  # the operations whose output a load takes: subject, quantity
    bought: list[tuple[str, float]]  # the purchases that a load or an operation takes: resource, quantity
    loads: list[Load]  # what feeds an unloading
    aboard: float  # what feeds it besides: cargo from before the plan's start
    inputs: list[tuple[str, float]]  # what an operation uses up: resource, quantity
    fulfils: list[tuple[str, str, float]]  # table, code, quantity; what is left over becomes stock
    marks: list[tuple[str, str, str]]  # table, code, and `counts.mark_of` that row when this was reported


@dataclass(frozen=True, slots=True, kw_only=True)
class Work:
    """A line, or an operation."""

    row: int  # in the engine's table
    number: int
    subject: str
    action: str
    location: str
    resource: str
    quantity: float  # never negative
    start_s: float  # of a line: when its loader sets out for the visit
    end_s: float
    loader: str = ""
    demand: str = ""
    need: str  # what it is for, in words that hold in every plan: see `ReportableTasks._need`
    is_frozen: bool = False
    is_aboard: bool = False  # a loading that stands for cargo from before the plan's start, and is nobody's task
    follows_set_down: bool = False  # its loader has put all cargo down since the line before
    visit: int = 0  # the number of its `arrive`
    x: float | None = None
    y: float | None = None
    links: Links = field(default_factory=Links)


@dataclass(frozen=True, kw_only=True)
class Seen:
    """What a run saw of the ledger. It is kept as `Run.reported`, and a replan's goes on from its parent's."""

    tasks: Sequence[int] = ()  # this and the next: the parent's rows that were reported by then
    operations: Sequence[int] = ()
    last_entry: int = 0
    baseline_entry: int | None = None  # the last that the full planning had in its data
    moved: Mapping[str, str] = field(default_factory=dict)  # a report's subject, and that of the work it stands for
    strays: Sequence[str] = ()  # the subjects of reports that stand for no work of the plan
    carried: Sequence[str] = ()  # those of both that are about plans with another start
    relieved: Mapping[str, float] = field(default_factory=dict)  # what was taken off each demand for the strays
    unrelieved: Mapping[str, float] = field(default_factory=dict)  # and what it asked for before
