"""A schedule as a graph of what waits for what, in which a job can be moved and all times follow.

The jobs of a work centre form a ring with one more node, its head. A last node stands for no job at all.
"""

import math
from typing import NamedTuple

import numpy as np

from planning.engine.jit import inline, inner
from planning.engine.production.scheduling.records import Model, haul_m, record, span, wide
from planning.engine.production.scheduling.timing import LATE_S
from planning.engine.records import NONE, Record, Table
from planning.engine.rules.calendars import latest_start
from planning.engine.rules.service import operation_s
from planning.engine.terrain.ways import Ways

LATENESS, SHORTFALL, OBJECTIVE, WORK = range(4)  # the levels of value that a move can change
Score = tuple[float, float, float, float]

# Unsigned numbers spare the check for counting from the end.
NODE = np.dtype(
    # ready_s: its inputs are there. limit_s: the latest end for its consumers. latest_s: the latest start.
    [(name, "f8") for name in "release_s work_s ready_s end_s limit_s latest_s cost".split()]  # noqa: SIM905
    # at: its place in the order. before, after: on its work centre.
    + [(name, "u4") for name in "first_need end_need before after at station site".split()]  # noqa: SIM905
    + [(name, "?") for name in ("live", "pauses", "marked")],
    align=True,
)
ARC = np.dtype([("lag_s", "f8"), ("work", "f8"), ("source", "u4")], align=True)  # per input
STATE = record("per_cost per_second cost work last_s effort", "level")


class Graph(NamedTuple):
    nodes: Table
    arcs: Table
    order: Table  # the live jobs, each after all that it waits for
    goals: Table  # the live ones
    spare: Table  # room for as many jobs
    state: Table


@inner
def assign(model: Model, ways: Ways, graph: Graph, index: int, station: int) -> None:
    """Give a job its station, and bring its hauls up to date."""
    job, node, state, at = model.jobs[index], graph.nodes[index], graph.state[0], model.stations[station]
    node.station, node.site = station, at.site
    if not job.is_goal:
        state.cost += at.cost * job.quantity - node.cost
        node.work_s, node.cost = operation_s(at.setup_s, at.run_s, job.quantity), at.cost * job.quantity
        node.pauses = model.sites[at.site].first_period > 0
    for need in model.needs[job.first_need : job.end_need]:
        source = need.site if need.other == NONE else graph.nodes[need.other].site
        _set_arc(state, graph.arcs[need.row], lag(model.sites, ways, need, source, at.site))
    for feed in model.feeds[job.first_feed : job.end_feed]:
        if graph.nodes[feed.other].live:
            _set_arc(state, graph.arcs[feed.row], lag(model.sites, ways, feed, at.site, graph.nodes[feed.other].site))


@inline
def lag(sites: Table, ways: Ways, link: Record, a: int, b: int) -> tuple[float, float]:
    """The seconds from the producer's end, or from time 0, until an input is there; and its transport work."""
    if a == b:
        return link.at_s, 0.0
    metres = haul_m(sites, ways, a, b)
    return (link.at_s + link.service_s + link.pace * metres, link.kg * metres) if metres < math.inf else (math.inf, 0.0)


@inline
def _set_arc(state: Record, arc: Record, haul: tuple[float, float]) -> None:
    state.work += haul[1] - arc.work
    arc.lag_s, arc.work = haul


@inner
def relink(model: Model, graph: Graph, index: int, before: int) -> int:
    """Put a job behind the node `before`. Returns the first place whose time may change, or NONE for a cycle."""
    nodes, node = graph.nodes, graph.nodes[index]
    old, first, jobs = wide(node.before), wide(node.at), len(model.jobs)
    nodes[old].after, nodes[node.after].before = node.after, old
    node.before = node.after = len(nodes) - 1
    after, fits = nodes[before].after, True
    if after < jobs and nodes[after].at < node.at:
        first = wide(nodes[after].at)
        fits = _pass(model, graph, index, after, -1)
    elif before < jobs and nodes[before].at > node.at:
        fits = _pass(model, graph, index, before, 1)
    node.before = before if fits else old
    node.after = nodes[node.before].after
    nodes[node.before].after = nodes[node.after].before = index
    return first if fits else NONE


@inner
def _pass(model: Model, graph: Graph, index: int, other: int, step: int) -> bool:
    """Move a job past another in the order, forwards (1) or backwards (-1), with all that must stay beyond it."""
    nodes, order = graph.nodes, graph.order
    first, last, count = wide(nodes[index].at), wide(nodes[other].at), 0
    for at in range(first, last + step, step):
        node, job = nodes[order[at]], model.jobs[order[at]]
        node.marked = at == first or nodes[node.before if step > 0 else node.after].marked
        links = model.needs[job.first_need : job.end_need] if step > 0 else model.feeds[job.first_feed : job.end_feed]
        for link in links:
            node.marked |= nodes[link.other].marked
    fits, free = not nodes[other].marked, first
    for at in range(first, last + step, step):
        node = nodes[order[at]]
        if fits and node.marked:
            graph.spare[count] = order[at]
            count += 1
        elif fits:
            order[free], node.at = order[at], free
            free += step
        node.marked = False
    for moved in graph.spare[:count]:
        order[free], nodes[moved].at = moved, free
        free += step
    graph.state[0].effort += 2 * abs(last - first)
    return fits


@inline
def end_of(model: Model, node: Record, ready_s: float) -> float:
    if node.pauses:
        return span(model.periods, model.sites[node.site], ready_s, node.work_s)[1]
    return ready_s + node.work_s


@inner
def forwards(model: Model, graph: Graph, first: int) -> Score:
    """Time the jobs from a place in the order on. The score is inf if one of them can no longer be done."""
    nodes, arcs, state, last_s = graph.nodes, graph.arcs, graph.state[0], 0.0
    for index in graph.order[first:]:
        node = nodes[index]
        ready_s = node.release_s
        for row in range(np.uint64(node.first_need), np.uint64(node.end_need)):
            ready_s = max(ready_s, nodes[arcs[row].source].end_s + arcs[row].lag_s)
        node.ready_s, node.end_s = ready_s, end_of(model, node, max(ready_s, nodes[node.before].end_s))
        last_s = max(last_s, node.end_s)
    state.effort += len(graph.order) - first + len(graph.goals)
    if last_s == math.inf:
        return math.inf, math.inf, math.inf, math.inf
    lateness = shortfall = state.last_s = 0.0
    for index in graph.goals:
        goal, end_s = model.jobs[index], nodes[index].end_s
        if goal.is_order:
            lateness += goal.priority * max(end_s - goal.due_s, 0.0)
            state.last_s = max(state.last_s, end_s)
        elif end_s > goal.due_s + LATE_S:
            shortfall += goal.priority
    return lateness, shortfall, state.per_cost * state.cost + state.per_second * state.last_s, state.work


@inner
def backwards(model: Model, graph: Graph) -> None:
    """How late each job may be, without harm to the level that is being searched or to those above it."""
    nodes, arcs, order, state = graph.nodes, graph.arcs, graph.order, graph.state[0]
    for index in order:
        nodes[index].limit_s = math.inf
    for index in graph.goals:
        goal, node = model.jobs[index], nodes[index]
        if goal.is_order or (state.level >= SHORTFALL and node.end_s <= goal.due_s + LATE_S):
            node.limit_s = max(goal.due_s, node.end_s)
        if goal.is_order and state.level >= OBJECTIVE and state.per_second:
            node.limit_s = min(node.limit_s, state.last_s)
    for index in order[::-1]:
        node = nodes[index]
        end_by_s = min(node.limit_s, nodes[node.after].latest_s)
        latest_s = end_by_s - node.work_s
        if node.pauses:
            site = model.sites[node.site]
            latest_s = latest_start(model.periods[site.first_period : site.end_period], end_by_s, node.work_s)
        node.latest_s = latest_s
        for row in range(np.uint64(node.first_need), np.uint64(node.end_need)):
            source = nodes[arcs[row].source]
            source.limit_s = min(source.limit_s, latest_s - arcs[row].lag_s)
    state.effort += 1.5 * len(order)
