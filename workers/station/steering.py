"""Decides what a rotator is told: to wait for AOS, to follow the pass, to park, or to stop. It does no I/O."""

import math
from typing import Literal

from satcom.orbit.rotator import RotatorPath, plan_path
from workers.station.specs import RotatorSpec
from workers.station.tracking import Contact, Tracking

Angles = tuple[float, float]

# It is told where to be a little later, since it needs that long to get there.
_LEAD_S = 1.0
_EARLY_S = 30.0
_REPEAT_S = 3.0
_STALL_GAP_DEG, _MOVED_DEG = 4.0, 0.9
_AXES = ("azimuth", "elevation")


class Steering:
    """After a stall it rests until the next pass, or until it is made anew."""

    def __init__(self, spec: RotatorSpec) -> None:
        self._spec, self.rotator = spec, spec.rotator
        self.stall: str | None = None
        self._park = spec.park_deg or (
            float(self.rotator.azimuth.clip(0)),
            float(self.rotator.elevation.clip(90)),
        )
        self._contact: Contact | None = None
        self._planned: tuple[object, RotatorPath] | None = None
        self._told: Angles | None = None
        self._told_s = -math.inf
        self._resting = False
        self._still: list[tuple[float, float] | None] = [None, None]

    def step(
        self, tracking: Tracking | None, position: Angles, now: float
    ) -> Angles | Literal["stop"] | None:
        target = self._target(tracking, position, now)
        if self._resting or target is None:
            self._told, self._still = None, [None, None]
            return None
        if stall := self._find_stall(position, now):
            self.stall, self._resting = stall, True
            return "stop"
        band_deg = self._spec.dead_band_deg
        # An order can be lost on the line, so one that has had no effect is repeated.
        astray = _apart_deg(target, position) > band_deg + _STALL_GAP_DEG and now >= self._told_s + _REPEAT_S
        if self._told is None or _apart_deg(target, self._told) > band_deg or astray:
            self._told, self._told_s = target, now
            return target
        return None

    def _target(self, tracking: Tracking | None, position: Angles, now: float) -> Angles | None:
        contact = tracking.coming(now, self.rotator.longest_slew_s + _EARLY_S) if tracking else None
        if contact and not (self._contact and contact.continues(self._contact)):
            self._resting = False
        self._contact = contact
        if tracking is None or contact is None:
            self._planned = None
            return self._park if self._spec.park and tracking else None
        elements = tracking.elements[contact.satellite]
        if self._planned is None or self._planned[0] != (contact, elements, tracking.site):
            start_s = max(contact.start_s, now)
            path = plan_path(
                self.rotator,
                elements,
                tracking.site,
                start_s,
                contact.end_s,
                position=position,
                head_start_s=start_s - now,
            )
            self._planned = ((contact, elements, tracking.site), path)
        azimuth_deg, elevation_deg = self._planned[1].at(now + _LEAD_S)
        return float(azimuth_deg), float(elevation_deg)

    def _find_stall(self, position: Angles, now: float) -> str | None:
        for index, name in enumerate(_AXES):
            still, angle = self._still[index], position[index]
            if (
                self._told is None
                or abs(self._told[index] - angle) <= self._spec.dead_band_deg + _STALL_GAP_DEG
            ):
                self._still[index] = None
            elif still is None or abs(angle - still[0]) > _MOVED_DEG:
                self._still[index] = (angle, now)
                if still and self.stall and name in self.stall:
                    self.stall = None
            elif now > still[1] + self._spec.stall_s:
                return f"it has stalled at {angle:.0f}° of {name}, and was stopped; it is tried again for the next pass"
        return None


def _apart_deg(one: Angles, other: Angles) -> float:
    return max(abs(one[0] - other[0]), abs(one[1] - other[1]))
