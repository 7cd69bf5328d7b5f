"""Payloads longer than one I frame, carried as segments with PID 08."""

from satcom.protocols.ax25.events import Received
from satcom.protocols.ax25.frame import PID_SEGMENT

_FIRST = 0x80
_MAX_SEGMENTS = 128


def capacity_bytes(max_info_bytes: int) -> int:
    """Every segment spends a byte on the count of those to come, and the first another on the PID."""
    return _MAX_SEGMENTS * (max_info_bytes - 1) - 1


def smallest_info_bytes(payload_bytes: int) -> int:
    return payload_bytes // _MAX_SEGMENTS + 2


def split(payload: bytes, pid: int, max_info_bytes: int) -> list[bytes]:
    data, size = bytes([pid]) + payload, max_info_bytes - 1
    parts = [data[at : at + size] for at in range(0, len(data), size)]
    return [bytes([len(parts) - 1 - n | (0 if n else _FIRST)]) + part for n, part in enumerate(parts)]


class Reassembler:
    def __init__(self) -> None:
        self._parts: list[bytes] = []
        self._remaining = 0
        self.broken = False

    def add(self, pid: int, info: bytes) -> Received | None:
        """Take the next I frame in sequence. A segment that does not fit sets `broken`."""
        if pid != PID_SEGMENT:
            return Received(info, pid)
        opens = len(info) >= 2 and info[0] >= _FIRST
        follows = bool(info) and info[0] == self._remaining - 1
        if not (follows if self._parts else opens):
            self.broken = True
            return None
        self._remaining = info[0] & ~_FIRST
        self._parts.append(info[1:])
        if self._remaining:
            return None
        data = b"".join(self._parts)
        self._parts.clear()
        return Received(data[1:], data[0])
