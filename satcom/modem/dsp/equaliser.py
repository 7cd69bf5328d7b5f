"""A least-squares equaliser that trains on a simpler detector's decisions.

It learns the matched filter and undoes the radio's filters, so neither has to be known.
"""

import numpy as np

from satcom.modem.arrays import Doubles, Floats
from satcom.modem.compiled import kernel
from satcom.modem.dsp.buffers import Overlap

_HOP = 64
_FORGETTING = 0.9


class Equaliser:
    """Mixes rows of signals into the best estimate of each symbol.

    `taps` lists what goes into the mix: a row, and its offset in symbols. Row 0 is the soft
    decisions to train on, near +1 and -1.
    """

    def __init__(self, taps: list[tuple[int, int]]) -> None:
        reach = max(abs(offset) for _, offset in taps)
        self._taps = np.array([(row, reach + offset) for row, offset in taps], np.uint64)
        self._reach = reach
        self._overlap = Overlap[np.float32](reach, reach + _HOP, _HOP)
        # The normal equations, with their right-hand side as the last row.
        self._equations = np.zeros((len(taps) + 1, len(taps)))
        self._trained = False

    def feed(self, rows: Floats) -> Floats:
        window, count = self._overlap.push(rows)
        output = np.zeros(count, np.float32)
        if count:
            _equalise(window, self._taps, self._reach, not self._trained, self._equations, output)
            self._trained = True
        return output


@kernel
def _equalise(
    rows: Floats, taps: np.ndarray, reach: int, first: bool, equations: Doubles, output: Floats
) -> None:
    size = len(taps)
    inputs = np.empty((size + 1, _HOP), np.float32)
    factor = np.empty((size + 1, size))
    # Training runs one hop ahead of the output, so a burst's first symbols already gain from it.
    for hop in range(-1 if first else 0, len(output) // _HOP):
        ahead = np.uint64((hop + 1) * _HOP)
        for tap in range(size):
            row, start = taps[tap, 0], ahead + taps[tap, 1]
            for k in range(_HOP):
                inputs[tap, k] = rows[row, start + np.uint64(k)]
        error = np.float32(0)
        for k in range(_HOP):
            soft = rows[0, ahead + np.uint64(reach + k)]
            inputs[size, k] = min(max(np.float32(3) * soft, np.float32(-1)), np.float32(1))
            error += (abs(soft) - np.float32(1)) ** 2
        # Noise between bursts has nothing to teach.
        _train(inputs, 1 / (float(error) / _HOP + 0.15) ** 3, equations)
        if hop < 0:
            continue
        _solve(equations, factor)
        here = np.uint64(hop * _HOP)
        for tap in range(size):
            row, start, weight = taps[tap, 0], here + taps[tap, 1], np.float32(factor[size, tap])
            for k in range(_HOP):
                output[here + np.uint64(k)] += weight * rows[row, start + np.uint64(k)]


@kernel
def _train(inputs: Floats, trust: float, equations: Doubles) -> None:
    size = equations.shape[1]
    for i in range(size + 1):
        for j in range(min(i + 1, size)):
            total = np.float32(0)
            for k in range(_HOP):
                total += inputs[i, k] * inputs[j, k]
            equations[i, j] = _FORGETTING * equations[i, j] + trust * total + 1e-30


@kernel
def _solve(equations: Doubles, factor: Doubles) -> None:
    """Cholesky's method. The solution is left in the last row of `factor`."""
    size = equations.shape[1]
    for j in range(size):
        # Neighbouring samples say nearly the same, so a small ridge keeps the weights tame.
        pivot = equations[j, j] * 1.002 + 1e-6
        for k in range(j):
            pivot -= factor[j, k] * factor[j, k]
        factor[j, j] = 1 / np.sqrt(max(pivot, 1e-6))
        for i in range(j + 1, size + 1):
            total = equations[i, j]
            for k in range(j):
                total -= factor[i, k] * factor[j, k]
            factor[i, j] = total * factor[j, j]
    for j in range(size - 1, -1, -1):
        total = factor[size, j]
        for k in range(j + 1, size):
            total -= factor[k, j] * factor[size, k]
        factor[size, j] = total * factor[j, j]
