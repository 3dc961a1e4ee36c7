"""Putting demands back, each by its cheapest offers."""

import math
from typing import NamedTuple

from planning.engine.delivery.search.dice import below, uniform
from planning.engine.delivery.search.edits import draft, insert
from planning.engine.delivery.search.offers import BLINK, Request, best_offer, whole
from planning.engine.delivery.search.records import NONE, NOTHING, SHORTLIST, TIE, TIE_S, Copy, Part, Record
from planning.engine.jit import inline, inner
from planning.engine.terrain.ways import Ways

NEAR_LOTS = 6
SMALLEST_SHARE = 0.02  # of a full load: keeps a divisible resource from crumbling
FAILED_DRAFTS = 8  # per route


class Manner(NamedTuple):
    """How one step treats the choices that greedy insertion makes badly."""

    split_tax: float
    least_share: float
    quirk_share: float  # of offers that get a random lot, quantity or loader
    blink: float
    rent: float


@inline
def missing(demand: Record) -> float:
    quantity = demand.wanted - demand.placed
    return quantity if quantity > NOTHING else 0.0


@inner
def place(part: Part, undo: Copy, ways: Ways, index: int, late: bool, manner: Manner, most_work: float) -> None:
    """Bring as much as can be of what a demand lacks, while the part's work stays below `most_work`."""
    state, demand = part.state[0], part.demands[index]
    thorough, drafts = False, 0
    while missing(demand):
        if not state.spare:
            state.cramped += 1
            return
        quantity, lots, noise, banned = missing(demand), SHORTLIST if thorough else NEAR_LOTS, 0.0, NONE
        quirky = not thorough and not drafts and uniform(state) < manner.quirk_share
        if quirky:
            quirk = uniform(state)
            if quirk < 0.35:
                lots, noise = 1, 1.0
            elif quirk < 0.7:
                banned = demand.last_route if uniform(state) < 0.7 else below(state, len(part.routes))
            elif not demand.divisible:
                quantity = 1.0 + below(state, int(quantity + 0.5))
        least_share = SMALLEST_SHARE if thorough else manner.least_share
        budget = most_work - state.now.work
        request = Request(
            index,
            quantity,
            late,
            budget,
            manner.split_tax,
            least_share,
            lots,
            noise,
            banned,
            manner.blink,
            manner.rent,
            drafts,
        )
        offer = best_offer(part, ways, request)
        if offer.quantity and (offer.route == NONE or draft(part, ways, index, late, offer)):
            insert(part, undo, index, late, offer)
            thorough, drafts = False, 0
        elif offer.quantity and not drafts:
            drafts = FAILED_DRAFTS
        elif not quirky:
            could_do_more = demand.end_lot - demand.first_lot > NEAR_LOTS or whole(demand, quantity * 0.99) > 0
            if thorough or not could_do_more or budget < math.inf:
                return
            thorough = True


@inline
def _sort_pool(part: Part) -> None:
    state, lists = part.state[0], part.lists
    rule, short_first = uniform(state), uniform(state) < 0.7
    for row in range(state.pooled):
        index = lists[row].pooled
        demand = part.demands[index]
        if rule < 0.4:
            key = uniform(state)
        elif rule < 0.6:
            key = -missing(demand) * (demand.unit_kg + demand.unit_m3)
        elif rule < 0.75:
            key = -demand.least_m
        elif rule < 0.85:
            key = demand.deadline_s - demand.open_s
        elif rule < 0.95:
            key = demand.deadline_s
        else:
            key = -demand.deadline_s
        if short_first and state.short:
            key = -demand.urge * demand.worth * demand.wanted * (1 + uniform(state))
        while row and lists[row - 1].order > key:
            lists[row].order, lists[row].pooled = lists[row - 1].order, lists[row - 1].pooled
            row -= 1
        lists[row].order, lists[row].pooled = key, index


@inline
def _manner(state: Record) -> Manner:
    tuning = state.tuning
    quirk_share, rent = tuning.quirk_share * uniform(state), tuning.rent * uniform(state)
    if uniform(state) < tuning.split_share:
        return Manner(uniform(state), 0.3, quirk_share, BLINK, rent)
    return Manner(tuning.split_tax * uniform(state), 1.0, quirk_share, BLINK, rent)


@inner
def recreate(part: Part, undo: Copy, ways: Ways, most_work: float) -> bool:
    """Place the pool. Gives up, with False, as soon as the step cannot be accepted any more."""
    state, lists = part.state[0], part.lists
    _sort_pool(part)
    manner = _manner(state)

    # What the demands still in the pool can take off the shortfall at best, and must add to the work at least.
    gain = urged_gain = floor = 0.0
    for row in range(state.pooled):
        demand = part.demands[lists[row].pooled]
        if demand.in_reach:
            gain += missing(demand) * demand.worth
            urged_gain += missing(demand) * demand.worth * demand.urge
            floor += missing(demand) * demand.unit_kg * demand.least_m
    could_be_sooner = state.tuning.late_allowed and (
        state.now.lateness < state.before.lateness - TIE_S or state.before.never > TIE
    )

    for row in range(state.pooled + 1):
        best_change = min(state.now.shortfall - gain - state.before.shortfall, state.urged - urged_gain)
        if best_change > TIE:
            return False
        if row == state.pooled:
            break
        index = lists[row].pooled
        demand = part.demands[index]
        if demand.in_reach:
            gain -= missing(demand) * demand.worth
            urged_gain -= missing(demand) * demand.worth * demand.urge
            floor -= missing(demand) * demand.unit_kg * demand.least_m
            work_decides = best_change > -TIE and not could_be_sooner
            place(part, undo, ways, index, False, manner, most_work - floor if work_decides else math.inf)
            if demand.firm and missing(demand):
                return False
    for row in range(state.pooled if state.tuning.late_allowed else 0):
        place(part, undo, ways, lists[row].pooled, True, manner, math.inf)
    return True
