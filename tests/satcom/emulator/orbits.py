"""Element sets made for a test's own moment."""

import json

from satcom.times import format_time


def circular_orbit(epoch_s, mean_anomaly_deg=0.0, norad_id=99001, name="TESTSAT"):
    """About 550 km up, and inclined so little that every orbit has an eclipse."""
    return {
        "OBJECT_NAME": name,
        "OBJECT_ID": "2026-999A",
        "NORAD_CAT_ID": norad_id,
        "EPOCH": format_time(epoch_s).removesuffix("Z"),
        "MEAN_MOTION": 15.05,
        "ECCENTRICITY": 0.0001,
        "INCLINATION": 20.0,
        "RA_OF_ASC_NODE": 0.0,
        "ARG_OF_PERICENTER": 0.0,
        "MEAN_ANOMALY": mean_anomaly_deg,
        "BSTAR": 0.0,
        "MEAN_MOTION_DOT": 0.0,
        "MEAN_MOTION_DDOT": 0.0,
    }


def write_orbits(path, *orbits):
    path.write_text(json.dumps(orbits))
    return path
