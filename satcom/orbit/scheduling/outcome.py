"""What the scheduler answers."""

from collections.abc import Hashable
from dataclasses import dataclass
from enum import StrEnum

from satcom.orbit.scheduling.problem import Contact


class Reason(StrEnum):
    NO_COMMON_BAND = "no_common_band"
    NO_LINK = "no_link"
    MAINTENANCE = "maintenance"
    HAND_BOOKING = "hand_booking"
    ECLIPSE = "eclipse"
    STATION_BUSY = "station_busy"
    TURNAROUND = "turnaround"
    SATELLITE_BUSY = "satellite_busy"
    INTERVAL_SERVED = "interval_served"
    VOLUME_REACHED = "volume_reached"

    @property
    def explanation(self) -> str:
        return _EXPLANATIONS[self]


_EXPLANATIONS = {
    Reason.NO_COMMON_BAND: "the station has none of the satellite's bands",
    Reason.NO_LINK: "the link has no margin during this pass",
    Reason.MAINTENANCE: "the station is under maintenance",
    Reason.HAND_BOOKING: "a booking made by hand is in the way",
    Reason.ECLIPSE: "the satellite is in eclipse",
    Reason.STATION_BUSY: "the station is working another pass",
    Reason.TURNAROUND: "the rotator has no time to turn between this and another pass",
    Reason.SATELLITE_BUSY: "another station is working the satellite",
    Reason.INTERVAL_SERVED: "another contact serves this interval",
    Reason.VOLUME_REACHED: "the volume of data is reached without it",
}


@dataclass(frozen=True, slots=True)
class Omission:
    """Why the pass `key` is not worked. `blocked_by` holds the keys of the contacts in its way."""

    key: Hashable
    reason: Reason
    blocked_by: tuple[Hashable, ...] = ()


@dataclass(frozen=True)
class Schedule:
    """Contacts in order of start, the hand bookings among them.

    `value` is what the chosen contacts are worth, and no schedule is worth more than `bound`.
    `conflicts` names hand bookings that break a rule; they are kept all the same.
    `shortfall_bytes` is what each `Volume` satellite still lacks.
    """

    contacts: list[Contact]
    left_out: list[Omission]
    conflicts: list[Omission]
    shortfall_bytes: dict[Hashable, float]
    value: float
    bound: float

    @property
    def gap(self) -> float:
        """How far the value may be from the optimum, as a fraction of the bound."""
        return 1 - self.value / self.bound if self.bound else 0.0
