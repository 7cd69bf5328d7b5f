"""Orbits, passes and their geometry. Times are Unix seconds, UTC.

Importing this needs only numpy and sgp4. The heavier `satcom.orbit.scheduling` and `satcom.orbit.link`
are imported by name.
"""

from satcom.orbit.contacts import PassDetails, orbit_number, pass_details
from satcom.orbit.coordinates import parse_site
from satcom.orbit.elements.element_set import ElementSet
from satcom.orbit.elements.keplerian import elements_from_keplerian, elements_over
from satcom.orbit.elements.reading import LoadedElements, parse_elements, read_elements
from satcom.orbit.elements.selection import choose_satellites, is_stale, nearest_in_epoch
from satcom.orbit.finder.passes import Pass, Passes
from satcom.orbit.finder.search import find_passes
from satcom.orbit.geometry import Footprint, GroundTrack, Look, footprint, ground_track, look
from satcom.orbit.intervals import Interval
from satcom.orbit.propagation import PropagationError, describe_failure, failure_s
from satcom.orbit.radio import delay_ms, doppler_hz, path_loss_db, uplink_tuning_hz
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
    "PassDetails",
    "Passes",
    "PropagationError",
    "Site",
    "SunEvents",
    "choose_satellites",
    "daylight",
    "delay_ms",
    "describe_failure",
    "doppler_hz",
    "eclipses",
    "elements_from_keplerian",
    "elements_over",
    "failure_s",
    "find_passes",
    "footprint",
    "ground_track",
    "is_stale",
    "look",
    "nearest_in_epoch",
    "orbit_number",
    "parse_elements",
    "parse_site",
    "pass_details",
    "path_loss_db",
    "read_elements",
    "subsolar_point_deg",
    "sun_direction_deg",
    "sunlit",
    "sunrises_and_sunsets",
    "uplink_tuning_hz",
]
