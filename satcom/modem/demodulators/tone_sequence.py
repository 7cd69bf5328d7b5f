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
_TINY = np.float32(1e-20)


class ToneSequenceDetector:
    def __init__(self) -> None:
        self._overlap = Overlap[np.float32](_SIDE, _AHEAD + _SIDE, _HOP)
        self._turns = np.zeros((2, 2), np.complex64)
        self._strengths = np.zeros((2, 2), np.float32)

    def feed(self, tones: Floats, guide: Floats) -> Floats:
        """`tones` has the real and imaginary parts of mark, then of space. `guide` is positive for mark."""
        window, count = self._overlap.push(np.vstack((tones, guide)))
        soft = np.empty(count, np.float32)
        _detect(window, self._turns, self._strengths, soft)
        return soft


@kernel
def _detect(rows: Floats, turns: Complexes, strengths: Floats, soft: Floats) -> None:
    # Real and imaginary parts lie apart, and time runs innermost, so that the loops vectorise.
    width = _HOP + 2 * _SIDE
    near = np.empty((2, 2, width), np.float32)
    before, after = np.empty((2, _PATHS, _HOP), np.float32), np.empty((2, _PATHS, _HOP), np.float32)
    best, unit = np.empty((2, _HOP), np.float32), np.empty((2, 2), np.complex64)
    for start in range(0, len(soft), _HOP):
        _learn(rows, start + _SIDE + _AHEAD, turns, strengths)
        for tone in range(2):
            gain = strengths[tone, 1] / strengths[tone, 0]
            for other in range(2):
                turn = turns[tone, other]
                unit[tone, other] = turn * (np.float32(1) / np.sqrt(turn.real**2 + turn.imag**2 + _TINY))
                for k in range(width):
                    near[tone, other, k] = rows[2 * tone + other, np.uint64(start + k)] * gain
        loudness = _TINY
        for k in range(width):
            loudness += np.sqrt(
                max(near[0, 0, k] ** 2 + near[0, 1, k] ** 2, near[1, 0, k] ** 2 + near[1, 1, k] ** 2)
            )

        for tone in range(2):
            for path in range(_PATHS):
                inner, outer = path & 1, path >> 1
                into, out_of = unit[inner, tone], np.conj(unit[tone, inner])
                for k in range(_HOP):
                    before[0, path, k], before[1, path, k] = near[tone, 0, k + 2], near[tone, 1, k + 2]
                    after[0, path, k] = after[1, path, k] = 0
                _add_turned(before, path, near, outer, 0, into * unit[outer, inner])
                _add_turned(before, path, near, inner, 1, into)
                _add_turned(after, path, near, inner, 3, out_of)
                _add_turned(after, path, near, outer, 4, out_of * np.conj(unit[inner, outer]))
            for k in range(_HOP):
                strongest = np.float32(0)
                for left in range(_PATHS):
                    for right in range(_PATHS):
                        real, imaginary = (
                            before[0, left, k] + after[0, right, k],
                            before[1, left, k] + after[1, right, k],
                        )
                        strongest = max(strongest, real * real + imaginary * imaginary)
                best[tone, k] = np.sqrt(strongest)
        for k in range(_HOP):
            soft[np.uint64(start + k)] = (best[0, k] - best[1, k]) * (np.float32(width) / loudness)


@kernel
def _add_turned(sums: Floats, path: int, near: Floats, tone: int, shift: int, turn: np.complex64) -> None:
    for k in range(_HOP):
        real, imaginary = near[tone, 0, np.uint64(k + shift)], near[tone, 1, np.uint64(k + shift)]
        sums[0, path, k] += real * turn.real - imaginary * turn.imag
        sums[1, path, k] += real * turn.imag + imaginary * turn.real


@kernel
def _learn(rows: Floats, start: int, turns: Complexes, strengths: Floats) -> None:
    loudness = _TINY
    for row in range(4):
        for k in range(_HOP):
            loudness += rows[row, np.uint64(start + k)] ** 2
    share = np.float32(1) / loudness
    for a in range(2):
        for b in range(2):
            turns[a, b] = turns[a, b] * np.float32(_FORGETTING) + np.float32(1e-12)
            strengths[a, b] = strengths[a, b] * np.float32(_FORGETTING) + np.float32(1e-6)
    for k in range(start, start + _HOP):
        last, tone = int(rows[4, k - 1] < 0), int(rows[4, k] < 0)
        match = np.complex64(complex(rows[2 * tone, k], rows[2 * tone + 1, k]))
        turns[last, tone] += (
            match * np.complex64(complex(rows[2 * last, k - 1], -rows[2 * last + 1, k - 1])) * share
        )
        strengths[tone, 0] += np.sqrt((match.real**2 + match.imag**2) * share)
        strengths[tone, 1] += 1
