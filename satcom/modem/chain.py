"""One demodulator and the deframers behind it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from satcom.modem.arrays import Floats
from satcom.modem.deframers.ao40 import Ao40Deframer
from satcom.modem.deframers.ax100 import Ax100AsmDeframer, Ax100RsDeframer
from satcom.modem.deframers.found import Deframer
from satcom.modem.deframers.hdlc import HdlcDeframer
from satcom.modem.demodulators.afsk import AfskDemodulator
from satcom.modem.demodulators.bpsk import BpskDemodulator
from satcom.modem.demodulators.fsk import FskDemodulator
from satcom.modem.demodulators.symbols import Demodulator, Symbols
from satcom.modem.dsp.buffers import Tape
from satcom.modem.signals import Signal

_DEFRAMERS: dict[str, Callable[[], Deframer]] = {
    "ax25": partial(HdlcDeframer, scrambled=False),
    "ax25-g3ruh": partial(HdlcDeframer, scrambled=True),
    "ax100-asm": Ax100AsmDeframer,
    "ax100-rs": Ax100RsDeframer,
    "ao40": Ao40Deframer,
}


@dataclass(frozen=True)
class DecodedFrame:
    """A frame without its FCS or parity, and when it began, counted from the first sample.

    A `repaired` frame passed its check only after some of its bits were guessed. The last three
    fields say how it was sent.
    """

    offset_s: float
    data: bytes
    repaired: bool
    mode: str = field(default="", compare=False)
    baud: float = field(default=0, compare=False)
    framing: str = field(default="", compare=False)


class Reading(NamedTuple):
    """One detector's reading of a frame. Others may have read the same one."""

    end_s: float
    frame: DecodedFrame


class Chain:
    def __init__(self, signal: Signal, sample_rate_hz: float, start_s: float) -> None:
        self._demodulator = _demodulator(signal, sample_rate_hz)
        self._lanes = [_Lane(signal, detectors, start_s) for detectors in self._demodulator.detectors]
        self.delay_s = self._demodulator.delay_symbols / signal.baud

    @property
    def settled_s(self) -> float:
        """Every frame that ends before this time has been reported."""
        return min(lane.settled_s for lane in self._lanes)

    def feed(self, samples: Floats) -> list[Reading]:
        batches = zip(self._lanes, self._demodulator.feed(samples), strict=True)
        return [reading for lane, symbols in batches for reading in lane.feed(symbols)]


def _demodulator(signal: Signal, sample_rate_hz: float) -> Demodulator:
    if signal.mode == "bpsk":
        return BpskDemodulator(sample_rate_hz, signal.baud, faint="ao40" in signal.framings)
    return (AfskDemodulator if signal.mode == "afsk" else FskDemodulator)(sample_rate_hz, signal.baud)


class _Lane:
    """The deframers that share one symbol clock."""

    def __init__(self, signal: Signal, detectors: int, start_s: float) -> None:
        self._signal = signal
        self._start_s = self.settled_s = start_s
        self._deframers = [
            (detector, framing, _DEFRAMERS[framing]())
            for framing in signal.framings
            for detector in range(detectors)
        ]
        self._longest = max(deframer.longest_symbols for *_, deframer in self._deframers)
        self._times_s = Tape(np.zeros(self._longest))

    def feed(self, symbols: Symbols) -> list[Reading]:
        if not len(symbols.times_s):
            return []
        self._times_s.append(symbols.times_s)
        mode, baud, _ = self._signal
        readings = [
            Reading(
                self._time_s(end - 1), DecodedFrame(self._time_s(start), data, repaired, mode, baud, framing)
            )
            for detector, framing, deframer in self._deframers
            for start, end, data, repaired in deframer.feed(symbols.soft[detector])
        ]
        self.settled_s = self._time_s(self._times_s.end - 1)
        self._times_s.forget_before(self._times_s.end - self._longest)
        return readings

    def _time_s(self, symbol: int) -> float:
        return self._start_s + max(0.0, float(self._times_s.items[symbol - self._times_s.start]))
