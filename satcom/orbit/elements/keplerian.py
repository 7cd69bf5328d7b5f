"""Makes element sets for satellites that no catalogue lists yet."""

import math
from dataclasses import replace

import numpy as np

from satcom.errors import InputError
from satcom.orbit.arrays import Floats
from satcom.orbit.earth import DAY_S, MU_KM3_S2, RADIUS_KM, from_geodetic, sidereal_angle_rad, turn
from satcom.orbit.elements.element_set import ElementSet
from satcom.orbit.limits import check_range, check_time
from satcom.orbit.propagation import propagate

UNCATALOGUED_ID = 99_999
_LOWEST_PERIGEE_KM = 80
_HIGHEST_KM = 500_000


def elements_from_keplerian(
    *,
    epoch_s: float,
    semi_major_axis_km: float,
    eccentricity: float,
    inclination_deg: float,
    raan_deg: float,
    argument_of_perigee_deg: float,
    mean_anomaly_deg: float | None = None,
    true_anomaly_deg: float | None = None,
    osculating: bool = False,
    bstar: float = 0.0,
    name: str = "UNCATALOGUED",
    norad_id: int = UNCATALOGUED_ID,
) -> ElementSet:
    """Make a set from Keplerian values, referred to the equator and equinox of the epoch.

    A launcher's separation values are `osculating`: they describe that instant alone. Taken as mean
    values they would put a low orbit's passes out by minutes within a day, so mean ones are fitted.
    """
    check_range("semi_major_axis_km", semi_major_axis_km, RADIUS_KM, _HIGHEST_KM)
    check_range("eccentricity", eccentricity, 0, 0.99)
    perigee_km = semi_major_axis_km * (1 - eccentricity) - RADIUS_KM
    check_range("the perigee's height in km", perigee_km, _LOWEST_PERIGEE_KM, _HIGHEST_KM)
    if mean_anomaly_deg is None and true_anomaly_deg is not None:
        check_range("true_anomaly_deg", true_anomaly_deg, -360, 360)
        mean_anomaly_deg = math.degrees(_mean_anomaly(math.radians(true_anomaly_deg), eccentricity))
    elif mean_anomaly_deg is None or true_anomaly_deg is not None:
        raise InputError("give either the mean anomaly or the true anomaly")
    given = ElementSet(
        name=name,
        norad_id=norad_id,
        epoch_s=epoch_s,
        mean_motion_rev_day=_revolutions_per_day(semi_major_axis_km),
        eccentricity=eccentricity,
        inclination_deg=inclination_deg,
        raan_deg=raan_deg,
        argument_of_perigee_deg=argument_of_perigee_deg,
        mean_anomaly_deg=mean_anomaly_deg,
        bstar=bstar,
    )
    return _fit_mean_elements(given) if osculating else given


def elements_over(
    latitude_deg: float,
    longitude_deg: float,
    time_s: float,
    *,
    altitude_km: float = 550,
    inclination_deg: float = 97.6,
    ascending: bool = True,
    name: str = "UNCATALOGUED",
    norad_id: int = UNCATALOGUED_ID,
) -> ElementSet:
    """A circular orbit, `altitude_km` over the equator, that is overhead at that place and time."""
    check_time("the time", time_s)
    check_range("latitude_deg", latitude_deg, -90, 90)
    check_range("longitude_deg", longitude_deg, -360, 360)
    check_range("altitude_km", altitude_km, _LOWEST_PERIGEE_KM, _HIGHEST_KM - RADIUS_KM)
    check_range("inclination_deg", inclination_deg, 0, 180)
    if abs(latitude_deg) > min(inclination_deg, 180 - inclination_deg):
        raise InputError(
            f"an orbit inclined at {inclination_deg:g}° never reaches latitude {latitude_deg:g}°"
        )
    time = np.array([time_s])
    angle = sidereal_angle_rad(time)
    overhead = from_geodetic(latitude_deg, longitude_deg, altitude_km)[:, None]
    wanted = _unit(turn(overhead, np.cos(angle), -np.sin(angle))[:, 0])
    inclination = math.radians(inclination_deg)
    aim = wanted
    # SGP4's periodic terms move the satellite some kilometres, so aim off by as much.
    for _ in range(4):
        from_node = math.asin(max(-1, min(1, aim[2] / max(math.sin(inclination), 1e-9))))
        from_node = from_node if ascending else math.pi - from_node
        east_of_node = math.atan2(math.cos(inclination) * math.sin(from_node), math.cos(from_node))
        elements = elements_from_keplerian(
            epoch_s=time_s,
            semi_major_axis_km=RADIUS_KM + altitude_km,
            eccentricity=0.0,
            inclination_deg=inclination_deg,
            raan_deg=math.degrees(math.atan2(aim[1], aim[0]) - east_of_node) % 360,
            argument_of_perigee_deg=0.0,
            mean_anomaly_deg=math.degrees(from_node) % 360,
            name=name,
            norad_id=norad_id,
        )
        aim = _unit(aim + wanted - _unit(propagate(elements, time)[0][:, 0]))
    return elements


def _unit(vector: Floats) -> Floats:
    return vector / math.hypot(*vector)


def _revolutions_per_day(semi_major_axis_km: float) -> float:
    return math.sqrt(MU_KM3_S2 / semi_major_axis_km**3) * DAY_S / math.tau


def _mean_anomaly(true_anomaly: float, eccentricity: float) -> float:
    eccentric = math.atan2(
        math.sqrt(1 - eccentricity**2) * math.sin(true_anomaly), eccentricity + math.cos(true_anomaly)
    )
    return (eccentric - eccentricity * math.sin(eccentric)) % math.tau


def _fit_mean_elements(osculating: ElementSet) -> ElementSet:
    """Correct a guess by its miss until SGP4 reproduces the osculating values at the epoch."""
    epoch = np.array([osculating.epoch_s])
    wanted = guess = _equinoctial(osculating)
    for _ in range(50):
        mean = _classical(guess, osculating)
        position, velocity = propagate(mean, epoch)
        miss = wanted - _equinoctial_of_state(position[:, 0], velocity[:, 0])
        miss[5] = (miss[5] + math.pi) % math.tau - math.pi
        if np.abs(miss).max() < 1e-9:
            break
        guess = guess + miss
    # SGP4 has a floor on eccentricity and is not smooth at zero inclination, so the fit may only come near.
    if np.abs(miss).max() > 1e-3:
        raise InputError("no SGP4 elements reproduce these osculating values; give mean values")
    return mean


def _equinoctial(elements: ElementSet) -> Floats:
    """Elements that stay smooth for circular and equatorial orbits, where the classical angles jump."""
    node = math.radians(elements.raan_deg)
    perigee = node + math.radians(elements.argument_of_perigee_deg)
    tilt = math.tan(math.radians(elements.inclination_deg) / 2)
    return np.array(
        [
            elements.mean_motion_rev_day,
            elements.eccentricity * math.cos(perigee),
            elements.eccentricity * math.sin(perigee),
            tilt * math.cos(node),
            tilt * math.sin(node),
            perigee + math.radians(elements.mean_anomaly_deg),
        ]
    )


def _classical(equinoctial: Floats, template: ElementSet) -> ElementSet:
    motion, e_cos, e_sin, tilt_cos, tilt_sin, longitude = equinoctial.tolist()
    node, perigee = math.atan2(tilt_sin, tilt_cos), math.atan2(e_sin, e_cos)
    return replace(
        template,
        mean_motion_rev_day=motion,
        eccentricity=math.hypot(e_cos, e_sin),
        inclination_deg=math.degrees(2 * math.atan(math.hypot(tilt_cos, tilt_sin))),
        raan_deg=math.degrees(node) % 360,
        argument_of_perigee_deg=math.degrees(perigee - node) % 360,
        mean_anomaly_deg=math.degrees(longitude - perigee) % 360,
    )


def _equinoctial_of_state(position: Floats, velocity: Floats) -> Floats:
    momentum = np.cross(position, velocity)
    pole = _unit(momentum)
    q, p = np.array([-pole[1], pole[0]]) / max(1 + pole[2], 1e-12)
    plane = np.array([[1 - p * p + q * q, 2 * p * q, -2 * p], [2 * p * q, 1 + p * p - q * q, 2 * q]])
    plane /= 1 + p * p + q * q
    e_cos, e_sin = plane @ (np.cross(velocity, momentum) / MU_KM3_S2 - _unit(position))
    x, y = plane @ position
    perigee = math.atan2(e_sin, e_cos)
    longitude = perigee + _mean_anomaly(math.atan2(y, x) - perigee, math.hypot(e_cos, e_sin))
    axis_km = 1 / (2 / math.hypot(*position) - float(velocity @ velocity) / MU_KM3_S2)
    return np.array([_revolutions_per_day(axis_km), e_cos, e_sin, q, p, longitude])
