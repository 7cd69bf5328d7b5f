"""Turns audio into frames, from a file or live."""

import math

import numpy as np

from satcom.modem.arrays import Floats
from satcom.modem.chain import Chain, DecodedFrame, Reading
from satcom.modem.dsp.samples import clean_blocks
from satcom.modem.signals import possible_signals

# Readings of one frame end within this many symbols of each other.
_SAME_END_SYMBOLS = 36


class Receiver:
    """Demodulates and deframes a stream. How the stream is cut into blocks changes nothing.

    A `baud` or `framing` that is left out is searched for, and so is the mode `auto`.
    """

    def __init__(
        self, mode: str, sample_rate_hz: float, baud: float | None = None, framing: str | None = None
    ) -> None:
        self._signals = possible_signals(mode, sample_rate_hz, baud, framing)
        self._sample_rate_hz = sample_rate_hz
        self._guard_s = _SAME_END_SYMBOLS / min(signal.baud for signal in self._signals)
        self._samples_fed = 0
        self._start()

    @property
    def delay_s(self) -> float:
        """The most audio that must follow a frame before `feed` returns it."""
        return max(chain.delay_s for chain in self._chains) + self._guard_s

    def feed(self, samples: Floats) -> list[DecodedFrame]:
        """Take mono samples at any level, and return the frames that they complete."""
        for block in clean_blocks(samples):
            self._samples_fed += len(block)
            self._demodulate(block)
        return self._release(min(chain.settled_s for chain in self._chains) - self._guard_s)

    def flush(self) -> list[DecodedFrame]:
        """Return the frames that were waiting for more audio. Feeding may go on afterwards."""
        self._demodulate(np.zeros(math.ceil(self.delay_s * self._sample_rate_hz), np.float32))
        frames = self._release(math.inf)
        self._start()
        return frames

    def _start(self) -> None:
        start_s = self._samples_fed / self._sample_rate_hz
        self._chains = [Chain(signal, self._sample_rate_hz, start_s) for signal in self._signals]
        self._readings: list[Reading] = []
        self._released_s = -math.inf

    def _demodulate(self, block: Floats) -> None:
        for chain in self._chains:
            self._readings += chain.feed(block)

    def _release(self, until_s: float) -> list[DecodedFrame]:
        readings = sorted(self._readings, key=_order)
        frames = [
            reading.frame
            for index, reading in enumerate(readings)
            if self._released_s <= reading.end_s < until_s and _prevails(readings, index)
        ]
        self._released_s = until_s
        self._readings = [reading for reading in readings if reading.end_s >= until_s - self._guard_s]
        return frames


def _order(reading: Reading) -> tuple[float, float, bytes, str, str]:
    frame = reading.frame
    return reading.end_s, frame.offset_s, frame.data, frame.mode, frame.framing


def _prevails(readings: list[Reading], index: int) -> bool:
    """Report a frame once. A guess gives way to a sure reading, and guesses that differ are all dropped."""
    end_s, frame = readings[index]
    for step in (-1, 1):
        for other in range(index + step, len(readings) if step > 0 else -1, step):
            other_end_s, rival = readings[other]
            if abs(other_end_s - end_s) > _SAME_END_SYMBOLS / frame.baud:
                break
            if rival.data != frame.data:
                if frame.repaired:
                    return False
            # The AFSK detectors can read strong BPSK too, so they have the weaker claim.
            elif (rival.repaired, rival.mode == "afsk", other) < (
                frame.repaired,
                frame.mode == "afsk",
                index,
            ):
                return False
    return True
