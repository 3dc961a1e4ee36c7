"""Sharing the docks among subproblems that are searched at the same time, so that their results cannot collide.

Each dock's time is divided: a subproblem keeps its own visits and half of the free time on either side of them.
"""

import math

import numpy as np

from planning.engine.columns import Flags, Ints
from planning.engine.jit import inner, kernel
from planning.engine.records import NONE, Table, record
from planning.engine.rules.tolerances import EPSILON_S, FOREVER_S

# owner: a subproblem, or NONE for a visit that no subproblem may move
CLAIM = record("enter_s leave_s", "place owner docks")
DOCK_USE = record("", "last")


def divide(visits: Table, docks: Ints, wanted: Flags, turn: int) -> Table:
    """Who may use which docks when. A subproblem must keep out of all claims but its own.

    `visits` are the plan's as they stand, and `wanted[subproblem, location]` says where a subproblem might go.
    """
    takers = wanted.sum(axis=0) * (docks > 0)
    alone = visits[(takers[visits["place"]] == 1) & (visits["owner"] == NONE)]
    shared = np.flatnonzero(takers > 1)
    if not len(shared):
        return alone
    visits = visits[takers[visits["place"]] > 1]
    visits = visits[np.lexsort((visits["leave_s"], visits["enter_s"], visits["place"]))]
    claims = np.zeros(4 * len(visits) + len(wanted) * len(shared), CLAIM)
    count = share_docks(visits, shared, docks, wanted, turn, np.zeros(docks.max(), DOCK_USE), claims)
    return np.concatenate([alone, claims[:count]], dtype=CLAIM)


@inner
def _extend(claims: Table, count: int, dock: Table, place: int, owner: int, until_s: float) -> int:
    """Give a dock's time, from the end of its last claim up to `until_s`, to `owner`."""
    if dock[0].last != NONE and claims[dock[0].last].owner == owner:
        claims[dock[0].last].leave_s = max(until_s, claims[dock[0].last].leave_s)
        return count
    claim = claims[count]
    claim.enter_s = -math.inf if dock[0].last == NONE else claims[dock[0].last].leave_s
    claim.leave_s, claim.place, claim.owner, claim.docks = max(until_s, claim.enter_s), place, owner, 1
    dock[0].last = count
    return count + 1


@inner
def _taker(wanted: Flags, place: int, turn: int) -> int:
    """The next subproblem, from `turn` round, that might go to the location."""
    while not wanted[turn % len(wanted), place]:
        turn += 1
    return turn % len(wanted)


@kernel
def share_docks(
    visits: Table, shared: Ints, docks: Ints, wanted: Flags, turn: int, in_use: Table, claims: Table
) -> int:
    """Put each visit on one dock, and tile each dock's time with claims. Returns how many claims there are."""
    count = row = 0
    for place in shared:
        used, keeper = 0, _taker(wanted, place, turn + place)
        while row < len(visits) and visits[row].place == place:
            visit = visits[row]
            row += 1
            index, free_s = NONE, math.inf
            for other in range(used):
                if claims[in_use[other].last].leave_s < free_s:
                    index, free_s = other, claims[in_use[other].last].leave_s
            if free_s > visit.enter_s + 2 * EPSILON_S and used < docks[place]:
                index, free_s = used, -math.inf
                in_use[index].last = NONE
                used += 1
            dock = in_use[index : index + 1]
            previous = NONE if dock[0].last == NONE else claims[dock[0].last].owner
            if previous != NONE:
                until_s = visit.enter_s if visit.owner == NONE else (free_s + visit.enter_s) / 2
                count = _extend(claims, count, dock, place, previous, until_s)
            elif visit.owner == NONE:
                count = _extend(claims, count, dock, place, keeper, visit.enter_s)
            count = _extend(claims, count, dock, place, visit.owner, visit.leave_s)
        for index in range(used):
            last = claims[in_use[index].last].owner
            count = _extend(claims, count, in_use[index : index + 1], place, keeper if last == NONE else last, math.inf)
        unused, takers = docks[place] - used, 0
        for taker in range(len(wanted)):
            takers += wanted[taker, place]
        while unused:
            claim = claims[count]
            claim.enter_s, claim.leave_s, claim.place, claim.owner = -math.inf, math.inf, place, keeper
            claim.docks = (unused + takers - 1) // takers
            unused, takers, count = unused - claim.docks, takers - 1, count + 1
            keeper = _taker(wanted, place, keeper + 1)
    return count


def closed_from(claims: Table, places: Ints, docks: Ints, from_s: float) -> Table:
    """With all docks of these places taken from a moment on, in place of the claims on them."""
    if not len(places := places[docks[places] > 0]):
        return claims
    there, closed = np.isin(claims["place"], places), np.zeros(len(places), CLAIM)
    claims["leave_s"][there] = np.minimum(claims["leave_s"][there], from_s)
    closed["place"], closed["owner"], closed["docks"] = places, NONE, docks[places]
    closed["enter_s"], closed["leave_s"] = from_s, 2 * FOREVER_S
    return np.concatenate([claims.compress(~there | (claims["enter_s"] < from_s)), closed], dtype=CLAIM)
