"""What every demodulator gives."""

from typing import NamedTuple, Protocol

from satcom.modem.arrays import Doubles, Floats


class Symbols(NamedTuple):
    """`soft` has a row for each detector. Its values lie near +1 and -1, and near 0 when unsure."""

    times_s: Doubles
    soft: Floats


class Demodulator(Protocol):
    # For each of its clocks, the number of detectors.
    detectors: tuple[int, ...]
    # The most that a symbol waits for later audio.
    delay_symbols: int

    def feed(self, samples: Floats) -> list[Symbols]:
        """Return the new symbols of each clock."""
