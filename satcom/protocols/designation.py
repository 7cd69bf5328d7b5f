"""Chooses the one station that may transmit to a satellite."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

# A beacon or two may be missed before a station counts as no longer hearing the satellite.
HEARING_S = 45.0
# Frames heard this soon after the predicted LOS are the tail of the pass, not a sign of bad elements.
_TAIL_S = 10.0


@dataclass(frozen=True)
class Candidate:
    """A station that is online and can transmit. `los_s` ends its current or just finished pass."""

    station: str
    rank: int
    los_s: float | None = None
    heard_s: float | None = None
    struggling: bool = False

    def remaining_s(self, now: float) -> float | None:
        """How much longer the station should reach the satellite, or None if it does not now."""
        if self.los_s is not None and now < self.los_s:
            return self.los_s - now
        if self.heard_s is None or now - self.heard_s > HEARING_S:
            return None
        if self.los_s is not None and self.heard_s < self.los_s + _TAIL_S:
            return None
        return math.inf


def designate(candidates: Iterable[Candidate], current: str | None, now: float, lead_s: float) -> str | None:
    """The highest profile wins, and on a tie the current station stays.

    A station within `lead_s` of losing the satellite, or one that has been calling in vain,
    yields to any that is not.
    """
    merits = []
    for candidate in candidates:
        remaining_s = candidate.remaining_s(now)
        if remaining_s is None:
            continue
        is_current = candidate.station == current
        # A newcomer needs twice the lead, or it would be relieved as soon as it had connected.
        lasts = remaining_s > (lead_s if is_current else 2 * lead_s)
        rank = candidate.rank if lasts else 0
        merits.append((not candidate.struggling, lasts, rank, is_current, remaining_s, candidate.station))
    return max(merits)[-1] if merits else None
