"""A plant's frame: metres east and north of its origin, by a transverse Mercator projection about that point."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plant.tables.limits import MAX_FROM_ORIGIN_KM

Points = NDArray[np.float64]  # of shape (n, 2): x and y, or longitude and latitude


@dataclass(frozen=True)
class Frame:
    lat: float
    lon: float

    @classmethod
    def south_west_of(cls, degrees: Points) -> "Frame":
        lons = degrees[:, 0]
        eastwards = (lons - lons[0] + 180) % 360  # a site may lie across the 180th meridian
        return cls(float(degrees[:, 1].min()), float(lons[eastwards.argmin()]))

    @classmethod
    def amid(cls, degrees: Points) -> "Frame":
        """About one of the points that a few stray ones do not sway."""
        lon, lat = degrees[np.abs(degrees - np.median(degrees, axis=0)).sum(axis=1).argmin()].tolist()
        return cls(lat, lon)

    @cached_property
    def _projection(self) -> Any:
        from pyproj import Proj  # here, because a plant in metres never needs it

        return Proj(proj="tmerc", lat_0=self.lat, lon_0=self.lon, ellps="WGS84")

    def to_metres(self, degrees: Points) -> Points:
        """To the centimetre, at which roads join."""
        return np.column_stack(self._projection(*degrees.T.tolist())).round(2) + 0.0

    def to_degrees(self, metres: Points) -> Points:
        return np.column_stack(self._projection(*metres.T.tolist(), inverse=True)).round(8)

    def reaches(self, degrees: Points) -> NDArray[np.bool_]:
        """Which points are near enough to belong to the plant."""
        with np.errstate(invalid="ignore"):
            return np.hypot(*self.to_metres(degrees).T) <= MAX_FROM_ORIGIN_KM * 1000
