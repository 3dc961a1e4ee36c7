"""A shop's rules in plain Python, sharing nothing with the kernels but the distances."""

import itertools
import math

import numpy as np
import pytest

from planning.engine.production.scheduling.shop import ObjectiveValue


class Recount:
    def __init__(self, shop):
        self.shop, self.jobs, self.inputs = shop, _rows(shop.jobs), _rows(shop.inputs)
        self.stations, locations = _rows(shop.stations), shop.scenario.locations
        places = np.arange(len(locations))
        metres = shop.terrain.distances(places[:, None], places) + locations.apron_m[:, None] + locations.apron_m
        self.metres, periods = metres.tolist(), _rows(shop.scenario.periods)
        self.periods = [
            [(p["begin_s"], p["end_s"]) for p in periods if p["calendar"] == number] if number >= 0 else [(0, math.inf)]
            for number in locations.calendar
        ]
        self.needs = [[] for _ in self.jobs]
        for need in self.inputs:
            self.needs[need["job"]].append(need)

    def haul(self, need, station):
        """Seconds and metres."""
        source = need["location"] if need["producer"] < 0 else self.stations[station[need["producer"]]]["location"]
        target = self.stations[station[need["job"]]]["location"]
        if source == target:
            return 0.0, 0.0
        metres = self.metres[source][target]
        return math.inf if metres == math.inf else need["service_s"] + need["pace"] * metres, metres

    def span(self, location, ready_s, work_s):
        start_s = math.inf
        for begin_s, end_s in self.periods[location]:
            if end_s > ready_s + 1e-6:
                from_s = max(begin_s, ready_s)
                start_s = min(start_s, from_s)
                if from_s + work_s <= end_s + 1e-6:
                    return start_s, from_s + work_s
                work_s -= end_s - from_s
        return math.inf, math.inf

    def times(self, station, turn, not_before_s=None):
        start_s, end_s, free_s = {}, {}, {}
        for index in turn:
            job, at = self.jobs[index], self.stations[station[index]]
            ready_s = max(job["release_s"], 0 if not_before_s is None else not_before_s[index])
            for need in self.needs[index]:
                there_s = need["ready_s"] if need["producer"] < 0 else end_s[need["producer"]]
                ready_s = max(ready_s, there_s + self.haul(need, station)[0])
            start_s[index] = end_s[index] = ready_s
            if not job["is_goal"]:
                ready_s = max(ready_s, free_s.get(at["location"], 0))
                work_s = at["setup_s"] + at["run_s"] * job["quantity"]
                start_s[index], end_s[index] = self.span(at["location"], ready_s, work_s)
                if end_s[index] < math.inf:
                    free_s[at["location"]] = end_s[index]
        return [start_s[index] for index in range(len(turn))], [end_s[index] for index in range(len(turn))]

    def value(self, station, end_s):
        never = lateness = shortfall = last_s = work = 0
        cost, settings = self.shop.purchases, self.shop.scenario.settings
        for index, job in enumerate(self.jobs):
            done = end_s[index] < math.inf
            if done:
                cost += self.stations[station[index]]["cost"] * job["quantity"]
                work += sum(need["kg"] * self.haul(need, station)[1] for need in self.needs[index])
            if job["is_order"] and done:
                lateness += job["priority"] * max(0, end_s[index] - job["due_s"])
                last_s = max(last_s, end_s[index])
            elif job["is_order"]:
                never += 1
            elif job["is_goal"] and end_s[index] > job["due_s"] + 1e-6:
                shortfall += job["priority"]
        objective = {"time": last_s, "cost": cost, "balanced": cost + settings.hour_value * last_s / 3600}
        return ObjectiveValue(never, lateness, shortfall, objective[settings.objective], work)

    def check(self, sequence):
        station, turn = sequence.station.tolist(), sequence.turn.tolist()
        assert sorted(turn) == list(range(len(self.jobs)))
        assert all(job["first_station"] <= at < job["end_station"] for job, at in zip(self.jobs, station, strict=True))
        start_s, end_s = self.times(station, turn)
        assert sequence.start_s.tolist() == pytest.approx(start_s, abs=1e-5)
        assert sequence.end_s.tolist() == pytest.approx(end_s, abs=1e-5)
        assert sequence.start_s[turn].tolist() == sorted(sequence.start_s)
        assert sequence.value == pytest.approx(self.value(station, end_s), abs=1e-4)
        return sequence

    def every_choice(self):
        return itertools.product(*(range(job["first_station"], job["end_station"]) for job in self.jobs))

    def optimum(self):
        """The best value over all stations and all orders of work."""
        goals = [index for index, job in enumerate(self.jobs) if job["is_goal"]]
        turns = [
            [*turn, *goals]
            for turn in itertools.permutations(set(range(len(self.jobs))) - set(goals))
            if all(need["producer"] in (-1, *turn[:at]) for at, job in enumerate(turn) for need in self.needs[job])
        ]
        best = None
        for station, turn in itertools.product(self.every_choice(), turns):
            value = self.value(station, self.times(station, turn)[1])
            best = value if best is None or value.beats(best) else best
        return best


def _rows(table):
    columns = {name: column.tolist() for name, column in vars(table).items()}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
