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
    """Cut `samples` into blocks of bounded size, with silence for values that would poison a filter."""
    samples = np.asarray(samples)
    if samples.ndim != 1 or samples.dtype.kind not in "fiu":
        raise InputError(f"audio must be one channel of real samples, not {samples.dtype} {samples.shape}")
    for start in range(0, len(samples), BLOCK_SAMPLES):
        block = samples[start : start + BLOCK_SAMPLES].astype(np.float32, copy=False)
        if not -_LOUDEST < block.min() <= block.max() < _LOUDEST:
            block = np.where(np.abs(block) < _LOUDEST, block, np.float32(0))
        yield block
