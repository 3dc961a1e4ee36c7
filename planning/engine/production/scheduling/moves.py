"""Moves of one job, within its work centre or to another, each with a quick guess at the delay that it brings."""

import math
from typing import NamedTuple

from planning.engine.jit import inline, inner
from planning.engine.production.scheduling.graph import LATENESS, SHORTFALL, Graph, end_of, lag
from planning.engine.production.scheduling.placing import SHORTLIST
from planning.engine.production.scheduling.records import Model, choice_near, mostly_small, span, station_beside, wide
from planning.engine.production.scheduling.timing import LATE_S
from planning.engine.records import NONE, Table
from planning.engine.rng import below, uniform
from planning.engine.rules.service import operation_s
from planning.engine.terrain.ways import Ways


class Move(NamedTuple):
    job: int  # NONE: there is no such move
    station: int
    before: int  # the node that it will follow
    delay_s: float  # beyond the latest times, along the worst path through the jobs that move; below 0 is a gain
    work: float  # what it adds to the transport work


@inner
def trace(model: Model, graph: Graph, path: Table, rng: Table) -> int:
    """List, last first, the jobs that hold up a goal which the level wants sooner. Returns their count."""
    nodes, state, index, seen = graph.nodes, graph.state[0], wide(NONE), 0
    for candidate in graph.goals:
        goal, end_s = model.jobs[candidate], nodes[candidate].end_s
        if state.level == LATENESS or state.level == SHORTFALL:
            pressing = end_s > goal.due_s + LATE_S and goal.is_order == (state.level == LATENESS)
        else:
            pressing = goal.is_order and end_s >= state.last_s - LATE_S
        seen += pressing
        if pressing and below(rng, seen) == 0:
            index = wide(candidate)
    count = 0
    while 0 <= index < len(model.jobs):
        node = nodes[index]
        path[count] = index
        count += not model.jobs[index].is_goal
        free_s, index = nodes[node.before].end_s, wide(node.before)
        if node.ready_s > free_s or (node.ready_s == free_s and uniform(rng) < 0.5):
            index, seen = wide(NONE), 0
            for arc in graph.arcs[node.first_need : node.end_need]:
                binds = nodes[arc.source].end_s + arc.lag_s >= node.ready_s
                seen += binds
                if binds and below(rng, seen) == 0:
                    index = wide(arc.source)
    state.effort += len(graph.goals) + 2 * count
    return count


@inner
def within_block(model: Model, graph: Graph, path: Table, at: int, rng: Table) -> Move:
    """A block is a run of the path on one work centre. The path gets shorter only if its first or last job changes."""
    nodes, last, first = graph.nodes, at, at
    while last > 0 and nodes[path[last - 1]].before == path[last]:
        last -= 1
    while first + 1 < len(path) and nodes[path[first]].before == path[first + 1]:
        first += 1
    edge = first if at == last or (at != first and uniform(rng) < 0.5) else last
    if at in (first, last) and first != last:
        edge, at = at, at + (1 + mostly_small(rng, first - last)) * (1 if at == last else -1)
    elif first != last and uniform(rng) < 0.3:  # inside a long block, jobs still differ in who waits for them
        edge = max(last, min(first, at + 1 + mostly_small(rng, first - at)))
    mover, passed = (at, edge) if uniform(rng) < 0.5 else (edge, at)
    return shift(model, graph, wide(path[mover]), mover - passed)


@inner
def shift(model: Model, graph: Graph, index: int, places: int) -> Move:
    """Move a job so many places later on its work centre, or earlier, as far as there are jobs."""
    nodes, node, jobs = graph.nodes, graph.nodes[index], len(model.jobs)
    passed = index
    for _ in range(abs(places)):
        following = nodes[passed].after if places > 0 else nodes[passed].before
        passed = following if following < jobs else passed
    if passed == index:
        return Move(NONE, NONE, NONE, 0.0, 0.0)
    first, last = (wide(node.after), passed) if places > 0 else (passed, wide(node.before))
    end_s, delay_s = nodes[node.before if places > 0 else nodes[passed].before].end_s, -math.inf
    if places < 0:
        end_s = end_of(model, node, max(end_s, node.ready_s))
        delay_s = end_s - node.limit_s
    while first != nodes[last].after:
        end_s = end_of(model, nodes[first], max(end_s, nodes[first].ready_s))
        delay_s, first = max(delay_s, end_s - nodes[first].limit_s), wide(nodes[first].after)
    if places > 0:
        end_s = end_of(model, node, max(end_s, node.ready_s))
        delay_s = max(delay_s, end_s - node.limit_s)
    delay_s = max(delay_s, end_s - nodes[nodes[passed].after if places > 0 else node.after].latest_s)
    graph.state[0].effort += 2 * abs(places)
    before = passed if places > 0 else wide(nodes[passed].before)
    return Move(index, wide(node.station), before, delay_s, 0.0)


@inner
def transfer(model: Model, ways: Ways, graph: Graph, index: int, anywhere: bool, rng: Table) -> Move:
    """Move a job to another station: to the place where it delays least, or to any."""
    nodes, job, state = graph.nodes, model.jobs[index], graph.state[0]
    station = _other_station(model, graph, index, rng)
    at = model.stations[station]
    ready_s, limit_s, work = job.release_s, math.inf, 0.0
    for need in model.needs[job.first_need : job.end_need]:
        source = need.site if need.other == NONE else nodes[need.other].site
        lag_s, haul = lag(model.sites, ways, need, source, at.site)
        ready_s, work = max(ready_s, nodes[need.other].end_s + lag_s), work + haul - graph.arcs[need.row].work
        limit_s = limit_s if lag_s < math.inf else -math.inf
    for feed in model.feeds[job.first_feed : job.end_feed]:
        if nodes[feed.other].live:
            lag_s, haul = lag(model.sites, ways, feed, at.site, nodes[feed.other].site)
            limit_s = min(limit_s, nodes[feed.other].latest_s - lag_s) if lag_s < math.inf else -math.inf
            work += haul - graph.arcs[feed.row].work
    state.effort += 4 * (job.end_need - job.first_need + job.end_feed - job.first_feed)
    best, seen = Move(NONE, NONE, NONE, math.inf, 0.0), 0
    if limit_s == -math.inf or station == nodes[index].station:
        return best
    work_s, before = operation_s(at.setup_s, at.run_s, job.quantity), len(model.jobs) + at.site
    while True:
        after = wide(nodes[before].after if nodes[before].after != index else nodes[index].after)
        state.effort += 1
        # A place before a job that ends while this one is not ready has no advantage.
        if after >= len(model.jobs) or nodes[after].end_s > ready_s:
            end_s = span(model.periods, model.sites[at.site], max(ready_s, nodes[before].end_s), work_s)[1]
            delay_s = end_s - min(limit_s, nodes[after].latest_s)
            if end_s == math.inf or (end_s - limit_s > best.delay_s and not anywhere):
                return best
            seen = 1 if delay_s < best.delay_s and not anywhere else seen + 1
            if (anywhere or delay_s <= best.delay_s) and below(rng, seen) == 0:
                best = Move(index, station, before, delay_s, work)
        if after >= len(model.jobs):
            return best
        before = after


@inline
def _other_station(model: Model, graph: Graph, index: int, rng: Table) -> int:
    job, choices = model.jobs[index], model.choices
    count, site, chance = job.end_choice - job.first_choice, wide(graph.nodes[index].site), uniform(rng)
    if count <= SHORTLIST:
        station = choices[job.first_choice + int(chance * (count - 1))].station
        return wide(choices[job.end_choice - 1].station if station == graph.nodes[index].station else station)
    rank = mostly_small(rng, count)
    if chance < 0.3:
        choice = choices[job.first_choice + rank]
        return wide(choice.cheap if chance < 0.2 and graph.state[0].per_cost else choice.quick)
    if chance < 0.55 and job.end_need > job.first_need:
        need = model.needs[job.first_need + below(rng, job.end_need - job.first_need)]
        site = wide(need.site if need.other == NONE else graph.nodes[need.other].site)
    elif chance < 0.8 and job.lead != NONE:
        site = wide(graph.nodes[model.feeds[job.lead].other].site)
    offset = rank if uniform(rng) < 0.5 else -rank
    return wide(station_beside(choices, job, choice_near(choices, job, site), offset))
