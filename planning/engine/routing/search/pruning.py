"""Ruling out routes and positions sixteen at a time, by straight-line distances, before any is priced exactly.

This is a lower bound of the rules of travel, timing and load, and so the one place beside the checkers that restates
them. Its tables have a row per field, in single precision, rounded so that they let a doubtful candidate through.
"""

import math
from typing import NamedTuple

from planning.engine.jit import inline, inner
from planning.engine.jit.simd import WIDTH, Lanes, first_lanes, larger, length, lowest, read
from planning.engine.records import NONE, Record
from planning.engine.routing.search.records import Bounds, Workspace
from planning.engine.rules.goods import LOAD_SIZE, amount
from planning.engine.rules.load import gross_kg
from planning.engine.rules.service import loading_s, unloading_s

# The rows of `Workspace.stop_bounds`, and of `Workspace.route_bounds`.
X, Y, LEG_M, MASS_KG, FREE_S, LATEST_S, SPARE = range(7)  # the last is the first of a row for each dimension
WEST, EAST, SOUTH, NORTH, TARE_KG, PACE, IDLE_S, END_X, END_Y, END_S, CAPACITY = range(11)  # likewise
STOP_ROWS, ROUTE_ROWS = SPARE + LOAD_SIZE, CAPACITY + LOAD_SIZE
UP, DOWN = 1 + 1e-6, 1 - 1e-6  # more than single precision loses
BLUR_M, BLUR_S = 0.05, 0.01


class Probe(NamedTuple):
    """A stop to be inserted, with the least that it would handle."""

    x: float
    y: float
    open_s: float
    begin_by_s: float
    service_s: float
    goods: Record
    quantity: float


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
        for dimension in range(LOAD_SIZE):
            rows[SPARE + dimension, at] = route.capacity[dimension] * UP - stop.load[dimension]
        rows[MASS_KG, at] = gross_kg(route, stop.load)
        rows[FREE_S, at], rows[LATEST_S, at] = stop.free_s * DOWN - BLUR_S, stop.latest_s * UP + BLUR_S
        if stop.place != NONE and at > route.base:
            west, east, south, north = min(west, stop.x), max(east, stop.x), min(south, stop.y), max(north, stop.y)
            slack_s = max(slack_s, stop.latest_s - stop.leg_m * route.pace - last.free_s)
            last = stop
    ends_anywhere = space.stops[route.base + route.size - 1].place == NONE
    rows = space.route_bounds
    rows[WEST, index], rows[EAST, index], rows[SOUTH, index], rows[NORTH, index] = west, east, south, north
    rows[TARE_KG, index], rows[PACE, index], rows[IDLE_S, index] = route.tare_kg, route.pace, slack_s * UP + BLUR_S
    rows[END_X, index], rows[END_Y, index] = last.x, last.y
    rows[END_S, index] = last.free_s * DOWN - BLUR_S if ends_anywhere else math.inf
    for dimension in range(LOAD_SIZE):
        rows[CAPACITY + dimension, index] = route.capacity[dimension] * UP


@inline
def _have_room(rows: Bounds, first_row: int, at: int, goods: Record, quantity: float) -> int:
    roomy = first_lanes(WIDTH)
    for dimension in range(LOAD_SIZE):
        if goods.share:
            roomy &= amount(goods, dimension, quantity) <= read(rows, first_row + dimension, at)
        elif goods.per_unit[dimension]:
            roomy &= quantity * goods.per_unit[dimension] <= read(rows, first_row + dimension, at)
    return roomy


@inline
def positions(rows: Bounds, at: int, probe: Probe, pace: float, limit: float) -> tuple[int, int]:
    """Of the positions after stops `at` on: where the stop might cost less than `limit`, and where it has room."""
    in_m = length(read(rows, X, at) - probe.x, read(rows, Y, at) - probe.y) - BLUR_M
    out_m = larger(length(read(rows, X, at + 1) - probe.x, read(rows, Y, at + 1) - probe.y) - BLUR_M, 0.0)
    begin_s = larger(read(rows, FREE_S, at) + in_m * pace, probe.open_s * DOWN)
    in_time = (begin_s <= probe.begin_by_s * UP) & (
        begin_s + probe.service_s + out_m * pace <= read(rows, LATEST_S, at + 1)
    )
    roomy = _have_room(rows, SPARE, at, probe.goods, probe.quantity)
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
    space: Workspace, index: int, delivery: Record, demand: Record, least: float, request: Record, delta_cost: float
) -> int:
    """Of the routes from `index` on, those whose detours might be within the budget and cost below `delta_cost`.

    A point outside the box around a route is taken to need a detour of at least its distance from the box.
    """
    rows = space.route_bounds
    takes_all = _have_room(rows, CAPACITY, index, demand.goods, request.quantity)
    whole_limit, part_limit = min(request.budget, delta_cost), min(request.budget, delta_cost / (1 + request.split_tax))
    tare_kg, off_m = read(rows, TARE_KG, index), from_boxes(rows, index, delivery.x, delivery.y)
    near = (takes_all & (tare_kg * off_m < whole_limit)) | (tare_kg * off_m < part_limit)
    if not near:
        return 0
    # A loader that takes less than `least` handles less, so time rules out only the others.
    pace, slack_s = read(rows, PACE, index), read(rows, IDLE_S, index)
    load_s, unload_s, supplied = loading_s(demand.goods, least), unloading_s(demand.goods, least), ~takes_all
    spare_s = (delivery.deadline_s * UP - unload_s) - read(rows, END_S, index)
    near &= ~takes_all | (_from_ends(rows, index, delivery) * pace <= spare_s) | (off_m * pace + unload_s <= slack_s)
    for row in range(delivery.lots if near & takes_all else 0):
        lot = space.lots[space.ranked[row].index]
        lot_m, haul_m = from_boxes(rows, index, lot.x, lot.y), _from_ends(rows, index, lot) + space.ranked[row].metres
        supplied |= (lot_m * pace + load_s <= slack_s) & (tare_kg * lot_m < whole_limit)
        supplied |= (haul_m * pace + load_s <= spare_s) & (tare_kg * haul_m < whole_limit)
    return near & supplied
