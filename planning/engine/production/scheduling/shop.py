"""The scheduling problem: a flexible job shop with assembly, hauls and calendars, and a fleet that is always free."""

from dataclasses import dataclass
from typing import NamedTuple

from planning.engine.columns import Columns, Flags, Floats, Ints
from planning.engine.scenario import Scenario
from planning.engine.terrain import Terrain


@dataclass(frozen=True, eq=False)
class Stations(Columns):
    """Where a job can be done. It takes `setup_s` + `run_s` × quantity of the location's working time."""

    location: Ints
    setup_s: Floats
    run_s: Floats
    cost: Floats  # per unit


@dataclass(frozen=True, eq=False)
class Jobs(Columns):
    """Operations, and the goals that they lead to. A job stands after all that it waits for.

    A goal is an order or one of the scenario's own demands. It has one station and no successor, takes no time, does
    not occupy its location, and knows no calendar.
    """

    first_station: Ints  # its stations are the rows from here up to `end_station`: at least one, perhaps thousands
    end_station: Ints
    quantity: Floats
    release_s: Floats
    is_goal: Flags
    is_order: Flags
    due_s: Floats  # of a goal
    priority: Floats  # of a goal


@dataclass(frozen=True, eq=False)
class Inputs(Columns):
    """What must reach a job's location before it starts, by job.

    From the same location that takes no time. From another it takes `service_s` + `pace` × metres, the ways in and out
    of both locations included, and for ever where there is no way.
    """

    job: Ints
    producer: Ints  # the job at whose end and location it is ready; -1 for stock and purchases
    location: Ints  # where it lies, if it has no producer
    ready_s: Floats  # from when, if it has no producer
    service_s: Floats  # inf: no loader can move it
    pace: Floats  # seconds per metre
    kg: Floats  # transport work per metre


@dataclass(frozen=True, eq=False)
class Shop:
    scenario: Scenario  # for its locations, calendars and objective
    terrain: Terrain
    stations: Stations
    jobs: Jobs
    inputs: Inputs
    purchases: float = 0.0  # their cost


class ObjectiveValue(NamedTuple):
    """Rule 5's ranking, most important first; less is better. A goal that is never reached counts only as such."""

    never: int  # orders
    lateness: float  # priority × seconds, of orders
    shortfall: float  # the priorities of own demands that are late or never reached
    objective: float  # the last order's seconds, the cost, or cost + `hour_value` × hours
    work: float  # kilogram-metres

    def beats(self, other: "ObjectiveValue") -> bool:
        for mine, theirs, tie in zip(self, other, (0, 0.01, 1e-9, 1e-6 + 1e-9 * other.objective, 1e-6), strict=True):
            if abs(mine - theirs) > tie:
                return mine < theirs
        return False


@dataclass(frozen=True, eq=False)
class Sequence:
    """A station for each job and an order of work, with every job as early as that allows."""

    station: Ints
    turn: Ints  # all jobs by start, each after its producers and after the job before it on its work centre
    start_s: Floats  # inf if it can never be done; it then occupies nothing
    end_s: Floats
    value: ObjectiveValue
