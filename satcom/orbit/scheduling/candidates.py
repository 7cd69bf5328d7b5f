"""Makes the scheduler's candidates from predicted passes."""

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING

from satcom.orbit.elements.element_set import ElementSet
from satcom.orbit.finder.passes import Pass
from satcom.orbit.scheduling.problem import Candidate
from satcom.orbit.scheduling.strategies import Strategy, SunlitOnly
from satcom.orbit.sites import Site
from satcom.orbit.sun import eclipses

if TYPE_CHECKING:
    from satcom.orbit.link import Link

_FULL_QUALITY_MARGIN_DB = 20.0


def candidate_for(
    found: Pass,
    elements: ElementSet,
    site: Site,
    *,
    key: Hashable,
    satellite: Hashable,
    station: Hashable,
    strategy: Strategy | None = None,
    link: "Link | None" = None,
    bytes_per_s: float | None = None,
) -> Candidate:
    """Describe a pass, working out what `strategy` needs to know.

    Quality is the sine of the peak elevation. With a `link` the candidate is only the part of the pass that
    has a margin, at the rate expected there, and its quality is the mean margin over 20 dB.
    """
    start_s, end_s = found.aos_s, found.los_s
    quality = math.sin(math.radians(max(found.max_elevation_deg, 0)))
    if link is not None:
        # Imported late because pydantic is slow to load, and most callers have no link.
        from satcom.orbit.link import pass_budget

        along = pass_budget(link, elements, site, start_s, end_s)
        if along.usable is None:
            return Candidate(key, satellite, station, start_s, end_s, 0.0, (), 0.0)
        start_s, end_s = along.usable
        margin_db = along.margin_db[(along.times_s >= start_s) & (along.times_s <= end_s)]
        quality = min(float(margin_db.mean()) / _FULL_QUALITY_MARGIN_DB, 1.0)
        bytes_per_s = along.usable_bytes_per_s or bytes_per_s
    shadows = eclipses(elements, start_s, end_s) if isinstance(strategy, SunlitOnly) else None
    return Candidate(key, satellite, station, start_s, end_s, quality, shadows, bytes_per_s)
