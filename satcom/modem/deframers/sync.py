"""Finds a known pattern among soft symbols."""

import numpy as np

from satcom.modem.arrays import Floats, Integers, Octets
from satcom.modem.compiled import kernel


class SyncPattern:
    """`bits`, one in every `spacing` symbols. `threshold` is a correlation: 1 is a perfect match."""

    def __init__(self, bits: Octets, threshold: float, spacing: int = 1) -> None:
        self._signs = bits * np.float32(2) - np.float32(1)
        self._threshold = threshold
        self._spacing = spacing

    def find(self, soft: Floats, count: int) -> list[tuple[int, int]]:
        """Where among the first `count` places it starts, and -1 if inverted there or else +1."""
        hits = np.empty((count, 2), np.int64)
        found = _search(soft, self._signs, self._spacing, self._threshold, hits)
        return [(start, polarity) for start, polarity in hits[:found].tolist()]


@kernel
def _search(soft: Floats, signs: Floats, spacing: int, threshold: float, hits: Integers) -> int:
    # One loud click must not outweigh the other symbols.
    clipped = np.empty(len(soft), np.float32)
    for index in range(len(soft)):
        clipped[index] = min(max(soft[index], np.float32(-1)), np.float32(1))
    least = np.float32(threshold * threshold * len(signs))
    found = 0
    batch = 256
    sums, powers = np.empty(batch, np.float32), np.empty(batch, np.float32)
    for first in range(0, len(hits), batch):
        count = min(batch, len(hits) - first)
        for k in range(count):
            sums[k] = powers[k] = 0
        for bit in range(len(signs)):
            start, sign = np.uint64(first + bit * spacing), signs[bit]
            for k in range(count):
                value = clipped[start + np.uint64(k)]
                sums[k] += sign * value
                powers[k] += value * value
        for k in range(count):
            if sums[k] * sums[k] > least * powers[k] + np.float32(1e-9):
                hits[found, 0], hits[found, 1] = first + k, 1 if sums[k] > 0 else -1
                found += 1
    return found
