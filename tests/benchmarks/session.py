"""What the suites share: the plants, a timed run, and the report."""

import json
import time
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from planning.engine.options import Options, Progress, Stage
from planning.engine.plan import Plan
from planning.engine.solver import solve
from planning.files import build_scenario
from plant.sample import generate_plant, generate_production
from plant.tables import read_dataset, write_dataset

ROOT = Path(__file__).parents[2]
TIMEOUT_S = 120


class Plant:
    """What a suite measures. A kind of plant gives its `name` and its `dataset()`."""

    best_known = best_makespan_s = None

    def scenario(self):
        return build_scenario(self.dataset())

    def files(self, scratch):
        write_dataset(self.dataset(), scratch / "scenario")
        return scratch / "scenario"


class Generated(Plant):
    def __init__(self, size, seed=1, terrain="roads", *, orders=False):
        self.size = size
        self.name = ", ".join([size, *[terrain] * (terrain != "roads"), *[f"seed {seed}"] * (seed != 1)])
        self.dataset = lambda: (generate_production if orders else generate_plant)(size, seed, terrain=terrain)


class Given(Plant):
    """A scenario's files."""

    def __init__(self, path):
        self.path = Path(path).resolve()
        self.name = self.path.name

    def dataset(self):
        return read_dataset(self.path)

    def files(self, scratch):
        return self.path

    @cached_property
    def best_known(self):
        return self._expected("tonne_km")

    @cached_property
    def best_makespan_s(self):
        return self._expected("makespan_s")

    def _expected(self, figure):
        expected = self.path / "expected.json"
        return json.loads(expected.read_text()).get("best_known", {}).get(figure) if expected.is_file() else None


class Run(NamedTuple):
    plan: Plan
    seconds: float  # all of `solve`: distances, first plan, search and validation
    curve: list[Progress]  # of the search

    @property
    def summary(self):
        return self.plan.summary

    @property
    def steps(self):
        return self.curve[-1].iterations

    @property
    def steps_per_s(self):
        return self.steps / self.curve[-1].seconds if self.steps else None


def rank(summary):
    return round(summary.shortfall, 6), summary.tonne_km


def gap(summary, best_tonne_km):
    """Against a plan that meets every demand, so None unless this one does."""
    return summary.tonne_km / best_tonne_km - 1 if best_tonne_km and summary.met == summary.demands else None


def met(summary):
    return f"{summary.met:,} of {summary.demands:,}"


def percent(share):
    return None if share is None else f"{round(share, 5) + 0:+.3%}"


def _cell(value):
    if isinstance(value, float):
        decimals = 4 if value < 10 else 2 if value < 1000 else 0
        return f"{value:,.{decimals}f}"
    return "" if value is None else f"{value:,}" if isinstance(value, int) else value.replace("|", "\\|")


@dataclass
class Session:
    given: list[Plant]
    quick: bool
    times: list[float] | None
    seed: int
    threads: int
    out: Path
    sizes: list[str] | None = None
    parts: list[str] | None = None
    timeout_s: float = TIMEOUT_S

    def __post_init__(self):
        self.out.mkdir(parents=True, exist_ok=True)
        self.report = self.out / "report.md"
        self.report.write_text("")

    def plants(self, whole, quick):
        return self.given or self.generated(whole, quick)

    def generated(self, whole, quick):
        return [plant for plant in (quick if self.quick else whole) if not self.sizes or plant.size in self.sizes]

    def seconds(self, *usual):
        return self.times or ([1] if self.quick else usual)

    def solve(self, scenario, **options):
        """`solve` validates the plan."""
        options, seen = Options(**{"seed": self.seed, "threads": self.threads} | options), []
        began = time.monotonic()
        plan = solve(scenario, options, on_progress=seen.append)
        return Run(plan, time.monotonic() - began, [now for now in seen if now.stage == Stage.SEARCH])

    def say(self, text=""):
        """Line by line, so that a long run can be watched, and one that is cut short keeps what it has."""
        print(text, flush=True)
        with self.report.open("a", encoding="utf-8") as report:
            report.write(text + "\n")

    def table(self, title, *columns):
        self.say(f"\n## {title}\n")
        self.row(*columns)
        self.say("|" + "---|" * len(columns))

    def row(self, *cells):
        self.say(f"| {' | '.join(map(_cell, cells))} |")

    def notes(self, *notes):
        for note in notes:
            self.say(f"\n{note}")
