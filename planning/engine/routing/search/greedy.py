"""Plans by insertion alone: the first one, and the last touches to any."""

import math

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.routing.allocation import by_rank
from planning.engine.routing.search import kernels
from planning.engine.routing.search.decomposition.merging import merge
from planning.engine.routing.search.decomposition.regions import whole_routes
from planning.engine.routing.search.decomposition.subproblem import Scope, cut
from planning.engine.routing.search.problem import Problem
from planning.engine.routing.search.reallocation import reallocate
from planning.engine.routing.search.solution import Solution
from planning.engine.rules.goods import HANDLING_S, Goods, amount
from planning.engine.rules.tolerances import EPSILON_QTY
from planning.engine.stopping import cuts_short, must_stop

BATCH = 64  # demands between looks at whether to stop
MANY_DEMANDS, ADMISSION_STEP = 500, 1.3
HASTENING_PASSES = 20
COMPLETING_PASSES = 4
TIME_COST = 0.1  # the price of a loader's time, as a share of the work of driving a typical one empty for that long


def first_plan(problem: Problem) -> Solution:
    """Insert by priority and due time. If the fleet proves short, try again with the quickest demands first."""
    empty, demands = Solution.empty(problem), problem.scenario.demands
    solution = insert_missing(empty, problem.entitled)
    if not len(solution.behind(problem.entitled)):
        return solution
    handling_s = amount(Goods.of(problem.scenario, demands.resource), HANDLING_S, problem.entitled)
    order = np.lexsort((demands.due_s, (handling_s + handling_s.mean() + 1) / demands.priority))
    order = order[problem.demands["in_reach"][order]]
    if len(order) <= MANY_DEMANDS:
        second = _insert(empty, problem.entitled, order, False, None)
        return second if second.score.beats(solution.score) else solution
    # The rolling horizon needs an order by due time. So only the quickest go first, and ever more while they fit.
    admitted = max(1, round((solution.on_time / demands.quantity).sum()))
    while admitted < len(order) and not must_stop():
        queue = np.concatenate([part[np.argsort(demands.due_s[part])] for part in np.split(order, [admitted])])
        other = _insert(empty, problem.entitled, queue, False, None)
        solution = other if other.score.beats(solution.score) else solution
        if np.isin(order[:admitted], other.behind(problem.entitled)).mean() > 0.02:
            break
        admitted = math.ceil(admitted * ADMISSION_STEP)
    return solution


def insert_missing(solution: Solution, wanted: Floats, *, late: bool = False, loaders: Ints | None = None) -> Solution:
    """Bring what is still missing of `wanted`, by priority and then by due time, moving no parcel that is placed."""
    lacking = (solution.placed < wanted - EPSILON_QTY) & (late | solution.problem.demands["in_reach"])
    return _insert(solution, wanted, by_rank(solution.problem.scenario, np.flatnonzero(lacking)), late, loaders)


def insert_entitled(solution: Solution) -> Solution:
    """With as much as fits on time of all that is missing."""
    return insert_missing(solution, solution.problem.entitled)


def insert_firm(solution: Solution) -> Solution:
    """With as much as fits on time of what firm demands lack."""
    return insert_missing(solution, np.where(solution.problem.is_firm, solution.problem.entitled, solution.placed))


def usual_time_cost(problem: Problem) -> float:
    fleet = problem.scenario.loaders
    return TIME_COST * float(np.median(fleet.tare_kg * fleet.speed_m_s)) if len(fleet) else 0.0


def _insert(solution: Solution, wanted: Floats, queue: Ints, late: bool, loaders: Ints | None) -> Solution:
    problem, time_cost = solution.problem, usual_time_cost(solution.problem)
    ways, growth = problem.terrain.ways(), 3.0
    # A pinned demand has no other choice, so it chooses first.
    queue = queue[np.argsort(~np.isin(queue, problem.scenario.pins.demand), kind="stable")]
    has_firm = problem.is_firm[queue].any()

    def gives_up() -> bool:
        return must_stop() and not has_firm and cuts_short()

    while len(queue) and not gives_up():
        # A subproblem has room for its routes to grow only so much; then it is cut anew.
        (subproblem,) = cut(solution, [whole_routes(solution, loaders, queue)], Scope(wanted, late, growth))
        subproblem.open(ways, seed=0)
        number = np.full(len(wanted), -1)
        number[subproblem.demands] = np.arange(len(subproblem.demands))
        queue = queue[number[queue] >= 0]
        while len(queue) and not subproblem.space.state[0]["cramped"]:
            queue = queue[:0] if gives_up() else queue
            rows, last = number[queue[:BATCH]], len(queue) <= BATCH
            queue = queue[kernels.fill(subproblem.space, subproblem.undo, ways, rows, late, time_cost, last) :]
        solution = merge([subproblem])
    return solution


def complete(solution: Solution, loaders: Ints | None = None) -> Solution:
    """Bring late what may be late, and then let others have the scarce stock that its owners could not use."""
    problem = solution.problem
    is_scarce = not np.array_equal(problem.entitled, problem.asked)
    for _ in range(COMPLETING_PASSES):
        for wanted in (problem.entitled, problem.asked) if is_scarce else (problem.entitled,):
            solution = insert_missing(solution, wanted, loaders=loaders)
            if problem.scenario.settings.late_deliveries:
                solution = insert_missing(solution, wanted, late=True, loaders=loaders)
        filled, solution = solution, reallocate(solution)
        if solution is filled:
            break
    return solution


def hasten(solution: Solution, loaders: Ints | None = None) -> Solution:
    """Take out the waits for bookings that have since moved."""
    (subproblem,) = cut(solution, [whole_routes(solution, loaders)], Scope(solution.placed, growth=0.0))
    subproblem.open(ways := solution.problem.terrain.ways(), seed=0)
    for _ in range(HASTENING_PASSES):
        if not kernels.hasten(subproblem.space, ways) or must_stop():
            break
    return merge([subproblem])
