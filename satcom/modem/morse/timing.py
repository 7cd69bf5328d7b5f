"""Cuts keying into marks and gaps, and finds its speed.

Every way of cutting, at every speed, is scored by the evidence and by how near the lengths come
to one, three and seven dots. The speed may wander, as a hand's does.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from satcom.modem.arrays import Doubles, Floats, Integers
from satcom.modem.compiled import kernel
from satcom.modem.morse import code
from satcom.modem.morse.tone import TICK_S

_DOTS = code.DOT_S_AT_ONE_WPM / TICK_S / np.geomspace(code.MAX_WPM, code.MIN_WPM, 30)
_LONGEST_MARK_DOTS, _LONGEST_GAP_DOTS, _SHORTEST_PAUSE_DOTS = 6, 9, 5
# Each length in dots, and its share.
_MARK_LENGTHS = ((1, 0.55), (code.DASH_DOTS, 0.45))
_GAP_LENGTHS = ((1, 0.65), (code.LETTER_GAP_DOTS, 0.27), (code.WORD_GAP_DOTS, 0.08))
_ELEMENT_COST, _SPEED_STEP_COST, _PAUSE_COST = 1.5, 2.5, 9.0
_IMPOSSIBLE = -1e9


class _Fist(NamedTuple):
    """A sender's habits."""

    # How much longer marks are, and gaps shorter, than the standard, in dots.
    weight: float
    # The spread of the lengths' logarithms, and the share of lengths that follow no rule.
    spread: float
    odd_share: float


_FISTS = [
    _Fist(weight, spread, odd_share)
    for spread, odd_share in ((0.18, 0.004), (0.07, 0.0001))
    for weight in (0, -0.18, 0.18, 0.36)
]


class Mark(NamedTuple):
    """Times are in ticks. `weight` is how much longer than the standard this sender's marks are."""

    start: int
    end: int
    dot: float
    weight: float


def find_marks(evidence: Floats) -> list[Mark]:
    totals = np.concatenate(([0], np.cumsum(evidence, dtype=np.float64)))
    _, marks = _cut(totals, _FISTS[0], slice(None))
    if not marks:
        return []
    # The first cut shows which speeds are worth trying with each kind of sender.
    dots = [mark.dot for mark in marks]
    first, last = np.searchsorted(_DOTS, (min(dots) / 1.25, max(dots) * 1.25))
    return max((_cut(totals, fist, slice(first, last)) for fist in _FISTS), key=lambda cut: cut[0])[1]


def _cut(totals: Doubles, fist: _Fist, speeds: slice) -> tuple[float, list[Mark]]:
    dots = _DOTS[speeds]
    mark_scores, gap_scores = _scores(fist)
    found = np.empty((len(totals), 3), np.int64)
    score, count = _segment(totals, dots, mark_scores[speeds], gap_scores[speeds], found)
    return score, [
        Mark(start, end, float(dots[speed]), float(dots[speed]) * fist.weight)
        for start, end, speed in found[:count][::-1].tolist()
    ]


@cache
def _scores(fist: _Fist) -> list[Doubles]:
    """For marks and for gaps, the score of each number of ticks at each speed."""
    ticks = np.maximum(np.arange(int(_DOTS[-1] * _LONGEST_GAP_DOTS) + 1), 0.1)
    tables = []
    for lengths, extra in ((_MARK_LENGTHS, fist.weight), (_GAP_LENGTHS, -fist.weight)):
        density = np.full((len(_DOTS), len(ticks)), fist.odd_share)
        for dots, share in lengths:
            usual = _DOTS[:, None] * (dots + extra)
            # Edges are uncertain by a tick, and even machines differ in how they space words.
            spread = np.hypot(fist.spread if dots < code.WORD_GAP_DOTS else 0.25, 1 / usual)
            density += (
                share / (spread * np.sqrt(2 * np.pi)) * np.exp(-0.5 * (np.log(ticks / usual) / spread) ** 2)
            )
        tables.append(np.log(density) - _ELEMENT_COST)
    return tables


@kernel
def _segment(
    totals: Doubles, dots: Doubles, mark_scores: Doubles, gap_scores: Doubles, marks: Integers
) -> tuple[float, int]:
    """Fill `marks`, last first, with each one's start, end and speed. Return the score and their number."""
    speeds, ticks = len(dots), len(totals)
    # The best score of a cut whose last mark ends, or whose next mark starts, at each tick.
    ended, started = np.full((speeds, ticks), _IMPOSSIBLE), np.full((speeds, ticks), _IMPOSSIBLE)
    mark_start = np.zeros((speeds, ticks), np.int32)
    last_end, last_speed = np.zeros((speeds, ticks), np.int32), np.zeros((speeds, ticks), np.int32)
    gapped, gapped_end = np.empty(speeds), np.zeros(speeds, np.int32)
    paused, paused_end, paused_speed = 0.0, 0, -1
    for tick in range(ticks):
        for speed in range(speeds):
            dot = dots[speed]
            shortest = max(2, int(dot / 4))
            best, origin = _IMPOSSIBLE, 0
            for length in range(shortest, min(int(dot * _LONGEST_MARK_DOTS), tick) + 1):
                score = started[speed, np.uint64(tick - length)] + mark_scores[speed, np.uint64(length)]
                if score > best:
                    best, origin = score, tick - length
            ended[speed, tick], mark_start[speed, tick] = best + totals[tick], origin
            best = _IMPOSSIBLE
            for length in range(shortest, min(int(dot * _LONGEST_GAP_DOTS), tick) + 1):
                score = ended[speed, np.uint64(tick - length)] + gap_scores[speed, np.uint64(length)]
                if score > best:
                    best, origin = score, tick - length
            gapped[speed], gapped_end[speed] = best, origin
            since = tick - int(dot * _SHORTEST_PAUSE_DOTS)
            if since > 0 and ended[speed, since] > paused:
                paused, paused_end, paused_speed = ended[speed, since], since, speed
        for speed in range(speeds):
            best, end, before = paused - _PAUSE_COST, paused_end, paused_speed
            for other in range(max(speed - 1, 0), min(speed + 2, speeds)):
                score = gapped[other] - _SPEED_STEP_COST * (other != speed)
                if score > best:
                    best, end, before = score, gapped_end[other], other
            started[speed, tick] = best - totals[tick]
            last_end[speed, tick], last_speed[speed, tick] = end, before

    for speed in range(speeds):
        for tick in range(ticks):
            if ended[speed, tick] > paused:
                paused, paused_end, paused_speed = ended[speed, tick], tick, speed
    count, end, speed = 0, paused_end, paused_speed
    while speed >= 0:
        start = mark_start[speed, end]
        marks[count, 0], marks[count, 1], marks[count, 2] = start, end, speed
        count, end, speed = count + 1, last_end[speed, start], last_speed[speed, start]
    return paused, count
