"""Who does what when, given a plan and some bad luck. Times are seconds on the plan's clock."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from random import Random
from typing import Any

Row = dict[str, Any]
Actor = tuple[str, str]  # "loader" or "centre", and its code


@dataclass(eq=False)
class Job:
    """A line with the way to it, or an operation."""

    actor: Actor
    action: str
    location: str
    start_s: float
    end_s: float
    names: Row  # as a report names it
    announced: bool = True  # whether its start is reported
    waits_for: list["Job"] = field(default_factory=list)
    done_s: float = math.inf

    @property
    def identity(self) -> tuple[object, ...]:
        """What a replan leaves the same in work that is under way."""
        return self.actor, self.action, self.location, self.end_s


def jobs_of(tasks: Iterable[Row], operations: Iterable[Row], live: Row) -> list[Job]:
    """What is still to do."""
    next_task = {row["loader"]: row["next_task"] or math.inf for row in live["loaders"]}
    finished = {row["operation"] for row in live["operations"] if row["done_s"] is not None}
    jobs, start_s, opens = [], 0.0, True
    for task in tasks:
        loader, end_s = task["loader"], task["seconds"]
        if task["action"] == "arrive":
            start_s, opens = task["depart_s"], True
        elif task["action"] in ("load", "unload") and task["quantity"]:
            if task["task"] >= next_task[loader]:
                names = {"loader": loader, "task": task["task"]}
                jobs.append(Job(("loader", loader), task["action"], task["location"], start_s, end_s, names, opens))
            start_s, opens = end_s, False
    for one in sorted(operations, key=lambda one: one["start_s"]):
        if one["id"] not in finished and one["quantity"]:
            centre, names = one["work_centre"], {"operation": one["id"]}
            jobs.append(Job(("centre", centre), "make", centre, one["start_s"], one["end_s"], names))
    _link(jobs)
    return jobs


def _link(jobs: list[Job]) -> None:
    """An operation waits for what was to be brought before it, and a loading for what was to be made."""
    at = defaultdict(list)
    for job in jobs:
        at[job.location, job.action].append(job)
    for job in jobs:
        if job.action == "make":
            job.waits_for = [one for one in at[job.location, "unload"] if one.end_s <= job.start_s]
        elif job.action == "load":
            job.waits_for = [one for one in at[job.location, "make"] if one.end_s < job.end_s]


class Floor:
    def __init__(self, seed: int, delay: float) -> None:
        self.seed, self.delay = seed, delay
        self.queues: dict[Actor, deque[Job]] = {}
        self.free_s: dict[Actor, float] = {}
        self.under_way: dict[tuple[object, ...], float] = {}  # when each would end, if it had not to wait

    def take(self, jobs: list[Job], now_s: float) -> None:
        """Work to another plan from now on."""
        self.queues = defaultdict(deque)
        for job in jobs:
            self.queues[job.actor].append(job)
            self.free_s[job.actor] = max(self.free_s.get(job.actor, 0), now_s)
        self.under_way = {job.identity: self.under_way[job.identity] for job in jobs if job.identity in self.under_way}

    def halt(self, loader: str, from_s: float, until_s: float) -> None:
        actor = ("loader", loader)
        self.free_s[actor] = until_s
        if (queue := self.queues.get(actor)) and queue[0].identity in self.under_way:
            self.under_way[queue[0].identity] += until_s - from_s

    @property
    def next_s(self) -> float:
        """When something happens next: inf if all is done."""
        return min((self._due_s(queue[0]) for queue in self.queues.values() if queue), default=math.inf)

    def advance(self, until_s: float) -> Iterator[tuple[float, Row]]:
        """The reports up to a moment, with their times."""
        while due := [queue for queue in self.queues.values() if queue and self._due_s(queue[0]) <= until_s]:
            for queue in due:
                job = queue[0]
                at_s = self._due_s(job)
                if job.identity in self.under_way:
                    del self.under_way[queue.popleft().identity]
                    job.done_s = self.free_s[job.actor] = at_s
                    yield at_s, {"kind": "done", **job.names}
                    continue
                luck = Random(f"{self.seed} {job.identity}").uniform(-0.5, 1)
                self.under_way[job.identity] = at_s + (job.end_s - job.start_s) * (1 + self.delay * luck)
                if job.announced:
                    yield at_s, {"kind": "started", **job.names}

    def _due_s(self, job: Job) -> float:
        """When it ends if it is under way, and else when it begins. A loader sets out, and waits at the dock."""
        ready_s = max(self.free_s[job.actor], max((one.done_s for one in job.waits_for), default=0))
        if job.identity in self.under_way:
            return max(self.under_way[job.identity], ready_s)
        return max(job.start_s, ready_s if job.action == "make" else self.free_s[job.actor])
