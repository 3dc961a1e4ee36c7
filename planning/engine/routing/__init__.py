"""Routing's one entry point: loaders' routes for a scenario's demands, their task lists, and the error log.

`route` does it all. Replanning and production, which keep some routes and add others, hold a `Solution` of a `Problem`
and hand it back; its tables are the search's own.
"""

from planning.engine.routing.allocation import by_rank
from planning.engine.routing.methods import route
from planning.engine.routing.routes import Lines, Routes, delivered, out_times
from planning.engine.routing.search.greedy import first_plan, insert_entitled, insert_firm
from planning.engine.routing.search.method import improve
from planning.engine.routing.search.problem import Problem
from planning.engine.routing.search.repair import repair, resume
from planning.engine.routing.search.sequential import SequentialInsertion
from planning.engine.routing.search.serialisation import run_job
from planning.engine.routing.search.solution import Solution, Take
from planning.engine.routing.search.steadiness import replan_routes
from planning.engine.routing.search.warm_start import takes_of
from planning.engine.routing.timetable import (
    deliveries,
    detailed,
    drives_home,
    lay_out,
    summarise,
    task_lists,
    with_details,
    with_drive_lengths,
    with_quantities,
    working_s,
)
from planning.engine.routing.unassigned import explain, fits_no_loader

__all__ = [
    "Lines",
    "Problem",
    "Routes",
    "SequentialInsertion",
    "Solution",
    "Take",
    "by_rank",
    "delivered",
    "deliveries",
    "detailed",
    "drives_home",
    "explain",
    "first_plan",
    "fits_no_loader",
    "improve",
    "insert_entitled",
    "insert_firm",
    "lay_out",
    "out_times",
    "repair",
    "replan_routes",
    "resume",
    "route",
    "run_job",
    "summarise",
    "takes_of",
    "task_lists",
    "with_details",
    "with_drive_lengths",
    "with_quantities",
    "working_s",
]
