"""Places onboard times on UTC when the onboard clock has reset or jumped.

A clock that is merely wrong by minutes or hours is left as it reads, since a station's clock can be wrong too.
"""

from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache

from missions.models import Satellite
from satcom.definition import Mission
from telemetry.ingest.decoding import Deciphered
from telemetry.models import ClockSpan

# Clocks restart at 1970, 1980 or 2000.
EARLIEST_S = 978_307_200.0
_JUMP_S = 86_400.0
_JITTER_S = 60.0
_AHEAD_S = 300.0
_SPANS_BACK = 20


def is_credible(mission: Mission, stamp_s: float) -> bool:
    return EARLIEST_S <= stamp_s < 2**33 and not mission.clock_counts_from_boot


@lru_cache(maxsize=64)
def _has_beacon(mission: Mission) -> bool:
    return mission.link.protocol == "incp" or any(
        one.time and one.interval_s for one in mission.packets.values()
    )


class OnboardClock:
    """What is known of the clock from the frames stored so far. Give it frames in the order of storing."""

    def __init__(self, satellite: Satellite, generation: int, decoded: Sequence[Deciphered]) -> None:
        self._satellite, self._generation = satellite, generation
        times = [one.frame.time_us / 1e6 for one in decoded]
        spans = ClockSpan.objects.filter(satellite=satellite, generation=generation, start_s__lte=max(times))
        newest = list(spans.order_by("-start_s", "-pk")[: _SPANS_BACK + 1])
        if len(newest) > _SPANS_BACK and newest[0].start_s > min(times):
            older = spans.filter(start_s__lte=min(times)).order_by("-start_s", "-pk")[: _SPANS_BACK + 1]
            newest = [*spans.filter(start_s__gt=min(times)).order_by("-start_s", "-pk"), *older]
        self._spans = newest[::-1]
        self._starts = [span.start_s for span in self._spans]
        self._now, self._received_s, self._from_boot = 0, 0.0, False
        self.error_s = 0.0
        """How far UTC is ahead of the times that `place` gives for this frame."""
        self.sound = True
        """Whether this frame's times can be taken as they are."""

    def read(self, one: Deciphered) -> None:
        frame, found, mission = one
        self._received_s, self._from_boot = frame.time_us / 1e6, mission.clock_counts_from_boot
        self._now = bisect_right(self._starts, self._received_s)
        stamp_s, packet = found.readings[0].time_s, mission.packets.get(found.packet)
        if stamp_s is not None and packet is not None:
            lost = not is_credible(mission, stamp_s)
            beacon = not frame.record_of and (bool(packet.interval_s) or mission.link.protocol == "incp")
            # A beacon is stamped as it is sent. Other packets may be old, and say nothing of the clock.
            if (beacon and (lost or frame.live)) or (lost and not _has_beacon(mission)):
                self._compare(self._received_s - stamp_s, lost)
        recent = self._spans[max(0, self._now - _SPANS_BACK) : self._now]
        self.sound = not any(span.reset for span in recent)
        self.error_s = (
            recent[-1].offset_s
            if recent and not recent[-1].reset and abs(recent[-1].offset_s) > _JITTER_S
            else 0.0
        )

    def place(self, stamp_s: float) -> float:
        """What to add to an onboard time: the offset of the newest span that it could have been taken in."""
        end_s = self._received_s
        for index in range(self._now - 1, max(0, self._now - _SPANS_BACK) - 1, -1):
            span = self._spans[index]
            earliest_s = self._starts[index - 1] - _AHEAD_S if span.reset and index else EARLIEST_S
            if earliest_s <= stamp_s + span.offset_s <= end_s + _AHEAD_S:
                return span.offset_s if span.reset else 0.0
            end_s = span.start_s
        return 0.0

    def _compare(self, offset_s: float, lost: bool) -> None:
        last = self._spans[self._now - 1] if self._now else None
        # A clock that counts from boot and is found a little behind has been through a reset.
        if last and abs(offset_s - last.offset_s) <= (_JITTER_S / 4 if self._from_boot else _JITTER_S):
            return
        span = ClockSpan.objects.create(
            satellite=self._satellite,
            generation=self._generation,
            start_s=self._received_s,
            offset_s=round(offset_s, 3),
            reset=lost or abs(offset_s) > _JUMP_S,
        )
        self._spans.insert(self._now, span)
        self._starts.insert(self._now, span.start_s)
        self._now += 1
