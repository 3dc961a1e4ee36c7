"""How a caller steers a run and follows it."""

import math
import os
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol


class Unsupported(ValueError):
    """The chosen method cannot honour something in the scenario. The message says what, and what to do."""


class Method(StrEnum):
    BEST = "best"
    PAPER = "paper"
    EXHAUSTIVE = "exhaustive"


class Stage(StrEnum):
    COMPILING = "compiling"
    DISTANCES = "distances"
    FIRST_PLAN = "first_plan"
    OPERATIONS = "operations"  # improving their schedule
    SEARCH = "search"
    CHECKING = "checking"


class Crew(Protocol):
    """Threads elsewhere that search subproblems of a large plan, each with `routing.run_job`."""

    def hands(self) -> int:
        """How many stand ready now."""

    def send(self, job: bytes, seconds: float) -> Future[bytes | None]:
        """Hand out a job whose result is due in so many seconds. The future must end: with None, if it is lost."""


@dataclass(frozen=True, kw_only=True)
class Options:
    method: Method = Method.BEST
    seconds: float = 10.0
    seed: int = 0
    threads: int | None = None  # None: one per core, up to eight
    iterations: int | None = None  # search steps; when set, they bound the search in place of `seconds`
    debug: bool = False  # recount every move from scratch
    crew: Crew | None = None  # helps only a search that is bounded by `seconds`

    def __post_init__(self) -> None:
        if self.method not in list(Method):
            raise ValueError(f"method must be one of {', '.join(Method)}, not {self.method!r}")
        if not (math.isfinite(self.seconds) and self.seconds >= 0):
            raise ValueError(f"seconds must be 0 or more, not {self.seconds}")
        if self.seed < 0:
            raise ValueError(f"seed must be 0 or more, not {self.seed}")
        if self.threads is not None and self.threads < 1:
            raise ValueError(f"threads must be 1 or more, not {self.threads}")
        if self.iterations is not None and self.iterations < 0:
            raise ValueError(f"iterations must be 0 or more, not {self.iterations}")

    @property
    def thread_count(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.threads or min(8, cores or 1)


@dataclass(frozen=True)
class Progress:
    """Where a run stands. The figures are those of the best plan so far, and None before there is one."""

    stage: Stage
    fraction: float = 0.0  # of this stage
    seconds: float = 0.0  # spent searching
    iterations: int = 0
    tonne_km: float | None = None
    met: int | None = None


OnProgress = Callable[[Progress], None]
ShouldStop = Callable[[], bool]
