"""What is learnt from jobs that no loader or work centre could serve: lots to do without, and goals to give up."""

from collections import Counter
from dataclasses import replace

import numpy as np

from planning.engine.production.causes import Cause, of_stall
from planning.engine.production.dispatched import Dispatched
from planning.engine.production.netting.needs import Goal
from planning.engine.production.netting.sourcing import Policy
from planning.engine.production.transport.dispatch import Stall

MOST_DETOURS = 3  # other lots that a goal tries before it is given up


class Infeasibilities:
    def __init__(self, goals: list[Goal]) -> None:
        self.goals, self.policy, self.merging = goals, Policy(), True
        self.causes: dict[int, Cause] = {}  # by goal, whether or not it is done in the end
        self.detours: Counter[int] = Counter()

    def learn(self, dispatched: Dispatched) -> None:
        """Each call rules something out, so a series of attempts ends without a stall."""
        network, stalled = dispatched.candidate.network, _stalled_goals(dispatched)
        if self.merging and len(stalled) > 1 and any(len(goals) > 1 for goals in network.shares().values()):
            self.merging = False  # one goal may have dragged down the others in its batches
            return
        lost = []
        for goal, stall in stalled.items():
            self.causes.setdefault(goal.number, of_stall(network, dispatched.dispatch.transport.place, stall))
            pegs = network.flows[stall.flow].pegs if stall.flow >= 0 else []
            lots = {(goal.number, peg.lot) for peg in pegs if peg.lot >= 0} - self.policy.out_of_reach
            if lots and self.detours[goal.number] < MOST_DETOURS:
                self.detours[goal.number] += 1
                self.policy = replace(self.policy, out_of_reach=self.policy.out_of_reach | lots)
            else:
                self.causes[goal.number] = of_stall(network, dispatched.dispatch.transport.place, stall)
                lost.append(goal)
        if len(lost) == len(stalled):
            # Where time ran out, giving up the lesser half may leave enough for the rest.
            lost.sort(key=lambda goal: goal.rank)
            given_up = set(lost[len(lost) // 2 :])
            self.goals = [goal for goal in self.goals if goal not in given_up]


def _stalled_goals(dispatched: Dispatched) -> dict[Goal, Stall]:
    network, stalls = dispatched.candidate.network, dispatched.dispatch.stalls
    stalled = {network.goal_of(job): stall for job, stall in stalls.items() if job >= len(network.operations)}
    producer = network.shop.inputs.producer
    for flow in network.served_flows + np.flatnonzero(np.isin(producer[network.served_flows :], list(stalls))):
        stalled[network.goal_of(network.flows[flow].job)] = stalls[producer[flow]]
    return stalled
