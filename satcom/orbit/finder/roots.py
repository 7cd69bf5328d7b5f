"""Solves many bracketed equations at once."""

from collections.abc import Callable, Sequence

import numpy as np

from satcom.orbit.arrays import Floats

_TOLERANCE = 1e-4
_MAX_STEPS = 40


def rising_roots(
    function: Callable[..., tuple[Floats, Floats]],
    parameters: Sequence[Floats],
    low: Floats,
    high: Floats,
    guess: Floats,
) -> Floats:
    """Where `function(x, *parameters)`, which gives a value and a slope, rises through zero.

    Newton's method, falling back on bisection when it leaves the bracket. Its error squares each step, so
    the last step's tolerance leaves far less than that. Parameters have one equation per last index.
    """
    roots = np.empty(len(guess))
    unsolved = np.arange(len(guess))
    x = guess
    for _ in range(_MAX_STEPS):
        value, slope = function(x, *parameters)
        below = value < 0
        low, high = np.where(below, x, low), np.where(below, high, x)
        with np.errstate(divide="ignore", invalid="ignore"):
            step = value / slope
        x = x - step
        inside = (x >= low) & (x <= high)
        x = np.where(inside, x, (low + high) / 2)
        roots[unsolved] = x
        going = np.flatnonzero(~(inside & (np.abs(step) < _TOLERANCE)) & (high - low > _TOLERANCE**2))
        if not len(going):
            break
        # Dropping the solved costs a copy, which pays only when they are many.
        if len(going) < len(x) // 2:
            unsolved, x, low, high = unsolved[going], x[going], low[going], high[going]
            parameters = [parameter.take(going, axis=-1) for parameter in parameters]
    return roots
