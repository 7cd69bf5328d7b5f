"""Which pass the station is working, predicted here from the elements in its plan."""

import logging
import math
from dataclasses import dataclass

import numpy as np

from satcom.errors import InputError
from satcom.orbit import ElementSet, Site, find_passes, look
from satcom.protocols.station_messages import Plan, Pointing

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


class Tracking:
    """Up to `booked_until_s` it works what is booked. After that the Core is long gone, so it works every pass."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._site = Site(**plan.site.model_dump())
        self.elements: dict[str, ElementSet] = {}
        for satellite in plan.satellites:
            try:
                if satellite.elements:
                    self.elements[satellite.slug] = ElementSet.from_omm(satellite.elements)
            except InputError as error:
                log.error("the elements of %s cannot be used: %s", satellite.slug, error)
        self._contacts: list[Contact] = []
        self._predicted_s = -math.inf

    def contact(self, now: float) -> Contact | None:
        """The contact under way or, failing that, one that is about to begin or has just ended."""
        if not 0 <= now - self._predicted_s < _SPAN_S / 2:
            self._predicted_s, self._contacts = now, self._predict(now)
        near = [one for one in self._contacts if one.start_s - _MARGIN_S <= now <= one.end_s + _MARGIN_S]
        return min(near, key=lambda one: not one.start_s <= now <= one.end_s, default=None)

    def pointing(self, now: float) -> Pointing | None:
        contact = self.contact(now)
        if contact is None or contact.satellite not in self.elements:
            return None
        seen = look(self.elements[contact.satellite], self._site, np.array([now]))
        azimuth_deg, elevation_deg = float(seen.azimuth_deg[0]), float(seen.elevation_deg[0])
        if not math.isfinite(azimuth_deg + elevation_deg):
            return None
        return Pointing(satellite=contact.satellite, azimuth_deg=azimuth_deg, elevation_deg=elevation_deg)

    def _predict(self, now: float) -> list[Contact]:
        plan, slugs = self._plan, list(self.elements)
        contacts = [Contact(booking.satellite, booking.start_s, booking.end_s) for booking in plan.bookings]
        start_s = max(now - _LOOK_BACK_S, plan.booked_until_s)
        if slugs and start_s < now + _SPAN_S:
            passes = find_passes(list(self.elements.values()), [self._site], start_s, now + _SPAN_S)
            contacts += [Contact(slugs[one.satellite], one.aos_s, one.los_s) for one in passes]
        return [
            contact
            for contact in contacts
            if now - _MARGIN_S <= contact.end_s and contact.start_s < now + _SPAN_S
        ]
