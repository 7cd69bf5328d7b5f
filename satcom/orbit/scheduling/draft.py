"""A feasible plan on the grid, and the local move that improves it."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from random import Random
from typing import NamedTuple

import numpy as np

from satcom.orbit.arrays import Indices
from satcom.orbit.scheduling import kernels
from satcom.orbit.scheduling.grid import Grid, Lane
from satcom.orbit.scheduling.jobs import Plan, without_surplus

# Of two plans with the same time, the one with fewer handovers is better.
_TOLL_S = 0.5
# Just enough of the price to break ties in favour of the other stations.
_TIE_WEIGHT = 1e-3
_WHIM_CHANCE = 0.5
_HELD = 1e4


class _Stretch(NamedTuple):
    """Part of a lane, with views of the jobs that reach into it and of their contacts."""

    jobs: kernels.Table
    times: Indices
    low: int
    high: int
    turnaround: int


class Draft:
    def __init__(self, grid: Grid, rates: Sequence[float], prices: kernels.Prices) -> None:
        self._grid = grid
        self._prices = prices
        self._table = grid.table(rates, generous=False)
        self._table["toll"] = self._toll = _TOLL_S * min(filter(None, rates), default=0.0)
        self._times = np.zeros((len(rates), 2), np.intp)
        self._busy = np.zeros(grid.satellite_seconds, bool)
        self._removed = np.empty((len(rates), 3), np.intp)
        self._starts: list[int] = self._table["start"].tolist()
        self._ends: list[int] = self._table["end"].tolist()
        self._lanes = [lane for lane in grid.lanes for _ in range(lane.first, lane.last)]
        # The latest end so far in each lane, which unlike the ends themselves is sorted.
        self._reach = [
            end for first, last, _ in grid.lanes for end in accumulate(self._ends[first:last], max)
        ]
        rows = {job: row for row, job in enumerate(grid.jobs)}
        groups = [[rows[job] for job in group] for group in grid.rivals]
        self._rivals = {row: group for group in groups for row in group}
        self._random = Random(0)
        for lane in grid.lanes:
            self._refill(self._stretch(lane, 0, self._reach[lane.last - 1]), 0.0)

    def plan(self) -> Plan:
        times_s = (self._times + float(self._grid.origin_s)).tolist()
        return {
            job: (start, end)
            for job, (start, end) in zip(self._grid.jobs, times_s, strict=True)
            if start < end
        }

    def move(self, tolerance_s: float) -> None:
        """Tear out a stretch at a few stations that share satellites, and plan it anew.

        The result stays unless it is worse by more than a random amount of about `tolerance_s`.
        """
        draw = self._random.random
        row = int(draw() * len(self._starts))
        middle = self._starts[row] + int(draw() * (self._ends[row] - self._starts[row]))
        half = 30 + int(draw() * 500)
        low, high = middle - half, middle + half
        stretches = [self._opening(lane, low, high) for lane in self._neighbours(row, low, high)]
        change, before = 0.0, []
        for stretch in stretches:
            value, count = self._release(stretch)
            before.append(self._removed[:count].copy())
            change -= value
        # The first stations pay the prices, so leaving what the later ones need more; then they take the rest.
        weight = 0.3 + 0.7 * draw()
        for stretch in stretches[:-1]:
            change += self._refill(stretch, weight, whim=draw() < _WHIM_CHANCE)
        for stretch in stretches[-1:] + stretches[:-1]:
            change -= self._release(stretch)[0]
            change += self._refill(stretch, _TIE_WEIGHT)
        if change < tolerance_s * self._grid.jobs[row].rate * math.log(1 - draw()):
            for stretch in stretches:
                self._release(stretch)
            for stretch, contacts in zip(stretches, before, strict=True):
                kernels.book(stretch.jobs, stretch.times, self._busy, contacts)

    def settle_volumes(self) -> None:
        """Give back to the other satellites the time that comes after each volume is reached."""
        plan = self.plan()
        needed = without_surplus(plan)
        reached = {job.candidate.satellite for job in plan if needed.get(job) != plan[job]}
        for row, job in enumerate(self._grid.jobs):
            if job.candidate.satellite in reached:
                stretch = _Stretch(
                    self._table[row : row + 1], self._times[row : row + 1], 0, self._ends[row], 0
                )
                self._release(stretch)
                # What is needed is held by a rate that no other job can outbid; the rest is worthless.
                stretch.jobs["rate"] = job.rate * _HELD if job in needed else 0.0
                if job in needed:
                    start, end = (math.ceil(time_s - self._grid.origin_s) for time_s in needed[job])
                    stretch.jobs["end"] = end
                    kernels.book(stretch.jobs, stretch.times, self._busy, np.array([[0, start, end]]))

    def _neighbours(self, row: int, low: int, high: int) -> list[Lane]:
        """Walk from job to job through shared satellites and stations, collecting up to four lanes."""
        draw = self._random.random
        lanes = [self._lanes[row]]
        wanted = 2 + int(draw() * 3)
        for _ in range(10):
            if draw() < 0.5:
                first, last = self._rows(lanes[int(draw() * len(lanes))], low, high)
                row = first + int(draw() * (last - first)) if first < last else row
            row = self._rivals[row][int(draw() * len(self._rivals[row]))]
            if self._starts[row] < high and self._ends[row] > low and self._lanes[row] not in lanes:
                lanes.append(self._lanes[row])
                if len(lanes) == wanted:
                    break
        return lanes

    def _rows(self, lane: Lane, low: int, high: int) -> tuple[int, int]:
        first = bisect_left(self._reach, low, lane.first, lane.last)
        return first, bisect_left(self._starts, high, first, lane.last)

    def _stretch(self, lane: Lane, low: int, high: int) -> _Stretch:
        first, last = self._rows(lane, low, high)
        return _Stretch(
            self._table[first:last], self._times[first:last], low, high, math.ceil(lane.turnaround_s)
        )

    def _opening(self, lane: Lane, low: int, high: int) -> _Stretch:
        """The time that a lane has free once its contacts that touch `low` to `high` are gone."""
        first, last = self._rows(lane, low, high)
        if first == last:
            return self._stretch(lane, low, low)
        turnaround = math.ceil(lane.turnaround_s)
        earliest, latest = self._starts[first], self._reach[last - 1]
        first, last = self._rows(lane, earliest - turnaround, latest + turnaround)
        for start, end in self._times[first:last].tolist():
            if start < end <= low:
                earliest = max(earliest, end + turnaround)
            elif high <= start < end:
                latest = min(latest, start - turnaround)
        return self._stretch(lane, earliest, latest)

    def _release(self, stretch: _Stretch) -> tuple[float, int]:
        return kernels.release(
            stretch.jobs, stretch.times, self._busy, stretch.low, stretch.high, self._removed
        )

    def _refill(self, stretch: _Stretch, weight: float, *, whim: bool = False) -> float:
        jobs, times, low, high, turnaround = stretch
        pieces = self._grid.pieces[
            : kernels.free_pieces(jobs, times, self._busy, low, high, self._grid.pieces)
        ]
        if whim and len(pieces):
            # Misjudging one job leads out of plans that the prices alone would return to.
            pieces["rate"][self._random.randrange(len(pieces))] *= 2 * self._random.random()
        _, contacts = self._grid.best_sequence(pieces, self._prices, weight, self._toll, turnaround)
        return kernels.book(jobs, times, self._busy, contacts)
