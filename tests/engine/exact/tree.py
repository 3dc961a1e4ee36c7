"""Depth-first branch and bound: place the parcels one by one, then halve the ranges of their quantities."""

import numpy as np

from planning.engine.jit import inner, kernel
from tests.engine.exact.bounds import ON_SITE, appraise, place_of

TIE = 1e-3  # kg m


@inner
def _add(model, child, demand, lot, loader, joins):
    p = child.parcels
    child.demand[p], child.lot[p], child.loader[p], child.joins[p] = demand, lot, loader, joins
    child.least[p], child.most[p] = 1, min(model.demands[demand].quantity, model.lots[lot].quantity)
    if loader != ON_SITE:
        child.most[p] = min(child.most[p], model.lifts[demand, loader])
    child.parcels += 1
    child.missing[demand] -= 1


@inner
def _insert(child, at, line):
    for later in range(child.lines, at, -1):
        child.order[later] = child.order[later - 1]
    child.order[at] = line
    child.lines += 1


@inner
def _detour_m(model, node, k, first, last, gap, via, then):
    """The added way of calling at `via` and `then` before line `gap` of loader k, whose lines are first to last."""
    if gap < last and node.order[gap] & 1 and node.joins[node.order[gap] >> 1]:
        return np.inf
    loader, metres = model.loaders[k], model.metres
    before = place_of(model, node, node.order[gap - 1]) if gap > first else loader.start
    after = place_of(model, node, node.order[gap]) if gap < last else loader.end
    return metres[before, via] + metres[via, then] + metres[then, after] - metres[before, after]


@inner
def _may_join(model, node, d, lot, unload_at):
    """Whether a trip for demand d has cause to take from `lot` too: it is new to the trip, and cannot supply it all."""
    while True:
        p = node.order[unload_at] >> 1
        if node.lot[p] == lot:
            return False
        if not node.joins[p]:
            return model.lots[lot].quantity < model.demands[d].rivalry
        unload_at -= 1


@inner
def _place(model, stack, top, d, ceiling, enough, tally):
    """Write from `top` on the children of `stack[0]` that give demand d its next parcel. Stops at `enough` of them.

    A demand's parcels are placed in the order of their loading, so that no plan is reached twice.
    """
    node, count = stack[0], 0
    previous, load_at, unload_at = -1, -1, -1
    for at in range(node.lines):
        if node.demand[node.order[at] >> 1] == d:
            load_at, unload_at = (load_at, at) if node.order[at] & 1 else (at, unload_at)
    for p in range(node.parcels):
        previous = p if node.demand[p] == d else previous
    goal, room = model.demands[d].place, ceiling - node.bound
    for lot in range(len(model.lots)):
        if model.lies_ready[d, lot] and load_at < 0 and (previous < 0 or node.lot[previous] < lot):
            stack[top + count] = node
            _add(model, stack[top + count], d, lot, ON_SITE, False)
            count += appraise(model, stack[top + count]) < ceiling
        if not model.hauls[d, lot]:
            continue
        source, last = model.lots[lot].place, 0
        for k in range(len(model.loaders)):
            first, tare_kg = last, model.loaders[k].tare_kg
            while last < node.lines and node.loader[node.order[last] >> 1] == k:
                last += 1
            if not model.lifts[d, k] or (previous >= 0 and k < node.loader[previous]):
                continue
            for i in range(max(first, load_at + 1), last + 1):
                fetch_m = _detour_m(model, node, k, first, last, i, source, source)
                joins = i <= unload_at
                if not fetch_m * tare_kg < room or (joins and not _may_join(model, node, d, lot, unload_at)):
                    continue
                for j in range(unload_at + 1 if joins else i, (unload_at + 1 if joins else last) + 1):
                    if j == i:
                        added_m = _detour_m(model, node, k, first, last, i, source, goal)
                    else:
                        added_m = fetch_m + _detour_m(model, node, k, first, last, j, goal, goal)
                    if not added_m * tare_kg < room:
                        continue
                    stack[top + count] = node
                    child = stack[top + count]
                    _insert(child, j, 2 * node.parcels + 1)
                    _insert(child, i, 2 * node.parcels)
                    _add(model, child, d, lot, k, joins)
                    tally[0] += 1
                    count += appraise(model, child) < ceiling
                    if count >= enough:
                        return count
    return count


@inner
def _halve(model, stack, top, ceiling, tally):
    """Write the two halves of the widest range of `stack[0]`. Returns -1 if every quantity is settled."""
    node, widest, count = stack[0], 0, 0
    for p in range(node.parcels):
        if node.most[p] - node.least[p] > node.most[widest] - node.least[widest]:
            widest = p
    if node.most[widest] == node.least[widest]:
        return -1
    middle = (node.least[widest] + node.most[widest]) // 2
    for least, most in ((node.least[widest] + 0, middle), (middle + 1, node.most[widest] + 0)):
        stack[top + count] = node
        stack[top + count].least[widest], stack[top + count].most[widest] = least, most
        tally[0] += 1
        count += appraise(model, stack[top + count]) < ceiling
    return count


@inner
def _branch(model, stack, top, ceiling, tally):
    """Write the children of `stack[0]` for the demand that has fewest. Returns their number, or -1 at a whole plan."""
    fewest = -1
    for d in range(len(model.demands)):
        if stack[0].missing[d] and fewest != 0:
            aside = max(fewest, 0)
            count = _place(model, stack, top + aside, d, ceiling, fewest if fewest > 0 else len(stack), tally)
            if fewest < 0 or count < fewest:
                fewest = count
                for child in range(top, top + count):
                    stack[child] = stack[child + aside]
    return _halve(model, stack, top, ceiling, tally) if fewest < 0 else fewest


@kernel
def descend(model, stack, top, ceiling, tally, effort):
    """Work off `stack[1:top]` until a whole plan below the ceiling is in `stack[0]`. Call again to go on.

    Returns the new top and whether there is such a plan. It gives up once `tally[0]`, the count of nodes, is `effort`.
    """
    while top > 1 and tally[0] < effort:
        top -= 1
        if stack[top].bound >= ceiling - TIE:
            continue
        stack[0] = stack[top]
        count = _branch(model, stack, top, ceiling - TIE, tally)
        if count < 0:
            return top, True
        top += count
        for child in range(top - count, top - 1):  # the most promising goes on top
            if stack[child].bound < stack[top - 1].bound:
                stack[0] = stack[child]
                stack[child] = stack[top - 1]
                stack[top - 1] = stack[0]
    return top, False
