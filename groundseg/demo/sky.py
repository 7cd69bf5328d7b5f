"""The demo's stations, and orbits that bring the satellite over all of them at a chosen moment."""

from dataclasses import dataclass

import numpy as np

from satcom.orbit import ElementSet, Site, elements_over, find_passes, sunlit


@dataclass(frozen=True)
class DemoStation:
    slug: str
    profile: str
    callsign: str
    site: Site
    # Instead of a TNC, it has receivers on the emulator's audio.
    demodulates: bool = False


STATIONS = (
    DemoStation("lisbon", "main", "DEMO2-1", Site(38.737, -9.303, 150)),
    DemoStation("granada", "trusted", "DEMO2-2", Site(37.179, -3.609, 690)),
    DemoStation("barcelona", "trusted", "DEMO2-3", Site(41.389, 2.112, 100)),
    DemoStation("paris", "telemetry", "DEMO2-4", Site(48.846, 2.356, 50), demodulates=True),
    DemoStation("tartu", "trusted", "DEMO2-5", Site(58.366, 26.691, 60)),
)

# Northbound tracks that all five stations see, as a point passed over and an inclination.
_TRACKS = ((45.0, -2.0, 64.0), (45.0, 2.0, 50.0), (47.0, 4.0, 82.0), (47.0, 6.0, 97.6))
_ENOUGH_ECLIPSE = 0.25


def orbit_rising_at(aos_s: float) -> tuple[ElementSet, float]:
    """Elements whose pass begins at the first station at `aos_s`, and when it ends at the last.

    An orbit that the season keeps in sunlight would give dull telemetry, so the first with eclipses is taken.
    """
    day_s = aos_s - np.arange(0.0, 86_400, 120)
    orbits = [_rising_at(aos_s, *track) for track in _TRACKS]
    return max(orbits, key=lambda orbit: min(1 - float(sunlit(orbit[0], day_s).mean()), _ENOUGH_ECLIPSE))


def _rising_at(
    aos_s: float, latitude_deg: float, longitude_deg: float, inclination_deg: float
) -> tuple[ElementSet, float]:
    sites, over_s = [station.site for station in STATIONS], aos_s + 500
    for _ in range(2):
        elements = elements_over(
            latitude_deg, longitude_deg, over_s, inclination_deg=inclination_deg, name="DEMOSAT"
        )
        passes = find_passes([elements], sites, over_s - 1200, over_s + 1200)
        over_s += aos_s - min(one.aos_s for one in passes)
    return elements, max(one.los_s for one in passes)
