"""The loop of a simulation: move the clock, send what has happened, and follow the published plan."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from random import Random
from uuid import uuid4

from haulplan.simulation.client import ApiFailed, Client
from haulplan.simulation.floor import Floor, Row, jobs_of

MARK = "sim-"  # begins the key of every simulated report
TICK_S = 0.5
LONGEST_LULL_S = 1800  # a longer time in which nothing happens is skipped
BATCH = 500


@dataclass(frozen=True)
class Script:
    seed: int
    speed: float
    delay_percent: float
    breakdowns: int
    repair_minutes: float
    minutes: float | None
    replans: str  # publish, wait or ignore


class Shift:
    def __init__(self, api: Client, plant: str, script: Script, say: Callable[[str], None]) -> None:
        self.api, self.plant, self.script, self.say = api, plant, script, say
        self.floor = Floor(script.seed, script.delay_percent / 100)
        self.plan, self.sent, self.now_s = 0, 0, 0.0
        self.start: datetime | None = None
        self.mishaps: list[tuple[float, str, str]] = []  # when, the kind of report, and the loader

    def play(self) -> Row:
        """Returns the figures of the shift."""
        self._follow()
        end_s = self.now_s + (self.script.minutes or math.inf) * 60
        self._draw_mishaps(end_s)
        ticked = time.monotonic()
        while self.now_s < end_s and (next_s := self.floor.next_s) < math.inf:
            time.sleep(max(0.0, ticked + TICK_S - time.monotonic()))
            ticked = time.monotonic()
            until_s = self.now_s + TICK_S * self.script.speed
            until_s = max(until_s, next_s) if next_s > self.now_s + LONGEST_LULL_S else until_s
            self.now_s = min(until_s, end_s, self.mishaps[0][0] if self.mishaps else math.inf)
            has_mishap = bool(self.mishaps) and self.mishaps[0][0] <= self.now_s
            self._set_clock(0 if has_mishap else self.script.speed)
            self._send([(at_s, row | {"plan": self.plan}) for at_s, row in self.floor.advance(self.now_s)])
            if has_mishap:
                self._suffer(*self.mishaps.pop(0)[1:])
            self._follow()
        self._set_clock(0)
        return self._ask("live/")["figures"]

    def _ask(self, path: str, body: object = None, method: str | None = None) -> Row:
        return self.api.ask(f"plants/{self.plant}/{path}", body, method)

    def _is_current(self) -> bool:
        return self.api.ask(f"plans/{self.plan}/")["is_published"]

    def _follow(self) -> None:
        if self.plan and self._is_current():
            return
        live = self._ask("live/?tasks=true")
        if live["plan"] is None:
            raise ApiFailed(f"The plant {self.plant} has no published plan.")
        plan = self.api.ask(f"plans/{live['plan']}/")
        start = datetime.fromisoformat(plan["start"])
        if self.start is None:
            seen = (row["seen_s"] or 0 for row in live["loaders"])
            self.now_s = max(seen, default=0.0)
        elif shift_s := (start - self.start).total_seconds():  # a full planning has a start of its own
            self.now_s = max(self.now_s - shift_s, 0)
            self.mishaps = [(max(at_s - shift_s, self.now_s), kind, who) for at_s, kind, who in self.mishaps]
            self.floor.free_s = {actor: free_s - shift_s for actor, free_s in self.floor.free_s.items()}
        self.plan, self.start = live["plan"], start
        operations = self.api.rows(f"plans/{self.plan}/operations/") if live["figures"]["operations"] else ()
        self.floor.take(jobs_of(self.api.rows(f"plans/{self.plan}/tasks/"), operations, live), self.now_s)
        repairs = {loader for _, kind, loader in self.mishaps if kind == "repaired"}
        for row in live["loaders"]:
            if row["state"] == "broken_down" and row["loader"] not in repairs:
                self._take_out(row["loader"])
        self._tell(f"Working to plan {self.plan}.")

    def _draw_mishaps(self, end_s: float) -> None:
        """Each strikes another loader, on its way to one of its earlier lines."""
        luck = Random(self.script.seed)
        lists = {
            code: early
            for (kind, code), jobs in sorted(self.floor.queues.items())
            if kind == "loader" and (early := [job for job in list(jobs)[: len(jobs) // 2 + 1] if job.end_s < end_s])
        }
        for loader in luck.sample(list(lists), min(self.script.breakdowns, len(lists))):
            job = luck.choice(lists[loader])
            self.mishaps.append((max(round(luck.uniform(job.start_s, job.end_s)), self.now_s), "breakdown", loader))
        self.mishaps.sort()

    def _take_out(self, loader: str) -> None:
        back_s = self.now_s + self.script.repair_minutes * 60
        self.floor.halt(loader, self.now_s, back_s)
        self.mishaps = sorted([*self.mishaps, (back_s, "repaired", loader)])

    def _suffer(self, kind: str, loader: str) -> None:
        self._send([(self.now_s, {"kind": kind, "loader": loader})])
        self._tell(f"{loader} has broken down." if kind == "breakdown" else f"{loader} is back in service.")
        if kind == "breakdown":
            self._take_out(loader)
        if self.script.replans != "ignore":
            self._await_replan()

    def _await_replan(self) -> None:
        """The clock stands meanwhile, or the proposal would be overtaken before anyone had read it."""
        runs = self.api.ask(f"runs/?plant={self.plant}&page_size=20")["results"]
        if not (run := next((run for run in runs if run["kind"] == "replan" and not run["what_if"]), None)):
            return
        while not run["finished_at"]:
            time.sleep(TICK_S / 2)
            run = self.api.ask(f"runs/{run['id']}/")
        if not run["plan"]:
            self._tell(f"The replan gave no plan. {run['error']}")
        elif self.script.replans == "publish":
            try:
                self.api.ask(f"plans/{run['plan']}/publish/", {})
            except ApiFailed as error:
                if error.status != 409:
                    raise
                self._tell(f"Plan {run['plan']} was not published: {error}")
        else:
            self._tell(f"Plan {run['plan']} is proposed. The clock stands until it is published or discarded.")
            while self._is_current() and not self.api.ask(f"runs/{run['id']}/")["discarded_at"]:
                self._set_clock(0)
                time.sleep(2 * TICK_S)

    def _moment(self, seconds: float) -> datetime:
        assert self.start, "a plan is read first"
        return self.start + timedelta(seconds=seconds)

    def _set_clock(self, speed: float) -> None:
        self._ask("clock/", {"time": self._moment(self.now_s).isoformat(), "speed": speed}, "PUT")

    def _send(self, happened: list[tuple[float, Row]]) -> None:
        happened.sort(key=lambda pair: pair[0])
        reports = [row | {"time": self._moment(at_s).isoformat(), "key": MARK + uuid4().hex} for at_s, row in happened]
        for first in range(0, len(reports), BATCH):
            self.sent += self._ask("ledger/batch/", {"reports": reports[first : first + BATCH]})["created"]

    def _tell(self, text: str) -> None:
        minutes = int(self.now_s // 60)
        self.say(f"+{minutes // 60}:{minutes % 60:02}  {text}")
