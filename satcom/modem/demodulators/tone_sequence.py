"""Decides each AFSK symbol from the five around it.

The tones' phase is continuous, so the right sequence of tones adds up in phase and noise does
not. How far the phase turns from one tone to the next depends on the sender's frequencies, its
baud rate and the radios' filters, so it is measured from a simpler detector's decisions.
"""

import numpy as np

from satcom.modem.arrays import Complexes, Floats
from satcom.modem.compiled import kernel
from satcom.modem.dsp.buffers import Overlap

_HOP = 16
_AHEAD = 4 * _HOP
_SIDE = 2
_PATHS = 1 << _SIDE
_FORGETTING = 0.92


class ToneSequenceDetector:
    def __init__(self) -> None:
        self._overlap = Overlap[np.float32](_SIDE, _AHEAD + _SIDE, _HOP)
        self._turns = np.zeros((2, 2), np.complex64)
        self._strengths = np.zeros((2, 2), np.float32)

    def feed(self, tones: Floats, guide: Floats) -> Floats:
        """`tones` has the real and imaginary parts of mark, then of space. `guide` is positive for mark."""
        window, count = self._overlap.push(np.vstack((tones, guide)))
        matches = np.empty((2, window.shape[1]), np.complex64)
        matches.real, matches.imag = window[0:4:2], window[1:4:2]
        soft = np.empty(count, np.float32)
        _detect(matches, window[4], self._turns, self._strengths, soft)
        return soft


@kernel
def _detect(matches: Complexes, guide: Floats, turns: Complexes, strengths: Floats, soft: Floats) -> None:
    unit = np.empty((2, 2), np.complex64)
    sides = np.empty((2, _PATHS), np.complex64)
    gains = np.empty(2, np.float32)
    for start in range(_SIDE, _SIDE + len(soft), _HOP):
        _learn(matches, guide, start + _AHEAD, turns, strengths)
        for a in range(2):
            gains[a] = strengths[a, 1] / (strengths[a, 0] + np.float32(1e-20))
            for b in range(2):
                unit[a, b] = turns[a, b] / np.float32(abs(turns[a, b]) + 1e-20)
        loudness = np.float32(1e-20)
        for k in range(start - _SIDE, start + _HOP + _SIDE):
            loudness += np.sqrt(max(_power(matches[0, k] * gains[0]), _power(matches[1, k] * gains[1])))
        for k in range(start, start + _HOP):
            lead = np.float32(0)
            for tone in range(2):
                for path in range(_PATHS):
                    near, far = path & 1, path >> 1
                    earlier = (
                        matches[near, k - 1] * gains[near]
                        + matches[far, k - 2] * gains[far] * unit[far, near]
                    )
                    later = matches[near, k + 1] * gains[near] + matches[far, k + 2] * gains[far] * np.conj(
                        unit[near, far]
                    )
                    sides[0, path] = earlier * unit[near, tone] + matches[tone, k] * gains[tone]
                    sides[1, path] = later * np.conj(unit[tone, near])
                best = np.float32(0)
                for left in range(_PATHS):
                    for right in range(_PATHS):
                        best = max(best, _power(sides[0, left] + sides[1, right]))
                lead += np.sqrt(best) * np.float32(1 - 2 * tone)
            soft[k - _SIDE] = lead * np.float32(_HOP + 2 * _SIDE) / loudness


@kernel
def _power(value: np.complex64) -> np.float32:
    return value.real * value.real + value.imag * value.imag


@kernel
def _learn(matches: Complexes, guide: Floats, start: int, turns: Complexes, strengths: Floats) -> None:
    loudness = np.float32(1e-20)
    for k in range(start, start + _HOP):
        loudness += _power(matches[0, k]) + _power(matches[1, k])
    for a in range(2):
        for b in range(2):
            turns[a, b] = turns[a, b] * np.float32(_FORGETTING) + np.float32(1e-12)
            strengths[a, b] = strengths[a, b] * np.float32(_FORGETTING) + np.float32(1e-12)
    for k in range(start, start + _HOP):
        before, tone = int(guide[k - 1] < 0), int(guide[k] < 0)
        turns[before, tone] += matches[tone, k] * np.conj(matches[before, k - 1]) / loudness
        strengths[tone, 0] += np.sqrt(_power(matches[tone, k]) / loudness)
        strengths[tone, 1] += 1
