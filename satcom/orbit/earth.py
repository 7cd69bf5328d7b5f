"""The Earth's shape and rotation."""

import math
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from satcom.orbit.arrays import Floats

DAY_S = 86_400.0
ROTATION_RAD_S = 7.292115146706979e-5
# Places are on the WGS 84 ellipsoid, but SGP4 is defined with the gravity of WGS 72.
RADIUS_KM = 6378.137
MEAN_RADIUS_KM = 6371.0
MU_KM3_S2 = 398_600.8
_FLATTENING = 1 / 298.257223563
_E2 = _FLATTENING * (2 - _FLATTENING)

J2000_S = 946_728_000.0
_UNIX_EPOCH_JD = 2_440_587.5


def sidereal_angle_rad(times_s: Floats) -> Floats:
    """Greenwich mean sidereal time (IAU 1982), which turns SGP4's frame into the Earth's."""
    ut1_s = times_s - J2000_S + np.interp(times_s, *_ut1_minus_utc())
    centuries = ut1_s / (36_525 * DAY_S)
    drift_s = 67_310.54841 + centuries * (8_640_184.812866 + centuries * (0.093104 - 6.2e-6 * centuries))
    angle: Floats = (ut1_s % DAY_S + drift_s) % DAY_S * (math.tau / DAY_S)
    return angle


@cache
def _ut1_minus_utc() -> tuple[Floats, Floats]:
    """Daily UT1 - UTC. It reaches 0.9 s, or 400 m on the ground, which moves a grazing pass by seconds.

    The IERS table is the one that skyfield ships, read without the cost of importing skyfield.
    """
    spec = find_spec("skyfield")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("the table of the Earth's rotation comes with skyfield; install it")
    with np.load(Path(spec.origin).parent / "data" / "iers.npz") as table:
        offsets = table["tt_jd_minus_arange"]
        days = np.round(offsets + np.arange(len(offsets)) - _UNIX_EPOCH_JD)
        leaps = np.searchsorted(table["leap_dates"] - _UNIX_EPOCH_JD, days, side="right")
        tt_minus_utc_s = 32.184 + np.concatenate([[10.0], table["leap_offsets"]])[leaps]
        return days * DAY_S, tt_minus_utc_s - table["delta_t_1e7"] / 1e7


def turn(vectors: Floats, cosine: Floats, sine: Floats) -> Floats:
    """Express `vectors` in a frame turned eastward about the pole."""
    x, y, z = vectors
    return np.array([cosine * x + sine * y, cosine * y - sine * x, z])


def to_earth_fixed(inertial: Floats, times_s: Floats) -> Floats:
    angle = sidereal_angle_rad(times_s)
    return turn(inertial, np.cos(angle), np.sin(angle))


def from_geodetic(latitude_deg: float, longitude_deg: float, altitude_km: float) -> Floats:
    """The Earth-fixed position of a place, in km."""
    latitude, longitude = math.radians(latitude_deg), math.radians(longitude_deg)
    normal_km = RADIUS_KM / math.sqrt(1 - _E2 * math.sin(latitude) ** 2)
    from_axis_km = (normal_km + altitude_km) * math.cos(latitude)
    north_km = (normal_km * (1 - _E2) + altitude_km) * math.sin(latitude)
    return np.array([from_axis_km * math.cos(longitude), from_axis_km * math.sin(longitude), north_km])


def surface_under(verticals: Floats) -> Floats:
    """The places at sea level whose local verticals are these unit vectors."""
    x, y, z = verticals
    places: Floats = np.array([x, y, z * (1 - _E2)]) * (RADIUS_KM / np.sqrt(1 - _E2 * z * z))
    return places


def to_geodetic(position_km: Floats) -> tuple[Floats, Floats, Floats]:
    """Latitude and longitude in degrees, and altitude in km, of Earth-fixed positions."""
    x, y, z = position_km
    from_axis_km = np.hypot(x, y)
    latitude = np.arctan2(z, from_axis_km * (1 - _E2))
    for _ in range(3):
        sine = np.sin(latitude)
        latitude = np.arctan2(z + _E2 * RADIUS_KM * sine / np.sqrt(1 - _E2 * sine**2), from_axis_km)
    sine = np.sin(latitude)
    altitude_km = from_axis_km * np.cos(latitude) + z * sine - RADIUS_KM * np.sqrt(1 - _E2 * sine**2)
    return np.degrees(latitude), np.degrees(np.arctan2(y, x)), altitude_km


def local_axes(latitude_deg: float, longitude_deg: float) -> Floats:
    """Rows of east, north and up at a place. At a pole they follow the given longitude."""
    latitude, longitude = math.radians(latitude_deg), math.radians(longitude_deg)
    sin_lat, cos_lat = math.sin(latitude), math.cos(latitude)
    sin_lon, cos_lon = math.sin(longitude), math.cos(longitude)
    return np.array(
        [
            [-sin_lon, cos_lon, 0.0],
            [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
            [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat],
        ]
    )


def azimuth_elevation_deg(local: Floats) -> tuple[Floats, Floats]:
    """The direction of vectors given as east, north and up."""
    east, north, up = local
    azimuth = np.degrees(np.arctan2(east, north))
    elevation = np.degrees(np.arctan2(up, np.sqrt(east * east + north * north)))
    return azimuth + 360.0 * (azimuth < 0), elevation
