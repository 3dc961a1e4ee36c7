"""A rolling horizon for greedy insertion, whose steps would otherwise cost more with every stop that a route gains.

Demands come by due time, so most fit near the routes' ends. A long route therefore hides all but its last drives: one
of its stops stands in as its head. A demand that then finds no room is tried on the whole routes.
"""

import math

from planning.engine.jit import inline, inner
from planning.engine.routing.search.records import Workspace
from planning.engine.routing.search.stops import refresh

WIDE_STEPS = 64  # that see the whole routes, at first and after each that needed to
FLEET_DRIVES, FEWEST_DRIVES, MOST_DRIVES = 2000, 24, 300  # that stay in view: of all routes, and of one
MOST_SKIPS = 255


def drives_in_view(routes: int) -> int:
    return min(max(FLEET_DRIVES // max(routes, 1), FEWEST_DRIVES), MOST_DRIVES)


@inner
def _move_head(space: Workspace, index: int, base: int) -> None:
    route, score = space.routes[index], space.state[0].now
    if route.hidden:
        space.stops[route.base].deadline_s = route.head_deadline_s
    shift, head = base - route.base, space.stops[base]
    route.base, route.hidden = base, route.hidden + shift
    route.size, route.room = route.size - shift, route.room - shift
    if route.hidden:
        # Its visit is over: without a deadline to wait for, no stop joins it.
        route.head_deadline_s, head.deadline_s, head.free_s = head.deadline_s, -math.inf, head.begin_s + head.service_s
    work, lateness = score.work, score.lateness
    refresh(space, index)
    score.work, score.lateness = work, lateness


@inner
def _narrow(space: Workspace, index: int) -> None:
    route, drives, base = space.routes[index], 0, 0
    kept = space.state[0].horizon.drives
    for at in range(route.base + route.size - 2, route.base + 1, -1):
        if space.stops[at].leg_m > 0:
            drives += 1
            base = at - 1 if drives == kept else base
            if drives > kept + kept // 2:
                space.state[0].horizon.is_narrow = True
                _move_head(space, index, base)
                break


@inner
def widen(space: Workspace) -> None:
    """Show the whole routes. Anything but an insertion needs that."""
    horizon = space.state[0].horizon
    for index in range(len(space.routes) if horizon.is_narrow else 0):
        if space.routes[index].hidden:
            _move_head(space, index, space.routes[index].base - space.routes[index].hidden)
    horizon.is_narrow, horizon.steps = False, 0


@inner
def roll(space: Workspace, touched: int) -> None:
    """After a step that has changed so many routes."""
    horizon = space.state[0].horizon
    horizon.steps += 1
    for row in range(len(space.routes) if horizon.steps == WIDE_STEPS else touched * (horizon.steps > WIDE_STEPS)):
        _narrow(space, row if horizon.steps == WIDE_STEPS else space.lists[row].touched)


@inline
def is_worth_widening(space: Workspace) -> bool:
    """Where the whole routes keep having no room either, the plant is full, and they are tried ever more rarely."""
    horizon = space.state[0].horizon
    horizon.skips = max(horizon.skips - 1, -1)
    return horizon.skips < 0


@inline
def note_widening(space: Workspace, helped: bool) -> None:
    horizon = space.state[0].horizon
    horizon.skips = horizon.patience = 0 if helped else min(2 * horizon.patience + 1, MOST_SKIPS)
    if not helped and not horizon.is_narrow:
        horizon.steps = WIDE_STEPS - 1
        roll(space, 0)
