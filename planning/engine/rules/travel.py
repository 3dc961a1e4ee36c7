"""How far it is between two places, and how long a loader takes for that.

A spot is any row with a `place`, whose entrance is at `x`, `y`, and the way in from there, `apron_m`. A profile is any
row with a `pace`.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.jit import inline
from planning.engine.records import NONE, Record
from planning.engine.scenario import Scenario
from planning.engine.terrain.ways import Ways, distance


class Profiles(NamedTuple):
    """Those of some loaders, for Python."""

    pace: Floats  # seconds per metre

    @classmethod
    def of(cls, scenario: Scenario, loader: Ints) -> "Profiles":
        return cls(1 / scenario.loaders.speed_m_s[loader])


@inline
def drive_s(profile: Record, metres: Record) -> Record:
    return metres * profile.pace


@inline
def way_s(profile: Record, spot: Record) -> float:
    """Between a spot's entrance and its dock."""
    return drive_s(profile, spot.apron_m)


@inline
def straight_m(a: Record, b: Record) -> float:
    """Between two entrances, as the crow flies."""
    return math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2)


@inline
def drive_m(ways: Ways, a: Record, b: Record) -> float:
    """From entrance to entrance. The place NONE is wherever the loader comes out."""
    return 0.0 if b.place == NONE else distance(ways, a.place, b.place)


@inline
def leg_m(a: Record, between_m: float, b: Record) -> float:
    """From dock to dock, when the entrances are so far apart."""
    return a.apron_m + between_m + b.apron_m


def drive_times(scenario: Scenario, loader: Ints, metres: Floats) -> Floats:
    return drive_s(Profiles.of(scenario, loader), metres)


def way_times(scenario: Scenario, loader: Ints, location: Ints) -> Floats:
    """`way_s` of each loader at its location; 0 where that is -1."""
    return drive_times(scenario, loader, np.append(scenario.locations.apron_m, 0.0)[location])


def with_slower_driving(scenario: Scenario, factor: float) -> Scenario:
    return replace(scenario, loaders=replace(scenario.loaders, speed_m_s=scenario.loaders.speed_m_s / factor))
