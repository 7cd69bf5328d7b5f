"""Names for the array types used here. Vectors lie along the first axis: shape (3, n)."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


def dot(a: Floats, b: Floats) -> Floats:
    product: Floats = a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
    return product


def norm(a: Floats) -> Floats:
    return np.sqrt(dot(a, a))


def runs(counts: Indices) -> tuple[Indices, Indices]:
    """Flatten runs of the given lengths: each item's run, and its place in that run."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]
