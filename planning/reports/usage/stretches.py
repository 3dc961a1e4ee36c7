"""A plan's playback as one table."""

import gzip
import json
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from planning.engine.scenario import Columns, Flags, Floats, Ints, Scenario
from planning.reports.playback import State


class Window(NamedTuple):
    """Seconds from the plan's start. It has its beginning but not its end, so windows in a row count nothing twice."""

    from_s: float = -np.inf
    until_s: float = np.inf

    def has(self, seconds: Floats) -> Flags:
        return (self.from_s <= seconds) & (seconds < self.until_s)

    def overlap_s(self, from_s: Floats, until_s: Floats) -> Floats:
        return np.maximum(np.minimum(until_s, self.until_s) - np.maximum(from_s, self.from_s), 0)


@dataclass(frozen=True, eq=False)
class Stretches(Columns):
    """A row for each straight move or standstill of a loader."""

    loader: Ints
    state: Ints
    from_s: Floats
    until_s: Floats
    x1: Floats
    y1: Floats
    x2: Floats
    y2: Floats

    @classmethod
    def read(cls, playback: bytes, scenario: Scenario) -> Self:
        tracks = json.loads(gzip.decompress(playback))["tracks"]
        if not tracks:
            return cls.of()
        index = {code: loader for loader, code in enumerate(scenario.loaders.code)}
        parts = []
        for track in tracks:
            seconds, x, y = np.cumsum([track["ms"], track["x_cm"], track["y_cm"]], axis=1) / [[1000], [100], [100]]
            loader, state = np.full(len(x) - 1, index[track["loader"]]), np.array(track["state"])[:-1]
            parts.append((loader, state, seconds[:-1], seconds[1:], x[:-1], y[:-1], x[1:], y[1:]))
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @cached_property
    def metres(self) -> Floats:
        return np.hypot(self.x2 - self.x1, self.y2 - self.y1)

    def drives(self) -> Self:
        driving = np.isin(self.state, (State.DRIVING_EMPTY, State.DRIVING_LOADED))
        return self.take(np.flatnonzero(driving & (self.metres > 0)))

    def within(self, window: Window) -> Self:
        kept = self.take(np.flatnonzero(window.overlap_s(self.from_s, self.until_s) > 0))
        span_s = kept.until_s - kept.from_s
        return kept.part(*(np.clip((edge_s - kept.from_s) / span_s, 0, 1) for edge_s in window))

    def part(self, first: Floats, last: Floats) -> Self:
        """Each row between two shares of its length."""
        cut = {}
        for near, far in (("from_s", "until_s"), ("x1", "x2"), ("y1", "y2")):
            begin, change = getattr(self, near), getattr(self, far) - getattr(self, near)
            cut[near], cut[far] = begin + first * change, begin + last * change
        return replace(self, **cut)
