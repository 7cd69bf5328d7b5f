"""Guesses which symbols of a frame were received wrongly."""

import heapq
import math
from collections.abc import Iterator

import numpy as np

from satcom.modem.arrays import Floats

# Each guess is one more chance in 32,768 or so that a wrong frame passes a 16-bit check. So
# guesses are few, and each must be far likelier than that.
MAX_GUESSES = 64
_MIN_PROBABILITY = 0.0003


def likely_errors(soft: Floats) -> Iterator[list[int]]:
    """Yield sets of positions to flip, likeliest first. Noise and hopeless frames yield none."""
    sizes = np.abs(soft).astype(np.float64)
    mean = float(sizes.mean())
    # Only the values that fall short tell how often one falls past zero.
    variance = 2 * float(np.square(np.minimum(sizes - mean, 0)).mean()) + 1e-9
    costs = np.minimum(sizes * (2 * mean / variance), 50)
    log_none_wrong = -float(np.log1p(np.exp(-costs)).sum())
    log_some_wrong = math.log(max(-math.expm1(log_none_wrong), 1e-3))
    budget = log_none_wrong - log_some_wrong - math.log(_MIN_PROBABILITY)
    if budget <= 0:
        return
    weakest = np.argsort(costs, kind="stable")[:MAX_GUESSES]
    cost, positions = costs[weakest].tolist(), weakest.tolist()
    # Every set comes from one before it, by adding the next weakest or moving on to it.
    queue: list[tuple[float, tuple[int, ...]]] = [(cost[0], (0,))]
    for _ in range(MAX_GUESSES):
        total, ranks = heapq.heappop(queue)
        if total > budget:
            return
        yield [positions[rank] for rank in ranks]
        if (following := ranks[-1] + 1) < len(cost):
            heapq.heappush(queue, (total + cost[following], (*ranks, following)))
            heapq.heappush(queue, (total + cost[following] - cost[ranks[-1]], (*ranks[:-1], following)))
