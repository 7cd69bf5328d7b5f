"""Where a satellite is: in a site's sky, and over the ground."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from satcom.orbit import earth
from satcom.orbit.arrays import Floats, dot, norm
from satcom.orbit.elements.element_set import ElementSet
from satcom.orbit.limits import check_range
from satcom.orbit.propagation import as_times, propagate
from satcom.orbit.sites import Site


@dataclass(frozen=True, eq=False)
class Look:
    """Geometric directions, without refraction. The range rate is positive as the satellite recedes."""

    azimuth_deg: Floats
    elevation_deg: Floats
    range_km: Floats
    range_rate_km_s: Floats


@dataclass(frozen=True, eq=False)
class GroundTrack:
    latitude_deg: Floats
    longitude_deg: Floats
    altitude_km: Floats


@dataclass(frozen=True, eq=False)
class Footprint:
    """A closed ring, clockwise from north, and its mean distance along the ground from the centre."""

    latitude_deg: Floats
    longitude_deg: Floats
    radius_km: float


def look(elements: ElementSet, site: Site, times_s: ArrayLike) -> Look:
    times = as_times(times_s)
    angle = earth.sidereal_angle_rad(times)
    cosine, sine = np.cos(angle), np.sin(angle)
    position, velocity = (earth.turn(vectors, cosine, sine) for vectors in propagate(elements, times))
    velocity[0] += earth.ROTATION_RAD_S * position[1]
    velocity[1] -= earth.ROTATION_RAD_S * position[0]
    offset = position - site.position_km[:, None]
    range_km = norm(offset)
    return Look(*earth.azimuth_elevation_deg(site.axes @ offset), range_km, dot(offset, velocity) / range_km)


def ground_track(elements: ElementSet, times_s: ArrayLike) -> GroundTrack:
    times = as_times(times_s)
    return GroundTrack(*earth.to_geodetic(earth.to_earth_fixed(propagate(elements, times)[0], times)))


def footprint(
    elements: ElementSet, time_s: float, *, min_elevation_deg: float = 0.0, points: int = 90
) -> Footprint:
    """The places at sea level that see the satellite at exactly `min_elevation_deg`."""
    check_range("the minimum elevation", min_elevation_deg, 0, 90)
    check_range("the number of points", points, 3, 10_000)
    time = as_times(time_s)
    satellite = earth.to_earth_fixed(propagate(elements, time)[0], time)
    latitude, longitude, _ = earth.to_geodetic(satellite)
    east, north, up = earth.local_axes(latitude[0], longitude[0])[:, :, None]
    bearing = np.arange(points + 1) % points * (math.tau / points)
    outward = north * np.cos(bearing) + east * np.sin(bearing)
    # Bisect on how far the local vertical has tilted, which is exact on the ellipsoid.
    tilt = np.zeros(points + 1)
    for halving in range(2, 32):
        trial = tilt + math.pi / 2**halving
        vertical = up * np.cos(trial) + outward * np.sin(trial)
        offset = satellite - earth.surface_under(vertical)
        in_view = dot(offset, vertical) > norm(offset) * math.sin(math.radians(min_elevation_deg))
        tilt = np.where(in_view, trial, tilt)
    ring = earth.to_geodetic(earth.surface_under(up * np.cos(tilt) + outward * np.sin(tilt)))
    return Footprint(ring[0], ring[1], float(tilt.mean()) * earth.MEAN_RADIUS_KM)
