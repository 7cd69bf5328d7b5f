"""Keeps an FM signal in the middle of its filter, despite Doppler shift and crystal error."""

import math

import numpy as np

from satcom.modem.arrays import Complexes, Doubles, Floats
from satcom.modem.dsp.buffers import Overlap, Tape
from satcom.modem.dsp.mixer import Mixer

_HOP_S = 0.01
_SIDE_HOPS = 3
# By this many standard deviations a band must stand above the noise to be followed.
_PRESENT = 4.0


class Centring:
    def __init__(self, sample_rate_hz: float, bandwidth_hz: float, search_hz: float) -> None:
        self._sample_rate_hz = sample_rate_hz
        self._hop = hop = 1 << round(math.log2(_HOP_S * sample_rate_hz))
        self._overlap = Overlap[np.complex64](_SIDE_HOPS * hop, _SIDE_HOPS * hop, hop)
        self._taper = np.hanning(hop).astype(np.float32)
        half = max(1, round(bandwidth_hz / 2 / sample_rate_hz * hop))
        self._reach = max(0, min(round(search_hz / sample_rate_hz * hop), hop // 2 - half))
        self._bins = np.arange(-self._reach - half, self._reach + half + 1)
        # An arch peaks at the centre of a spectrum with two humps, as well as of one with one.
        arch = 1 - (np.arange(-half, half + 1) / (half + 1)) ** 2
        self._arch = arch / arch.sum()
        self._threshold = 1 + _PRESENT * math.sqrt(2 * np.square(self._arch).sum() / (2 * _SIDE_HOPS + 1))
        self._mixer = Mixer(hop)
        self._shift = 0.0
        self._shifts = Tape(np.zeros(1))

    def feed(self, samples: Complexes) -> tuple[Floats, Floats]:
        window, count = self._overlap.push(samples)
        shifts = np.empty(count // self._hop)
        if count:
            frames = window[: count + 2 * _SIDE_HOPS * self._hop].reshape(-1, self._hop)
            powers = np.abs(np.fft.fft(frames * self._taper)[:, self._bins]).astype(np.float64) ** 2
            for index in range(len(shifts)):
                spectrum = powers[index : index + 2 * _SIDE_HOPS + 1].sum(axis=0)
                bands = np.convolve(spectrum, self._arch, "valid")
                # The lower quartile of such a sum of noise is near 0.73 of its mean.
                noise = np.partition(spectrum, len(spectrum) // 4)[len(spectrum) // 4] / 0.73
                if bands.max() > self._threshold * noise:
                    self._shift = (int(bands.argmax()) - self._reach) / self._hop
                shifts[index] = self._shift
        self._shifts.append(shifts)
        return self._mixer.feed(window[_SIDE_HOPS * self._hop :], shifts)

    def shift_hz(self, times_s: Doubles) -> Doubles:
        """What was taken off at these times. Each call must ask for later times than the last."""
        hops = np.floor(times_s * (self._sample_rate_hz / self._hop)).astype(np.int64)
        shifts: Doubles = self._shifts.items[hops - self._shifts.start] * self._sample_rate_hz
        if len(hops):
            self._shifts.forget_before(int(hops[-1]))
        return shifts
