"""Frames that wait for a turn outside any connection's numbering: beacons, and replies to U frames."""

from collections import deque

from satcom.protocols.ax25.airtime import frame_bits
from satcom.protocols.ax25.burst import Burst
from satcom.protocols.ax25.events import LinkError
from satcom.protocols.ax25.frame import Frame, Kind, encode

MAX_QUEUED_FRAMES = 256

# A command whose reply is pushed out is asked again.
_MAX_REPLIES = 8


class Outbox:
    def __init__(self) -> None:
        self.frames: deque[bytes] = deque()
        self.replies: deque[bytes] = deque(maxlen=_MAX_REPLIES)
        self.silenced = False

    @property
    def bits(self) -> int:
        return sum(map(frame_bits, self.frames)) + sum(map(frame_bits, self.replies))

    def add(self, frame: bytes) -> None:
        if len(self.frames) >= MAX_QUEUED_FRAMES:
            raise LinkError(f"{MAX_QUEUED_FRAMES} frames already wait for the channel")
        self.frames.append(frame)

    def reply(self, command: Frame, kind: Kind, info: bytes = b"") -> None:
        frame = Frame(command.source, command.destination, kind, info=info, command=False, poll=command.poll)
        if not self.silenced and (reply := encode(frame)) not in self.replies:
            self.replies.append(reply)

    def write(self, burst: Burst) -> None:
        """Replies go last, because UA and DM close a burst."""
        frames, replies = self.frames, self.replies
        while frames and (not burst.frames or burst.within_turn(frames[0])) and burst.add(frames[0]):
            frames.popleft()
        while replies and burst.add(replies[0]):
            replies.popleft()
