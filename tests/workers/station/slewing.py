"""Seeded passes, flown by the station's steering and a simulated rotator on a simulated clock."""

import random

import numpy as np
from scipy.ndimage import minimum_filter1d

from satcom.emulator.rotator import SimulatedRotator
from satcom.orbit import Site, elements_over, find_passes, look
from satcom.protocols import rotators
from satcom.protocols import station_messages as wire
from satcom.protocols.link_format import LinkFormat
from workers.station.steering import Steering
from workers.station.tracking import Tracking

T = 1_800_000_000.0
OFF_DEG = 5


def seeded_pass(seed):
    """A third go within a degree or two of the zenith."""
    chance = random.Random(seed)
    while True:
        site, inclination_deg = (
            Site(chance.uniform(-65, 65), chance.uniform(-180, 180)),
            chance.uniform(30, 110),
        )
        spread_deg = chance.choice([0.15, 2, 15])
        over = [
            angle + chance.uniform(-spread_deg, spread_deg)
            for angle in (site.latitude_deg, site.longitude_deg)
        ]
        if abs(over[0]) < min(inclination_deg, 180 - inclination_deg):
            options = {"altitude_km": chance.uniform(300, 1200), "ascending": chance.random() < 0.5}
            elements = elements_over(*over, T, inclination_deg=inclination_deg, **options)
            if (found := find_passes([elements], [site], T - 1500, T + 1500)) and found[0].duration_s > 30:
                return elements, site, found[0]


def tracking_of(elements, site, found):
    return Tracking(
        wire.Plan(
            site=wire.SitePlan(latitude_deg=site.latitude_deg, longitude_deg=site.longitude_deg),
            satellites=[wire.SatellitePlan(slug="sat", link=LinkFormat(), elements=elements.to_omm())],
            bookings=[wire.Booking(satellite="sat", start_s=found.aos_s, end_s=found.los_s)],
            booked_until_s=T + 200_000,
        )
    )


def fly(spec, elements, site, found):
    """The pointing error each half second from AOS to LOS, and where the rotator ends. It speaks GS-232."""
    tracking, steering = tracking_of(elements, site, found), Steering(spec)
    times_s = np.arange(found.aos_s - 200, found.los_s + 100, 0.5)
    rotator, positions = SimulatedRotator(spec.rotator, times_s[0]), []
    for now in times_s.tolist():
        order = steering.step(tracking, rotators.read_position(rotator.feed(b"C2\r", now)), now)
        assert order is None or rotator.feed(rotators.set_command("gs232b", *order), now) == b"\r", order
        positions.append(rotator.position(now))
    during = (times_s >= found.aos_s) & (times_s <= found.los_s)
    seen = look(elements, site, times_s[during])
    return spec.rotator.error_deg(
        np.array(positions)[during].T, (seen.azimuth_deg, seen.elevation_deg)
    ), positions[-1]


def least_lost_s(azimuth, seen):
    """A bound for a rotator that cannot flip, on a finer grid than the planner's, with an instant elevation axis."""
    grid = np.linspace(azimuth.lowest_deg, azimuth.highest_deg, 1801)
    lost, reach = np.zeros(len(grid)), round(azimuth.rate_deg_s / (grid[1] - grid[0]))
    for azimuth_deg, elevation in zip(seen.azimuth_deg, np.radians(seen.elevation_deg), strict=True):
        turn = np.radians(np.minimum(np.abs((grid - azimuth_deg + 180) % 360 - 180), 90))
        off = np.cos(elevation) * np.sin(turn) > np.sin(np.radians(OFF_DEG))
        lost = minimum_filter1d(lost, 2 * reach + 1, mode="nearest") + off
    return lost.min()
