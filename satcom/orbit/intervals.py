"""Finds when a slow, smooth function of time is positive."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from satcom.orbit.arrays import Floats

_GOLDEN = (5**0.5 - 1) / 2


class Interval(NamedTuple):
    start_s: float
    end_s: float


def positive_intervals(
    function: Callable[[Floats], Floats], start_s: float, end_s: float, step_s: float
) -> list[Interval]:
    """`function` may turn once in two steps. Its turning points are sampled too, so a graze is found."""
    times = np.linspace(start_s, end_s, int((end_s - start_s) / step_s) + 3)
    times = np.sort(np.concatenate([times, _turning_points(function, times)]))
    positive = function(times) > 0
    changes = np.flatnonzero(positive[:-1] != positive[1:])
    before, after = times[changes], times[changes + 1]
    while len(changes) and (after - before).max() > 1e-3:
        middle = (before + after) / 2
        unchanged = (function(middle) > 0) == positive[changes]
        before, after = np.where(unchanged, middle, before), np.where(unchanged, after, middle)
    edges = [start_s] * int(positive[0]) + ((before + after) / 2).tolist() + [end_s] * int(positive[-1])
    return [Interval(*pair) for pair in zip(edges[::2], edges[1::2], strict=True)]


def _turning_points(function: Callable[[Floats], Floats], times: Floats) -> Floats:
    """Where the function comes closest to zero without crossing it at any of `times`."""
    distance = np.pad(np.abs(function(times)), 1, constant_values=np.inf)
    closest = np.flatnonzero((distance[1:-1] <= distance[:-2]) & (distance[1:-1] <= distance[2:]))
    side = np.sign(function(times[closest]))
    low, high = times[np.maximum(closest - 1, 0)], times[np.minimum(closest + 1, len(times) - 1)]
    for _ in range(16):
        left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
        leftward = side * function(left) < side * function(right)
        low, high = np.where(leftward, low, left), np.where(leftward, right, high)
    return (low + high) / 2
