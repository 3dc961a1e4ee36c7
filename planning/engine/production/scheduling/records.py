"""The shop as the kernels read it: tables of named fields.

A site is a location that the shop uses. A link is an input, seen from its job (a need) or from its producer (a feed).
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from planning.engine.jit import inline, inner
from planning.engine.records import Record, Table
from planning.engine.records import record as any_record
from planning.engine.rng import uniform
from planning.engine.rules.calendars import span_from
from planning.engine.terrain.ways import Ways, distance

wide: Callable[[Any], int] = np.int64  # type: ignore[assignment]  # a kernel's `int` keeps a field's 32 bits


record = partial(any_record, int_type="i4")

# Sites are numbered along a space-filling curve, so that near numbers mean near places.
SITE = record("x y apron_m", "location first_period end_period")  # first_period 0: it always works
STATION = record("setup_s run_s cost", "site")
# The stations that a job may take, by site. The nth row of a job's choices also names its nth cheapest and quickest.
CHOICE = record("", "site station cheap quick")
# other: the job at the far end; without one, the link has its own site and time. row: in the shop's inputs.
LINK = record("at_s service_s pace kg usual_s", "other site row")
JOB = record(
    # limit_s: the latest end. least_s, least_cost: on no station is it less. usual_s: a guess at its working time.
    "quantity release_s limit_s due_s priority least_s least_cost usual_s "
    # soonest_s: it cannot end before. content_s: its work, with its share of all that goes into it.
    "soonest_s content_s aim_pace aim_kg",
    # aim: the next site that its product is sure to go to. lead: the feed that goes there.
    # glue: jobs that no loader can part share a number; others have NONE.
    "first_choice end_choice first_need end_need first_feed end_feed aim lead glue",
    "is_goal is_order",
)


class Model(NamedTuple):
    jobs: Table
    needs: Table
    feeds: Table
    choices: Table
    stations: Table
    sites: Table
    periods: Table
    mirrored: bool = False  # time runs backwards, and goods go from consumer to producer


@inline
def straight_m(sites: Table, a: int, b: int) -> float:
    """No haul between two sites is shorter."""
    start, goal = sites[a], sites[b]
    return start.apron_m + math.sqrt((goal.x - start.x) ** 2 + (goal.y - start.y) ** 2) + goal.apron_m


@inner
def haul_m(sites: Table, ways: Ways, a: int, b: int) -> float:
    return sites[a].apron_m + distance(ways, sites[a].location, sites[b].location) + sites[b].apron_m


@inline
def span(periods: Table, site: Record, ready_s: float, work_s: float) -> tuple[float, float]:
    if site.first_period == 0:
        return ready_s, ready_s + work_s
    return span_from(periods[site.first_period : site.end_period], ready_s, work_s)


@inline
def mostly_small(rng: Table, count: int) -> int:
    """Below `count`, and about as often below 10 as from 10 to 100."""
    return int(math.exp(uniform(rng) * math.log(count + 1.0))) - 1


@inline
def choice_near(choices: Table, job: Record, site: int) -> int:
    """The job's choice at that site, or else the next along the curve."""
    low, high = wide(job.first_choice), wide(job.end_choice - 1)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if choices[middle].site < site else (low, middle)
    return low


@inline
def station_beside(choices: Table, job: Record, choice: int, offset: int) -> int:
    count = job.end_choice - job.first_choice
    return choices[job.first_choice + (choice - job.first_choice + offset) % count].station
