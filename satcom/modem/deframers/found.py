"""What every deframer gives."""

from typing import NamedTuple, Protocol

from satcom.modem.arrays import Floats


class Found(NamedTuple):
    """A frame, and where it starts and ends, counted in symbols from the start of the stream."""

    start: int
    end: int
    data: bytes
    repaired: bool


class Deframer(Protocol):
    # The most symbols that a frame spans.
    longest_symbols: int

    def feed(self, soft: Floats) -> list[Found]:
        """Return the frames that end among these symbols."""
