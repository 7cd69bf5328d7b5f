"""The sending half of a connection: the queue, and the window of frames not yet acknowledged."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from satcom.protocols.ax25 import segments
from satcom.protocols.ax25.airtime import typical_bits
from satcom.protocols.ax25.frame import PID_SEGMENT


@dataclass(slots=True)
class Piece:
    """The content of one I frame. `completes` is the size of the payload that it ends, if it ends one."""

    pid: int
    info: bytes
    completes: int | None
    transmissions: int = 0
    lost: bool = False
    # A report heard before this time was written before the frame could arrive, so it proves nothing.
    settled_s: float = 0.0


class Outbound:
    def __init__(self, modulo: int, window: int, max_info_bytes: int) -> None:
        self.modulo = modulo
        self.window = window
        self.max_info_bytes = max_info_bytes
        self.acknowledged = 0
        self.unacknowledged: list[Piece] = []
        self.pending = 0
        self._queue: deque[Piece] = deque()

    def add(self, payload: bytes, pid: int) -> None:
        self._queue.append(Piece(pid, payload, len(payload)))
        self.pending += 1

    @property
    def ready(self) -> bool:
        if self._queue and len(self.unacknowledged) < self.window:
            return True
        return any(piece.lost for piece in self.unacknowledged)

    def room(self, burst_bits: float) -> int:
        slots = self.window - len(self.unacknowledged) - len(self._queue)
        if slots <= 0:
            return 0
        waiting = [*self._queue, *(piece for piece in self.unacknowledged if piece.lost)]
        free_bits = burst_bits - sum(typical_bits(len(piece.info)) for piece in waiting)
        return max(0, min(slots, int(free_bits / typical_bits(self.max_info_bytes))))

    def due(self) -> Iterator[tuple[int, Piece]]:
        """Lost pieces and then new ones, with their N(S). Call `sent` on each before taking the next."""
        for offset, piece in enumerate(self.unacknowledged):
            if piece.lost:
                yield (self.acknowledged + offset) % self.modulo, piece
        while self._queue and len(self.unacknowledged) < self.window:
            self._segment_next()
            yield (self.acknowledged + len(self.unacknowledged)) % self.modulo, self._queue[0]

    def sent(self, piece: Piece) -> None:
        if not piece.transmissions:
            self.unacknowledged.append(self._queue.popleft())
        piece.transmissions += 1
        piece.lost = False

    def offset(self, number: int) -> int:
        """A sequence number's place among the unacknowledged frames."""
        return (number - self.acknowledged) % self.modulo

    def acknowledge(self, nr: int) -> list[Piece]:
        count = self.offset(nr)
        done = self.unacknowledged[:count]
        del self.unacknowledged[:count]
        self.acknowledged += count
        self.pending -= sum(piece.completes is not None for piece in done)
        return done

    def reject(self, numbers: Iterable[int], now: float) -> int:
        """Mark frames that the peer asks for by number. Returns how many were newly found lost."""
        offsets = [offset for offset in map(self.offset, numbers) if offset < len(self.unacknowledged)]
        pieces = [self.unacknowledged[offset] for offset in offsets]
        return _lose(piece for piece in pieces if piece.transmissions == 1 or piece.settled_s <= now)

    def go_back(self, now: float) -> int:
        """After REJ: the peer discards all that follows the frame it asks for."""
        if not self.reject([self.acknowledged], now):
            return 0
        _lose(self.unacknowledged)
        return 1

    def overdue(self, now: float, limit: int | None = None) -> int:
        """Mark the oldest frames, which the peer would have acknowledged by now if it had them."""
        return _lose(piece for piece in self.unacknowledged[:limit] if piece.settled_s <= now)

    def postpone(self, old_s: float, new_s: float) -> None:
        for piece in self.unacknowledged:
            if piece.settled_s == old_s:
                piece.settled_s = new_s

    def _segment_next(self) -> None:
        """Splitting waits until now because XID may lower the limit after a payload is queued."""
        piece = self._queue[0]
        if len(piece.info) <= self.max_info_bytes or piece.pid == PID_SEGMENT:
            return
        # A payload accepted under the old limit must still fit the count of segments.
        size = max(self.max_info_bytes, segments.smallest_info_bytes(len(piece.info)))
        parts = [Piece(PID_SEGMENT, info, None) for info in segments.split(piece.info, piece.pid, size)]
        parts[-1].completes = self._queue.popleft().completes
        self._queue.extendleft(reversed(parts))


def _lose(pieces: Iterable[Piece]) -> int:
    count = 0
    for piece in pieces:
        count += not piece.lost
        piece.lost = True
    return count
