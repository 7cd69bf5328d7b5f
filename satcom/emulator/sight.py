"""Who can hear whom: a station and the satellite while it is above that station's horizon."""

import math
from collections.abc import Mapping

from satcom.orbit import ElementSet, Site, find_passes

SATELLITE = "satellite"
_SPAN_S = 6 * 3600


class LineOfSight:
    """A channel's `audible`. Stations are too far apart to hear each other.

    A station with no site, or any station when there are no elements, always sees the satellite.
    """

    def __init__(self, elements: ElementSet | None, sites: Mapping[str, Site]) -> None:
        self._sites = dict(sites)
        self.fly(elements)

    def fly(self, elements: ElementSet | None) -> None:
        self._elements = elements
        self._span = (math.inf, -math.inf)
        self._passes: dict[str, list[tuple[float, float]]] = {}

    def __call__(self, sender: str, receiver: str, time_s: float) -> bool:
        if SATELLITE not in (sender, receiver):
            return False
        return self.sees(receiver if sender == SATELLITE else sender, time_s)

    def sees(self, station: str, time_s: float) -> bool:
        if self._elements is None or station not in self._sites:
            return True
        if not self._span[0] <= time_s < self._span[1]:
            self._span = (time_s - 60, time_s + _SPAN_S)
            names = list(self._sites)
            self._passes = {name: [] for name in names}
            for found in find_passes([self._elements], list(self._sites.values()), *self._span):
                self._passes[names[found.site]].append((found.aos_s, found.los_s))
        return any(aos_s <= time_s <= los_s for aos_s, los_s in self._passes[station])
