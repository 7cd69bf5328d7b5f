"""Which pass the station is working, predicted here from the elements in its plan."""

import logging
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from satcom.errors import InputError
from satcom.orbit import ElementSet, Site, find_passes, look
from satcom.orbit.arrays import Floats
from satcom.protocols.station_messages import Plan, Pointing, SatellitePlan

log = logging.getLogger(__name__)

_SPAN_S = 12 * 3600
_LOOK_BACK_S = 1800
# Frames come in a little before and after the predicted times.
_MARGIN_S = 60


@dataclass(frozen=True)
class Contact:
    satellite: str
    start_s: float
    end_s: float

    def continues(self, other: "Contact") -> bool:
        """New elements move a contact, and it is still the same one."""
        return (
            self.satellite == other.satellite and self.start_s <= other.end_s and other.start_s <= self.end_s
        )


class Tracking:
    """Up to `booked_until_s` it works what is booked. After that the Core is long gone, so it works every pass."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.site = Site(**plan.site.model_dump())
        self.satellites = {one.slug: one for one in plan.satellites}
        self.elements: dict[str, ElementSet] = {}
        for satellite in plan.satellites:
            try:
                if satellite.elements:
                    self.elements[satellite.slug] = ElementSet.from_omm(satellite.elements)
            except InputError as error:
                log.error("the elements of %s cannot be used: %s", satellite.slug, error)
        self._contacts: list[Contact] = []
        self._predicted_s = -math.inf

    def contact(self, now: float, margin_s: float = _MARGIN_S) -> Contact | None:
        """The contact under way or, failing that, one that is about to begin or has just ended."""
        near = [one for one in self._near(now) if one.start_s - margin_s <= now <= one.end_s + margin_s]
        return min(near, key=lambda one: (not one.start_s <= now <= one.end_s, one.end_s < now), default=None)

    def coming(self, now: float, within_s: float) -> Contact | None:
        """The first contact with an orbit to follow that has not ended, if it is under way or begins that soon."""
        ahead = (one for one in self._near(now) if now + 1 < one.end_s and one.start_s < now + within_s)
        return next((one for one in ahead if one.satellite in self.elements), None)

    def expected(self, now: float, only: str | None = None) -> SatellitePlan | None:
        """The satellite to listen for: that of the contact or, since predictions can be wrong, the only one."""
        contact = self.contact(now)
        sole = next(iter(self.satellites)) if len(self.satellites) == 1 else None
        return self.satellites.get(only or (contact.satellite if contact else sole) or "")

    def in_reach(self, now: float) -> SatellitePlan | None:
        """As `expected`, but between passes only one with no orbit, so that a radio is free then."""
        satellite = self.expected(now)
        return satellite if satellite and (self.contact(now) or satellite.slug not in self.elements) else None

    def range_rates(self, satellite: str, times_s: ArrayLike) -> Floats:
        """In km/s, and zero if there is no orbit to tell by."""
        try:
            return look(self.elements[satellite], self.site, times_s).range_rate_km_s
        except (KeyError, InputError):
            return np.zeros(np.size(times_s))

    def pointing(self, now: float) -> Pointing | None:
        contact = self.contact(now)
        try:
            seen = look(self.elements[contact.satellite], self.site, now) if contact else None
        except (KeyError, InputError):
            return None
        if contact is None or seen is None:
            return None
        angles = {
            name: float(getattr(seen, name)[0])
            for name in ("azimuth_deg", "elevation_deg", "range_km", "range_rate_km_s")
        }
        return Pointing(satellite=contact.satellite, **angles)

    def _near(self, now: float) -> list[Contact]:
        # Devices ask from their own threads, for times a moment apart.
        if not -_MARGIN_S <= now - self._predicted_s < _SPAN_S / 2:
            self._contacts, self._predicted_s = sorted(self._predict(now), key=lambda one: one.start_s), now
        return self._contacts

    def _predict(self, now: float) -> list[Contact]:
        plan, slugs = self._plan, list(self.elements)
        contacts = [Contact(booking.satellite, booking.start_s, booking.end_s) for booking in plan.bookings]
        start_s = max(now - _LOOK_BACK_S, plan.booked_until_s)
        if slugs and start_s < now + _SPAN_S:
            passes = find_passes(list(self.elements.values()), [self.site], start_s, now + _SPAN_S)
            contacts += [Contact(slugs[one.satellite], one.aos_s, one.los_s) for one in passes]
        return [
            contact
            for contact in contacts
            if now - _MARGIN_S <= contact.end_s and contact.start_s < now + _SPAN_S
        ]
