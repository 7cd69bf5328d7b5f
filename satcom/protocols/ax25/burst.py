"""The frames of one turn, gathered within a limit of airtime."""

from satcom.protocols.ax25.airtime import frame_bits


class Burst:
    """`limit_bits` is never passed. `target_bits` is the length of a turn, which only data must respect."""

    def __init__(self, limit_bits: float, target_bits: float) -> None:
        self.frames: list[bytes] = []
        self.bits = 0
        self.reserved_bits = 0
        self._limit_bits = limit_bits
        self._target_bits = target_bits

    def fits(self, *frames: bytes) -> bool:
        return self.bits + self.reserved_bits + sum(map(frame_bits, frames)) <= self._limit_bits

    def add(self, frame: bytes) -> bool:
        if not self.fits(frame):
            return False
        self.frames.append(frame)
        self.bits += frame_bits(frame)
        return True

    def within_turn(self, frame: bytes) -> bool:
        return self.bits + frame_bits(frame) <= self._target_bits

    def replace_last(self, frame: bytes) -> None:
        self.bits += frame_bits(frame) - frame_bits(self.frames[-1])
        self.frames[-1] = frame
