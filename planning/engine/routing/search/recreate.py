"""Putting demands back, each by its cheapest insertions."""

import math
from typing import NamedTuple

from planning.engine.jit import inline, inner
from planning.engine.records import NONE, Record
from planning.engine.rng import below, uniform
from planning.engine.routing.search.edits import insert, try_insertion
from planning.engine.routing.search.insertion import best_insertion
from planning.engine.routing.search.records import SHORTLIST, TIE, TIE_S, Snapshot, Workspace
from planning.engine.routing.search.request import Request, least_work, missing
from planning.engine.rules.goods import LOAD_SIZE, whole
from planning.engine.terrain.ways import Ways

NEAR_LOTS = 6
BLINK = 0.01
SMALLEST_SHARE = 0.02  # of a full load: keeps a divisible resource from crumbling
ANY_NUMBER = 1 << 62
FAILED_TRIALS = 8  # per route


class InsertionParams(NamedTuple):
    """How one step treats the choices that greedy insertion makes badly."""

    split_tax: float
    least_share: float
    noise_share: float  # of insertions that get a random lot, quantity or loader
    blink: float
    time_cost: float
    most_parcels: int


@inner
def place(
    space: Workspace, undo: Snapshot, ways: Ways, index: int, late: bool, params: InsertionParams, most_work: float
) -> None:
    """Bring as much as can be of what a demand lacks, while the subproblem's work stays below `most_work`."""
    state, demand = space.state[0], space.demands[index]
    thorough, trials = False, 0
    while missing(demand) and state.added < params.most_parcels:
        if not state.spare:
            state.cramped += 1
            return
        quantity, lots, noise, banned = missing(demand), SHORTLIST if thorough else NEAR_LOTS, 0.0, NONE
        noisy = not thorough and not trials and uniform(state.rng) < params.noise_share
        if noisy:
            chance = uniform(state.rng)
            if chance < 0.35:
                lots, noise = 1, 1.0
            elif chance < 0.7:
                banned = demand.last_route if uniform(state.rng) < 0.7 else below(state.rng, len(space.routes))
            elif not demand.goods.divisible:
                quantity = 1.0 + below(state.rng, int(quantity + 0.5))
        least_share = SMALLEST_SHARE if thorough else params.least_share
        budget = most_work - state.now.work
        request = Request(
            index,
            quantity,
            late,
            budget,
            params.split_tax,
            least_share,
            lots,
            noise,
            banned,
            params.blink,
            params.time_cost,
            trials,
        )
        insertion = best_insertion(space, ways, request)
        if insertion.quantity and (insertion.route == NONE or try_insertion(space, ways, index, late, insertion)):
            insert(space, undo, index, late, insertion)
            thorough, trials = False, 0
        elif insertion.quantity and not trials:
            trials = FAILED_TRIALS
        elif not noisy:
            could_do_more = demand.end_lot - demand.first_lot > NEAR_LOTS or whole(demand.goods, quantity * 0.99) > 0
            if thorough or not could_do_more or budget < math.inf:
                return
            thorough = True


@inline
def _sort_absent(space: Workspace) -> None:
    state, lists = space.state[0], space.lists
    rule, short_first = uniform(state.rng), uniform(state.rng) < 0.7
    for row in range(state.absent):
        index = lists[row].absent
        demand = space.demands[index]
        if rule < 0.4:
            key = uniform(state.rng)
        elif rule < 0.6:
            key = -missing(demand) * demand.goods.per_unit[:LOAD_SIZE].sum()
        elif rule < 0.75:
            key = -demand.least_m
        elif rule < 0.85:
            key = demand.deadline_s - demand.open_s
        elif rule < 0.95:
            key = demand.deadline_s
        else:
            key = -demand.deadline_s
        if short_first and state.short:
            key = -demand.penalty * demand.worth * demand.wanted * (1 + uniform(state.rng))
        while row and lists[row - 1].order > key:
            lists[row].order, lists[row].absent = lists[row - 1].order, lists[row - 1].absent
            row -= 1
        lists[row].order, lists[row].absent = key, index


@inline
def _params(state: Record) -> InsertionParams:
    tuning = state.tuning
    noise_share, time_cost = tuning.noise_share * uniform(state.rng), tuning.time_cost * uniform(state.rng)
    if uniform(state.rng) < tuning.split_share:
        return InsertionParams(uniform(state.rng), 0.3, noise_share, BLINK, time_cost, ANY_NUMBER)
    return InsertionParams(tuning.split_tax * uniform(state.rng), 1.0, noise_share, BLINK, time_cost, ANY_NUMBER)


@inner
def recreate(space: Workspace, undo: Snapshot, ways: Ways, most_work: float) -> bool:
    """Insert the absent demands. Gives up, with False, as soon as the step cannot be accepted any more."""
    state, lists = space.state[0], space.lists
    _sort_absent(space)
    params = _params(state)

    # What the demands still absent can take off the shortfall at best, and must add to the work at least.
    gain = penalised_gain = floor = 0.0
    for row in range(state.absent):
        demand = space.demands[lists[row].absent]
        if demand.in_reach:
            gain += missing(demand) * demand.worth
            penalised_gain += missing(demand) * demand.worth * demand.penalty
            floor += least_work(demand, demand.least_m, missing(demand))
    could_be_sooner = state.tuning.late_allowed and (
        state.now.lateness < state.before.lateness - TIE_S or state.before.never > TIE
    )

    for row in range(state.absent + 1):
        best_change = min(state.now.shortfall - gain - state.before.shortfall, state.penalised - penalised_gain)
        if best_change > TIE:
            return False
        if row == state.absent:
            break
        index = lists[row].absent
        demand = space.demands[index]
        if demand.in_reach:
            gain -= missing(demand) * demand.worth
            penalised_gain -= missing(demand) * demand.worth * demand.penalty
            floor -= least_work(demand, demand.least_m, missing(demand))
            work_decides = best_change > -TIE and not could_be_sooner
            place(space, undo, ways, index, False, params, most_work - floor if work_decides else math.inf)
            if demand.firm and missing(demand):
                return False
    for row in range(state.absent if state.tuning.late_allowed else 0):
        place(space, undo, ways, lists[row].absent, True, params, math.inf)
    return True
