"""Guesses which symbols of a frame were received wrongly."""

import math

import numpy as np

from satcom.modem.arrays import Doubles, Floats, Integers
from satcom.modem.compiled import kernel

# Each guess is one more chance in 32,768 that a wrong frame passes a 16-bit check. So guesses
# are few, and each must be ten times likelier than that.
MAX_GUESSES = 64
_MIN_PROBABILITY = 0.0003
_SUSPECTS = 32
# A symbol this much likelier right than wrong, as a logarithm, is as good as certain.
_CERTAIN = 12.0


def likely_errors(soft: Floats) -> tuple[Integers, Integers]:
    """The weakest symbols' positions, and sets of them to flip, as bit masks with the likeliest first.

    Noise and hopeless frames give no sets.
    """
    positions, masks = np.zeros(_SUSPECTS, np.int64), np.empty(MAX_GUESSES, np.int64)
    costs = np.full(_SUSPECTS, 1e9)
    budget = _weakest(soft, positions, costs)
    return positions, masks[: _cheapest_sets(costs, budget, masks)]


@kernel
def _weakest(soft: Floats, positions: Integers, costs: Doubles) -> float:
    """Fill in the weakest symbols and their log odds, and return the most that a guess may cost."""
    mean = shortfall = np.float32(0)
    for k in range(len(soft)):
        mean += abs(soft[k])
    mean /= np.float32(len(soft))
    # Only the values that fall short tell how often one falls past zero.
    for k in range(len(soft)):
        shortfall += min(abs(soft[k]) - mean, np.float32(0)) ** 2
    scale = mean / (shortfall / len(soft) + 1e-9)
    log_none_wrong = 0.0
    for k in range(len(soft)):
        cost = float(abs(soft[k]) * scale)
        if cost >= _CERTAIN:
            continue
        log_none_wrong -= math.log1p(math.exp(-cost))
        rank = _SUSPECTS - 1
        if cost < costs[rank]:
            while rank and costs[rank - 1] > cost:
                costs[rank], positions[rank] = costs[rank - 1], positions[rank - 1]
                rank -= 1
            costs[rank], positions[rank] = cost, k
    # The frame is known to be wrong somewhere, which makes every guess likelier.
    return log_none_wrong - math.log(max(1 - math.exp(log_none_wrong), 1e-3) * _MIN_PROBABILITY)


@kernel
def _cheapest_sets(costs: Doubles, budget: float, masks: Integers) -> int:
    # Every set comes from a cheaper one, by adding the next weakest symbol or moving on to it.
    totals, sets = np.empty(MAX_GUESSES + 1), np.empty((MAX_GUESSES + 1, 2), np.int64)
    totals[0], sets[0, 0], sets[0, 1] = costs[0], 1, 0
    for count in range(MAX_GUESSES):
        best = 0
        for k in range(count + 1):
            if totals[k] < totals[best]:
                best = k
        total, mask, last = totals[best], sets[best, 0], sets[best, 1]
        if total > budget:
            return count
        masks[count] = mask
        following = costs[last + 1] if last + 1 < _SUSPECTS else 1e9
        totals[best], sets[best, 0], sets[best, 1] = total + following, mask | 2 << last, last + 1
        totals[count + 1] = total + following - costs[last]
        sets[count + 1, 0], sets[count + 1, 1] = mask + (1 << last), last + 1
    return MAX_GUESSES
