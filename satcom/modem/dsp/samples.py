"""The door through which samples enter a receiver."""

from collections.abc import Iterator

import numpy as np

from satcom.errors import InputError
from satcom.modem.arrays import Floats

# Large enough to hide the cost of Python, and small enough for the processor's cache.
BLOCK_SAMPLES = 1 << 17
# Above 32-bit integer audio, and far below where a square would overflow.
_LOUDEST = 4e9


def clean_blocks(samples: Floats) -> Iterator[Floats]:
    """Cut `samples` into blocks of bounded size and bounded values."""
    samples = np.asarray(samples)
    if samples.ndim != 1 or samples.dtype.kind not in "fiu":
        raise InputError(f"audio must be one channel of real samples, not {samples.dtype} {samples.shape}")
    for start in range(0, len(samples), BLOCK_SAMPLES):
        yield without_wild_values(samples[start : start + BLOCK_SAMPLES].astype(np.float32, copy=False))


def without_wild_values(samples: Floats) -> Floats:
    """Put silence for values that would poison a filter."""
    if -_LOUDEST < samples.min(initial=0) <= samples.max(initial=0) < _LOUDEST:
        return samples
    return np.where(np.abs(samples) < _LOUDEST, samples, np.float32(0))
