"""A place on the ground, and the sky that can be worked from it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from satcom.errors import InputError
from satcom.orbit.arrays import Floats
from satcom.orbit.earth import from_geodetic, local_axes
from satcom.orbit.limits import check_range

MAX_HORIZON_POINTS = 3601


@dataclass(frozen=True, slots=True)
class Site:
    """Geodetic coordinates on WGS 84.

    `horizon` holds (azimuth, elevation) points, joined by straight lines and across north. Two points at
    one azimuth make a wall. A satellite is in view when above both the horizon and `min_elevation_deg`.
    """

    latitude_deg: float
    longitude_deg: float
    altitude_m: float = 0.0
    min_elevation_deg: float = 0.0
    horizon: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        check_range("the latitude", self.latitude_deg, -90, 90)
        check_range("the longitude", self.longitude_deg, -180, 360)
        check_range("the altitude in metres", self.altitude_m, -500, 50_000)
        check_range("the minimum elevation", self.min_elevation_deg, -10, 90)
        try:
            # Lists, as they come from JSON, would make the site unhashable.
            points = [(float(azimuth), float(elevation)) for azimuth, elevation in self.horizon]
        except (TypeError, ValueError):
            raise InputError("the horizon must be pairs of azimuth and elevation") from None
        check_range("the number of horizon points", len(points), 0, MAX_HORIZON_POINTS)
        for azimuth, elevation in points:
            check_range("a horizon azimuth", azimuth, 0, 360)
            check_range("a horizon elevation", elevation, -90, 90)
        object.__setattr__(self, "horizon", tuple(sorted(points, key=lambda point: point[0])))

    @property
    def position_km(self) -> Floats:
        return from_geodetic(self.latitude_deg, self.longitude_deg, self.altitude_m / 1000)

    @property
    def axes(self) -> Floats:
        """Rows of east, north and up."""
        return local_axes(self.latitude_deg, self.longitude_deg)

    @property
    def lowest_elevation_deg(self) -> float:
        return max(self.min_elevation_deg, min((elevation for _, elevation in self.horizon), default=-90.0))

    def mask_deg(self, azimuth_deg: ArrayLike) -> Floats:
        """The lowest elevation in view at each azimuth."""
        points = self.horizon or ((0.0, self.min_elevation_deg),)
        before, after = (points[-1][0] - 360, points[-1][1]), (points[0][0] + 360, points[0][1])
        azimuths, elevations = np.array([before, *points, after]).T
        horizon = np.interp(np.asarray(azimuth_deg, dtype=np.float64) % 360, azimuths, elevations)
        return np.maximum(horizon, self.min_elevation_deg)
