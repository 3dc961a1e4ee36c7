"""Simulated annealing of one level of value, which never lets the levels above it get worse."""

import math

import numpy as np

from planning.engine.columns import Floats
from planning.engine.jit import inline, kernel
from planning.engine.production.scheduling.building import Builder
from planning.engine.production.scheduling.graph import (
    ARC,
    NODE,
    OBJECTIVE,
    STATE,
    WORK,
    Graph,
    Score,
    assign,
    backwards,
    forwards,
    relink,
)
from planning.engine.production.scheduling.moves import shift, trace, transfer, within_block
from planning.engine.production.scheduling.records import Model, mostly_small, record, wide
from planning.engine.production.scheduling.shop import Sequence
from planning.engine.records import NONE, Table
from planning.engine.rng import below, uniform
from planning.engine.rules.service import operation_s
from planning.engine.terrain.ways import Ways

TIE = 1e-6
MOVES_PER_PATH = 40  # then another path is traced, even if nothing has changed
# on_path: the share of moves that take a job which holds a goal up. unguessed: the share that is timed whatever the
# guess says. per_busy_s: what a second of work counts, which leads to quick stations where the level is indifferent.
TEMPER = record("temperature hottest uphill on_path unguessed per_busy_s per_work per_delay_s")
ON_PATH = 0.8
PER_BUSY, PER_WORK, PER_DELAY = 0.3, 0.01, 0.3  # each as a share of a usual change at the level
HOTTEST = 0.6  # likewise
ADAPT = 0.01  # the step by which the temperature follows the wanted share of uphill moves


class ScheduleAnnealer:
    """A walk from one schedule. Jobs that it leaves undone stay so."""

    def __init__(self, builder: Builder, sequence: Sequence, level: int, uphill: float) -> None:
        model, jobs = builder.model, builder.shop.jobs
        self.builder, self.start = builder, sequence
        live = np.isfinite(sequence.end_s)
        # An own demand that takes nothing made is the same in every schedule.
        made = np.bincount(model.feeds["other"], minlength=len(jobs)) > 0
        live &= ~jobs.is_goal | jobs.is_order | made
        order = sequence.turn[live[sequence.turn]].astype(np.uint32)
        self.others = np.flatnonzero(~live)
        arcs, state = np.zeros(len(model.needs), ARC), np.zeros(1, STATE)
        nodes = _nodes(model, sequence, order)
        arcs["source"] = model.needs["other"] % len(nodes)
        state["per_cost"], state["per_second"], state["level"] = builder.per_cost, builder.per_second, level
        self.graph = Graph(nodes, arcs, order, order[jobs.is_goal[order]], order.copy(), state)
        self.movable, self.path = order[~jobs.is_goal[order]], order.copy()
        self.best_order, self.best_station = order.copy(), sequence.station.copy()
        self.best = np.full(4, np.inf)
        self.temper = np.zeros(1, TEMPER)
        scale = self._tune(level)
        self.temper["temperature"], self.temper["hottest"] = 5 * uphill * scale, HOTTEST * scale
        if level < OBJECTIVE:
            self.temper["hottest"] *= 3
        if level < WORK and sequence.value.work:
            self.temper["per_work"] = (
                PER_WORK * scale * len(self.movable) / sequence.value.work * (len(self.movable) > 8)
            )

    def run(self, effort: float, uphill: float) -> tuple[float, bool]:
        """Returns the effort that it took, and whether the walk has a new best."""
        builder, before = self.builder, self.best.copy()
        self.temper["uphill"] = uphill
        lists = self.movable, self.path, self.best_order, self.best_station
        _anneal(builder.model, builder.ways, self.graph, self.temper, effort, *lists, self.best, builder.rng_state)
        return float(self.graph.state["effort"][0]), bool((self.best != before).any())

    def sequence(self) -> Sequence:
        return self.builder.timer.sequence(self.best_station.copy(), np.append(self.best_order, self.others))

    def _tune(self, level: int) -> float:
        """Returns the size of a usual change at this level."""
        builder, temper, count = self.builder, self.temper[0], max(len(self.movable), 1)
        jobs, shop = builder.model.jobs[self.movable], builder.shop
        sites = max(len(np.unique(self.graph.nodes["site"][self.movable])), 1)
        usual_s = (jobs["least_s"].sum() + builder.model.feeds["usual_s"].sum() / 2) / count + TIE
        priority = shop.jobs.priority[self.graph.goals].sum() / max(len(self.graph.goals), 1)
        cost = (shop.stations.cost[self.start.station[self.movable]] * jobs["quantity"]).sum() / count
        per_second = (priority, 0.0, builder.per_second, 0.0)[level]
        temper["unguessed"] = min(1.0, (8 / count) ** 3)
        temper["per_busy_s"] = PER_BUSY * per_second / sites * (count > 8)
        if level == OBJECTIVE:
            by_time, by_cost = per_second * usual_s, builder.per_cost * cost / 4
            temper["on_path"] = ON_PATH * by_time / (by_time + by_cost + TIE * TIE)
            return by_time + by_cost
        temper["per_delay_s"] = PER_DELAY * priority * (level == 0)
        temper["on_path"] = 0.0 if level == WORK else 0.8
        return (priority * usual_s, priority, 0.0, self.start.value.work / count)[level]


def _nodes(model: Model, sequence: Sequence, order: Table) -> Table:
    jobs, nodes = len(model.jobs), np.zeros(len(model.jobs) + len(model.sites) + 1, NODE)
    for name in ("release_s", "first_need", "end_need"):
        nodes[name][:jobs] = model.jobs[name]
    nodes["station"][:jobs], nodes["site"][:jobs] = sequence.station, model.stations["site"][sequence.station]
    nodes["site"][jobs:-1] = np.arange(len(model.sites))
    nodes["latest_s"], nodes["live"][order], nodes["at"][order] = np.inf, True, np.arange(len(order))
    nodes["before"] = nodes["after"] = len(nodes) - 1
    ring = np.append(np.arange(jobs, len(nodes) - 1), order[~model.jobs["is_goal"][order]])
    ring = ring[np.argsort(nodes["site"][ring], kind="stable")]
    following = np.roll(ring, -1)
    following = np.where(following < jobs, following, jobs + nodes["site"][ring])
    nodes["after"][ring], nodes["before"][following] = following, ring
    return nodes


@inline
def _compare(score: Score, other: Score, levels: int) -> int:
    """-1 if the first levels of a score are better, 1 if they are worse, and else 0."""
    for level in range(levels):
        if abs(score[level] - other[level]) > TIE + 1e-11 * min(score[level], other[level]):
            return -1 if score[level] < other[level] else 1
    return 0


@kernel
def _anneal(
    model: Model,
    ways: Ways,
    graph: Graph,
    tempers: Table,
    effort: float,
    movable: Table,
    path: Table,
    best_order: Table,
    best_station: Table,
    best_score: Floats,
    rng: Table,
) -> None:
    nodes, state, temper, level = graph.nodes, graph.state[0], tempers[0], graph.state[0].level
    state.effort = 0.0
    if best_score[0] == math.inf:
        for index in graph.order:
            assign(model, ways, graph, index, nodes[index].station)
    score, best = forwards(model, graph, 0), (best_score[0], best_score[1], best_score[2], best_score[3])
    backwards(model, graph)
    length = moves_left = 0
    best = score if best[0] == math.inf else best
    while state.effort < effort and len(movable):
        state.effort += 10
        if moves_left == 0 and temper.on_path:
            length, moves_left = trace(model, graph, path, rng), MOVES_PER_PATH
        moves_left -= 1
        on_path, unguessed = length > 0 and uniform(rng) < temper.on_path, uniform(rng) < temper.unguessed
        at = below(rng, length if on_path else len(movable))
        index = wide(path[at] if on_path else movable[at])
        if model.jobs[index].end_choice - model.jobs[index].first_choice > 1 and uniform(rng) < 0.5:
            move = transfer(model, ways, graph, index, unguessed and uniform(rng) < 0.5, rng)
        elif on_path:
            move = within_block(model, graph, path[:length], at, rng)
        else:
            move = shift(model, graph, index, (1 + mostly_small(rng, 8)) * (1 - 2 * below(rng, 2)))
        if move.job == NONE:
            continue
        temper.temperature = min(temper.temperature * (1 + ADAPT * temper.uphill), temper.hottest)
        node, to, quantity = nodes[move.job], model.stations[move.station], model.jobs[move.job].quantity
        allowance = -temper.temperature * math.log(1.0 - uniform(rng))
        allowance -= (
            temper.per_busy_s * (operation_s(to.setup_s, to.run_s, quantity) - node.work_s)
            + temper.per_work * move.work
        )
        if not unguessed and temper.per_delay_s * move.delay_s > max(allowance, 0.0):
            continue
        if level >= OBJECTIVE and not unguessed:
            delay_s = move.delay_s if on_path else max(move.delay_s, 0.0)
            change = state.per_cost * (to.cost * quantity - node.cost) + state.per_second * max(delay_s, -state.last_s)
            if delay_s > TIE and (level == WORK or not state.per_second):
                continue
            if change > allowance if level == OBJECTIVE else change > TIE or move.work > allowance:
                continue
        station, before, first = (
            wide(node.station),
            wide(node.before),
            relink(model, graph, move.job, move.before),
        )
        if first == NONE:
            continue
        if move.station != station:
            assign(model, ways, graph, move.job, move.station)
        tried = forwards(model, graph, first)
        if _compare(tried, best, 4) < 0:
            best = tried
            for at in range(len(best_order)):
                best_order[at], best_station[graph.order[at]] = graph.order[at], nodes[graph.order[at]].station
        above = _compare(tried, score, level)
        if above < 0 or (above == 0 and tried[level] <= score[level] + allowance):
            if tried[level] > score[level] + TIE:
                temper.temperature *= 1 - ADAPT
            score, moves_left = tried, 0
            backwards(model, graph)
        else:
            first = min(first, relink(model, graph, move.job, before))
            if move.station != station:
                assign(model, ways, graph, move.job, station)
            forwards(model, graph, first)
    best_score[0], best_score[1], best_score[2], best_score[3] = best
