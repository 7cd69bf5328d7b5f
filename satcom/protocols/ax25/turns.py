"""When a station may transmit, judged from complete frames and the time alone."""

import random
from bisect import bisect

from satcom.protocols.ax25.address import Address
from satcom.protocols.ax25.frame import Frame, Kind
from satcom.protocols.ax25.settings import LinkSettings

NEVER_CLOSING = (Kind.UI, Kind.XID, Kind.TEST)

# A lossy channel hides more of the other side's frames, so silence takes longer to believe. Each table has
# an entry for a clean channel, a fair one and a poor one. Waits are in frames.
_LOSS_GRADES = (0.02, 0.12)
_MID_BURST_WAIT = (2, 3, 5)
_ANSWER_WAIT = (2, 3, 4)
_COURTESY_WAIT = (1, 2, 3)
_CLOSING_COPIES = (1, 2, 3)
# The loss on another station's link is not known.
_OVERHEARD_WAIT = 3

_LOSS_MEMORY_FRAMES = 24
_LENGTH_DECAY = 0.8
_MAX_LEARNT_LATENCY_S = 2.0
_EPSILON_S = 1e-6


def closes_burst(frame: Frame) -> bool:
    return frame.kind not in NEVER_CLOSING and (frame.poll or frame.kind not in (Kind.I, Kind.SREJ))


class Turns:
    def __init__(self, local: Address, settings: LinkSettings) -> None:
        self._settings = settings
        self._random = random.Random(str(local))
        self._loss = 0.0
        self._latency_s = settings.latency_s
        self._peer_frame_s = settings.frame_s
        self.busy_until = 0.0
        self._burst_s = 0.0
        self._listen_s = 0.0
        self._freed_at: float | None = None
        self._quiet_until = 0.0
        self._crowded_since: float | None = None
        self._links_heard_until = 0.0

    @property
    def clear_at(self) -> float:
        if self._settings.full_duplex:
            # The next burst reaches the modem before it falls idle, to save a turnaround.
            return self.busy_until - self._settings.frame_s
        return max(self.busy_until, self._quiet_until)

    def count(self, *, lost: int = 0, arrived: int = 0) -> None:
        if total := lost + arrived:
            kept = (1 - 1 / _LOSS_MEMORY_FRAMES) ** total
            self._loss = kept * self._loss + (1 - kept) * lost / total

    def measure(self, airtime_s: float) -> None:
        """Follow the length of the peer's longer frames."""
        self._peer_frame_s = min(max(airtime_s, _LENGTH_DECAY * self._peer_frame_s), self._settings.frame_s)

    def answered_late(self) -> None:
        """A call was repeated although its answer was on the way, so the modems are slower than we allow."""
        self._latency_s = max(self._latency_s, min(2 * self._latency_s, _MAX_LEARNT_LATENCY_S))

    def forget_peer(self) -> None:
        self._loss = 0.0
        self._peer_frame_s = self._settings.frame_s

    @property
    def poor(self) -> bool:
        return self._loss >= _LOSS_GRADES[-1]

    @property
    def closing_copies(self) -> int:
        return _CLOSING_COPIES[self._grade]

    @property
    def mid_burst_wait_s(self) -> float:
        """The silence after which a burst is over although its closing frame was not heard."""
        return self._peer_frames_s(_MID_BURST_WAIT[self._grade])

    @property
    def courtesy_wait_s(self) -> float:
        """The time in which the other side shows that it has taken its turn."""
        return self._settings.turnaround_s + self._peer_frames_s(_COURTESY_WAIT[self._grade])

    @property
    def answer_wait_s(self) -> float:
        settings = self._settings
        return settings.turnaround_s + settings.ack_delay_s + self._peer_frames_s(_ANSWER_WAIT[self._grade])

    @property
    def least_wait_s(self) -> float:
        """The time in which one full frame comes back."""
        return self._settings.turnaround_s + self.frames_s(1)

    @property
    def call_wait_s(self) -> float:
        """The time in which a short answer such as UA arrives."""
        return self._settings.turnaround_s + self.frames_s(0.5)

    def frames_s(self, frames: float) -> float:
        return 1.03 * frames * self._settings.frame_s + self._latency_s

    def backoff_s(self, tries: int) -> float:
        """Two sides that collided must not collide again: the accepting one waits longer, and both vary."""
        slot_s = self._settings.turnaround_s + self.frames_s(0.25)
        return slot_s * (self._settings.accept + min(tries, 3) * self._random.random())

    def start_of_burst(self, now: float) -> float:
        """When the first bit of a burst handed over now would go out."""
        return self.busy_until if now < self.busy_until else now + self._settings.turnaround_s

    def sent(self, now: float, airtime_s: float, listen_s: float) -> None:
        self.busy_until = self.start_of_burst(now) + airtime_s
        self._burst_s = self._settings.turnaround_s + airtime_s
        self._listen_s = listen_s
        self._freed_at = None
        self._quiet_until = self.busy_until + listen_s
        self._crowded_since = None

    def answered(self, now: float) -> None:
        """Our burst is known to be over, so a modem that is faster than its settings costs no time."""
        if not self._settings.full_duplex:
            self.busy_until = min(self.busy_until, now)
            self._burst_s = 0.0

    def overlaps(self, start_s: float) -> bool:
        return bool(self._burst_s) and start_s < self.busy_until - _EPSILON_S

    def held_back(self, start_s: float, now: float, closing: bool) -> bool:
        """Whether a frame heard during our own turn shows that the modem is still waiting for the channel."""
        if self._settings.full_duplex or not self.overlaps(start_s):
            return False
        if self._freed_at is not None and start_s > self._freed_at + self.call_wait_s:
            # The modem has had its chance and we can hear again, so the burst is over.
            self.answered(now)
            return False
        self._freed_at = now if closing else None
        self.busy_until = now + self._burst_s
        self._quiet_until = self.busy_until + self._listen_s
        return True

    def heard_peer(self, now: float, wait_s: float) -> None:
        self._quiet_until = now + wait_s
        self._crowded_since = None

    def overheard(self, frame: Frame | None, now: float, remote: Address | None, connected: bool) -> None:
        """Learn how long the channel stays busy from a frame that is no part of our connection's flow."""
        if frame is not None and frame.kind is not Kind.UI:
            self._links_heard_until = now + 2 * self._settings.burst_s
        if frame is None or frame.kind in NEVER_CLOSING:
            # A beacon may open a burst, but only where there is a connection to carry.
            if connected or now < self._links_heard_until:
                self._give_way(now, self.mid_burst_wait_s)
        elif not closes_burst(frame):
            self._give_way(now, max(self.frames_s(_OVERHEARD_WAIT), self.mid_burst_wait_s))
        elif not connected and remote in (None, frame.source):
            # The satellite has finished with another station, and is listening.
            self.heard_peer(now, 0.0)
        else:
            self._give_way(now, self.courtesy_wait_s)

    def _give_way(self, now: float, wait_s: float) -> None:
        """Wait for other traffic, but for no longer than a burst: some satellites never fall silent."""
        if self._crowded_since is None or now > self._quiet_until + self._settings.burst_s:
            self._crowded_since = now
        patience = self._crowded_since + self._settings.burst_s + self.answer_wait_s
        self._quiet_until = max(self._quiet_until, min(now + wait_s, patience))

    def _peer_frames_s(self, frames: int) -> float:
        """One frame may always be full. Those lost before it are taken to be like the recent ones."""
        return self.frames_s(1 + (frames - 1) * self._peer_frame_s / self._settings.frame_s)

    @property
    def _grade(self) -> int:
        return bisect(_LOSS_GRADES, self._loss)
