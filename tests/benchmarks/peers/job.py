"""A plant as a general routing solver takes it: fixed shipments, and whole numbers.

Amounts and durations are rounded up and limits down, so a route that holds here holds in the plant.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

LONGEST = 100_000  # the longest way, in units of length
PRIZE = 20 * LONGEST  # for serving a shipment: far above its dearest detour


class Stop(NamedTuple):
    place: int
    opens: int
    closes: int  # the last tick at which handling may begin
    handling: int


class Shipment(NamedTuple):
    demand: int
    quantity: float
    lots: list[int]  # the chosen lot, then others that can spare the quantity
    pickups: list[Stop]  # one for each lot
    delivery: Stop
    amounts: list[int]  # grams, millilitres, and 1 in the dimension of its cargo class


class Vehicle(NamedTuple):
    kind: int  # of one speed and tare
    start: int
    end: int  # an open route ends at a place that is next to every entrance
    opens: int
    closes: int
    capacities: list[int]


@dataclass(frozen=True)
class Job:
    """A peer answers with `{vehicle: [(shipment, pickup), ...]}`, where the pickup of a delivery is None."""

    shipments: list[Shipment]
    vehicles: list[Vehicle]
    metres: np.ndarray  # [place, place], from dock to dock
    ticks_per_m: list[float]  # per kind
    tare_g: list[int]  # per kind
    horizon: int  # ticks

    @property
    def lengths(self):
        passable = self.metres[np.isfinite(self.metres)]
        return np.minimum(self.metres * LONGEST / max(passable.max(), 1e-9), LONGEST).round().astype(np.int64)

    def costs(self, kind):
        """Tare × distance, with the heaviest kind's costs equal to the lengths."""
        return (self.lengths * (self.tare_g[kind] / max(*self.tare_g, 1))).round().astype(np.int64)

    def durations(self, kind, a=slice(None), b=slice(None)):
        return np.minimum(np.ceil(self.metres[a, b] * self.ticks_per_m[kind]), self.horizon + 1).astype(np.int64)

    def salvage(self, vehicle, route):
        """The route less the shipments that break a limit. A peer that found no feasible plan keeps what holds."""
        while (culprit := self._culprit(self.vehicles[vehicle], route)) is not None:
            route = [call for call in route if call[0] != culprit]
        return route

    def _culprit(self, vehicle, route):
        here, clock, aboard = vehicle.start, vehicle.opens, np.zeros(len(vehicle.capacities), np.int64)
        for number, pickup in route:
            shipment = self.shipments[number]
            stop = shipment.delivery if pickup is None else shipment.pickups[pickup]
            clock = max(clock + self.durations(vehicle.kind, here, stop.place), stop.opens)
            aboard += np.multiply(shipment.amounts, -1 if pickup is None else 1)
            if clock > stop.closes or (aboard > vehicle.capacities).any():
                return number
            here, clock = stop.place, clock + stop.handling
        in_time = not route or clock + self.durations(vehicle.kind, here, vehicle.end) <= vehicle.closes
        return None if in_time else route[-1][0]
