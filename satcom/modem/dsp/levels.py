"""Finds the two levels of a binary signal, through offset, droop and fading."""

import numpy as np

from satcom.modem.arrays import Floats
from satcom.modem.compiled import kernel
from satcom.modem.dsp.buffers import Overlap

_HOP = 8


class Levels:
    """Gives two rows: the level midway between ones and zeros at each symbol, and the gain that
    puts them at +1 and -1."""

    def __init__(self, reach_symbols: int = 32) -> None:
        self._reach = reach_symbols // _HOP
        self._overlap = Overlap[np.float32](2 * reach_symbols, 2 * reach_symbols, _HOP)

    def feed(self, values: Floats) -> Floats:
        window, count = self._overlap.push(values)
        levels = np.empty((2, count), np.float32)
        if count:
            _measure(window, self._reach, levels)
        return levels


@kernel
def _measure(values: Floats, reach: int, levels: Floats) -> None:
    hops = levels.shape[1] // _HOP
    width = 2 * reach + 1
    size = np.float32(width * _HOP)
    totals = np.empty(hops + 4 * reach, np.float32)
    for hop in range(len(totals)):
        total = np.float32(0)
        for k in range(_HOP):
            total += values[np.uint64(hop * _HOP + k)]
        totals[hop] = total

    # The mean leans toward the commoner symbol, so it only sorts the values into high and low.
    highs = np.empty((3, hops + 2 * reach), np.float32)
    for hop in range(hops + 2 * reach):
        total = count = high = np.float32(0)
        for k in range(width):
            total += totals[np.uint64(hop + k)]
        for k in range(_HOP):
            value = values[np.uint64((hop + reach) * _HOP + k)]
            above = np.float32(value * size > total)
            count += above
            high += above * value
        highs[0, hop], highs[1, hop], highs[2, hop] = count, high, total

    for hop in range(hops):
        count = high = np.float32(0)
        for k in range(width):
            count += highs[0, np.uint64(hop + k)]
            high += highs[1, np.uint64(hop + k)]
        total = highs[2, hop + reach]
        middle, gain = total / size, np.float32(0)
        if 0 < count < size:
            upper, lower = high / count, (total - high) / (size - count)
            if upper - lower > 1e-5 * abs(middle) + 1e-15:
                middle, gain = (upper + lower) / np.float32(2), np.float32(2) / (upper - lower)
        for k in range(_HOP):
            levels[0, np.uint64(hop * _HOP + k)] = middle
            levels[1, np.uint64(hop * _HOP + k)] = gain
