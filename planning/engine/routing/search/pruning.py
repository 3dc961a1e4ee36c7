"""Ruling out routes and positions sixteen at a time, by straight-line distances, before any is priced exactly.

The kernels keep a bounds of each stop and route for this: a row per field, in single precision, and rounded so that
it errs on the side of letting a candidate through.
"""

import math
from typing import NamedTuple

from planning.engine.jit import inline, inner
from planning.engine.jit.simd import WIDTH, Lanes, first_lanes, larger, length, lowest, read
from planning.engine.routing.search.records import NONE, Bounds, Record, Workspace

# The rows of `Workspace.stop_bounds`, and of `Workspace.route_bounds`.
X, Y, LEG_M, SPARE_KG, SPARE_M3, MASS_KG, FREE_S, LATEST_S = STOP_ROWS = range(8)
WEST, EAST, SOUTH, NORTH, TARE_KG, PACE, SLACK_S, END_X, END_Y, END_S, CAPACITY_KG, CAPACITY_M3 = ROUTE_ROWS = range(12)
UP, DOWN = 1 + 1e-6, 1 - 1e-6  # more than single precision loses
BLUR_M, BLUR_S = 0.05, 0.01


class Probe(NamedTuple):
    """A stop to be inserted, with the least that it would handle."""

    x: float
    y: float
    open_s: float
    begin_by_s: float
    service_s: float
    kg: float
    m3: float


@inner
def update_bounds(space: Workspace, index: int) -> None:
    """Bring a route's bounds up to date with its stops."""
    route, rows = space.routes[index], space.stop_bounds
    first = space.stops[route.base]
    west, east, south, north = first.x, first.x, first.y, first.y
    slack_s, last = -math.inf, first
    for at in range(route.base, route.base + route.size):
        stop = space.stops[at]
        rows[X, at], rows[Y, at], rows[LEG_M, at] = math.nan if stop.place == NONE else stop.x, stop.y, stop.leg_m
        rows[SPARE_KG, at] = route.capacity_kg * UP - stop.kg
        rows[SPARE_M3, at] = route.capacity_m3 * UP - stop.m3
        rows[MASS_KG, at] = route.tare_kg + stop.kg
        rows[FREE_S, at], rows[LATEST_S, at] = stop.free_s * DOWN - BLUR_S, stop.latest_s * UP + BLUR_S
        if stop.place != NONE and at > route.base:
            west, east, south, north = min(west, stop.x), max(east, stop.x), min(south, stop.y), max(north, stop.y)
            slack_s = max(slack_s, stop.latest_s - stop.leg_m * route.pace - last.free_s)
            last = stop
    ends_anywhere = space.stops[route.base + route.size - 1].place == NONE
    rows = space.route_bounds
    rows[WEST, index], rows[EAST, index], rows[SOUTH, index], rows[NORTH, index] = west, east, south, north
    rows[TARE_KG, index], rows[PACE, index], rows[SLACK_S, index] = route.tare_kg, route.pace, slack_s * UP + BLUR_S
    rows[END_X, index], rows[END_Y, index] = last.x, last.y
    rows[END_S, index] = last.free_s * DOWN - BLUR_S if ends_anywhere else math.inf
    rows[CAPACITY_KG, index], rows[CAPACITY_M3, index] = route.capacity_kg * UP, route.capacity_m3 * UP


@inline
def positions(rows: Bounds, at: int, probe: Probe, pace: float, limit: float) -> tuple[int, int]:
    """Of the positions after stops `at` on: where the call might cost less than `limit`, and where it has room."""
    in_m = length(read(rows, X, at) - probe.x, read(rows, Y, at) - probe.y) - BLUR_M
    out_m = larger(length(read(rows, X, at + 1) - probe.x, read(rows, Y, at + 1) - probe.y) - BLUR_M, 0.0)
    begin_s = larger(read(rows, FREE_S, at) + in_m * pace, probe.open_s * DOWN)
    in_time = (begin_s <= probe.begin_by_s * UP) & (
        begin_s + probe.service_s + out_m * pace <= read(rows, LATEST_S, at + 1)
    )
    roomy = (probe.kg <= read(rows, SPARE_KG, at)) & (probe.m3 <= read(rows, SPARE_M3, at))
    cheap = read(rows, MASS_KG, at) * (in_m + out_m - read(rows, LEG_M, at + 1)) < limit
    return in_time & roomy & cheap, roomy


@inline
def nearest_stop(rows: Bounds, route: Record, anchor: Record, speed: float, within_m: float) -> tuple[float, int]:
    """How far off a route's nearest stop is, and which, or NONE. Time counts as distance at `speed`."""
    nearest, squared, tail = NONE, within_m**2, route.base + route.size - 1
    for first in range(route.base + 1, tail, WIDTH):
        across, up = read(rows, X, first) - anchor.x, read(rows, Y, first) - anchor.y
        later = (read(rows, FREE_S, first) - anchor.at_s) * speed
        nearer = (across * across + up * up + later * later < squared) & first_lanes(tail - first)
        while nearer:
            at, nearer = first + lowest(nearer), nearer & (nearer - 1)
            gap = (rows[X, at] - anchor.x) ** 2 + (rows[Y, at] - anchor.y) ** 2
            gap += ((rows[FREE_S, at] - anchor.at_s) * speed) ** 2
            if gap < squared:
                nearest, squared = at, gap
    return math.sqrt(squared), nearest


@inline
def from_boxes(rows: Bounds, index: int, x: float, y: float) -> Lanes:
    """Metres from a point to the box around each route from `index` on."""
    across = larger(larger(read(rows, WEST, index) - x, x - read(rows, EAST, index)) - BLUR_M, 0.0)
    up = larger(larger(read(rows, SOUTH, index) - y, y - read(rows, NORTH, index)) - BLUR_M, 0.0)
    return length(across, up)


@inline
def _from_ends(rows: Bounds, index: int, spot: Record) -> Lanes:
    return length(read(rows, END_X, index) - spot.x, read(rows, END_Y, index) - spot.y) - BLUR_M


@inline
def routes(
    space: Workspace, index: int, destination: Record, demand: Record, least: float, request: Record, delta_cost: float
) -> int:
    """Of the routes from `index` on, those whose detours might be within the budget and cost below `delta_cost`.

    A point outside the box around a route is taken to need a detour of at least its distance from the box.
    """
    rows = space.route_bounds
    takes_all = request.quantity * demand.unit_kg <= read(rows, CAPACITY_KG, index)
    takes_all &= request.quantity * demand.unit_m3 <= read(rows, CAPACITY_M3, index)
    whole_limit, part_limit = min(request.budget, delta_cost), min(request.budget, delta_cost / (1 + request.split_tax))
    tare_kg, goal_m = read(rows, TARE_KG, index), from_boxes(rows, index, destination.x, destination.y)
    near = (takes_all & (tare_kg * goal_m < whole_limit)) | (tare_kg * goal_m < part_limit)
    if not near:
        return 0
    # A loader that takes less than `least` handles less, so time rules out only the others.
    pace, slack_s = read(rows, PACE, index), read(rows, SLACK_S, index)
    load_s, unload_s, supplied = least * demand.load_s, least * demand.unload_s, ~takes_all
    spare_s = (destination.deadline_s * UP - unload_s) - read(rows, END_S, index)
    near &= (
        ~takes_all | (_from_ends(rows, index, destination) * pace <= spare_s) | (goal_m * pace + unload_s <= slack_s)
    )
    for row in range(destination.lots if near & takes_all else 0):
        lot = space.lots[space.ranked[row].index]
        lot_m, haul_m = from_boxes(rows, index, lot.x, lot.y), _from_ends(rows, index, lot) + space.ranked[row].metres
        supplied |= (lot_m * pace + load_s <= slack_s) & (tare_kg * lot_m < whole_limit)
        supplied |= (haul_m * pace + load_s <= spare_s) & (tare_kg * haul_m < whole_limit)
    return near & supplied
