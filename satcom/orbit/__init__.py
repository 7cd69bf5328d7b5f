"""Orbits, passes and their geometry. Times are Unix seconds, UTC.

Importing this needs only numpy and sgp4. The heavier `satcom.orbit.scheduling` and `satcom.orbit.link`
are imported by name.
"""

from satcom.orbit.coordinates import parse_site
from satcom.orbit.elements.element_set import ElementSet
from satcom.orbit.elements.keplerian import elements_from_keplerian, elements_over
from satcom.orbit.elements.reading import LoadedElements, parse_elements, read_elements
from satcom.orbit.finder.passes import Pass, Passes
from satcom.orbit.finder.search import find_passes
from satcom.orbit.geometry import Footprint, GroundTrack, Look, footprint, ground_track, look
from satcom.orbit.intervals import Interval
from satcom.orbit.propagation import PropagationError
from satcom.orbit.sites import Site
from satcom.orbit.sun import (
    SunEvents,
    daylight,
    eclipses,
    subsolar_point_deg,
    sun_direction_deg,
    sunlit,
    sunrises_and_sunsets,
)

__all__ = [
    "ElementSet",
    "Footprint",
    "GroundTrack",
    "Interval",
    "LoadedElements",
    "Look",
    "Pass",
    "Passes",
    "PropagationError",
    "Site",
    "SunEvents",
    "daylight",
    "eclipses",
    "elements_from_keplerian",
    "elements_over",
    "find_passes",
    "footprint",
    "ground_track",
    "look",
    "parse_elements",
    "parse_site",
    "read_elements",
    "subsolar_point_deg",
    "sun_direction_deg",
    "sunlit",
    "sunrises_and_sunsets",
]
