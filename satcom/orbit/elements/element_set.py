"""One satellite's SGP4 mean elements at one epoch."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from satcom.errors import InputError
from satcom.orbit.earth import DAY_S, MU_KM3_S2, RADIUS_KM
from satcom.orbit.elements import omm, tle
from satcom.orbit.limits import check_range, check_time
from satcom.times import parse_time

_SGP4_EPOCH_S = parse_time("1949-12-31")
_DAY_MIN = 1440.0
_UNSTORABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_RANGES = {
    "norad_id": (0, 999_999_999),
    "mean_motion_rev_day": (0.01, 20),
    "eccentricity": (0, 0.9999999),
    "inclination_deg": (0, 180),
    "raan_deg": (-360, 360),
    "argument_of_perigee_deg": (-360, 360),
    "mean_anomaly_deg": (-360, 360),
    "bstar": (-1000, 1000),
    "mean_motion_dot": (-1000, 1000),
    "mean_motion_ddot": (-1000, 1000),
    "revolution_number": (0, 999_999_999),
    "element_set_number": (0, 999_999_999),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class ElementSet:
    """Mean elements in the units of a TLE. Making one raises `InputError` if SGP4 cannot use them."""

    name: str
    norad_id: int
    epoch_s: float
    mean_motion_rev_day: float
    eccentricity: float
    inclination_deg: float
    raan_deg: float
    argument_of_perigee_deg: float
    mean_anomaly_deg: float
    bstar: float = 0.0
    mean_motion_dot: float = 0.0
    mean_motion_ddot: float = 0.0
    revolution_number: int = 0
    element_set_number: int = 999
    cospar_id: str = ""
    classification: str = "U"

    def __post_init__(self) -> None:
        check_time("the epoch", self.epoch_s)
        for field, (lowest, highest) in _RANGES.items():
            check_range(field, getattr(self, field), lowest, highest)
        # Whole microseconds and single lines of text survive every written form and database.
        object.__setattr__(self, "epoch_s", round(self.epoch_s * 1e6) / 1e6)
        for field, default in (("name", str(self.norad_id)), ("cospar_id", ""), ("classification", "U")):
            text = _UNSTORABLE.sub(" ", getattr(self, field))
            object.__setattr__(self, field, " ".join(text.split()) or default)
        if error := self.to_satrec().error:
            raise InputError(f"SGP4 cannot use these elements: {SGP4_ERRORS[error]}")

    @property
    def period_s(self) -> float:
        return DAY_S / self.mean_motion_rev_day

    @property
    def semi_major_axis_km(self) -> float:
        return math.cbrt(MU_KM3_S2 * (self.period_s / math.tau) ** 2)

    @property
    def perigee_km(self) -> float:
        """The mean perigee's height over the equator's radius."""
        return self.semi_major_axis_km * (1 - self.eccentricity) - RADIUS_KM

    @property
    def apogee_km(self) -> float:
        return self.semi_major_axis_km * (1 + self.eccentricity) - RADIUS_KM

    @classmethod
    def from_omm(cls, record: Mapping[str, Any]) -> Self:
        """Read OMM keywords, whose numbers may be text."""
        return cls(**omm.read_fields(record))

    @classmethod
    def from_tle(cls, line1: str, line2: str, name: str = "") -> Self:
        return cls(name=name, **tle.read_fields(line1, line2))

    def to_omm(self) -> dict[str, Any]:
        """OMM keywords, ready for JSON. `from_omm` gives back an equal set."""
        return omm.write_fields({field: getattr(self, field) for field in self.__slots__})

    def to_tle(self) -> tuple[str, str]:
        """The two lines, rounded as the format requires."""
        return tle.write_lines(self.to_omm(), self.epoch_s)

    def to_satrec(self) -> Satrec:
        """A new propagator of the sgp4 library. It keeps state, so it is not shared."""
        rad_min = math.tau / _DAY_MIN
        satrec = Satrec()
        satrec.sgp4init(
            WGS72,
            "i",
            0,  # The library has no room for the largest catalogue numbers, and no use for them.
            (self.epoch_s - _SGP4_EPOCH_S) / DAY_S,
            self.bstar,
            self.mean_motion_dot * rad_min / _DAY_MIN,
            self.mean_motion_ddot * rad_min / _DAY_MIN**2,
            self.eccentricity,
            math.radians(self.argument_of_perigee_deg % 360),
            math.radians(self.inclination_deg),
            math.radians(self.mean_anomaly_deg % 360),
            self.mean_motion_rev_day * rad_min,
            math.radians(self.raan_deg % 360),
        )
        return satrec
