"""Prices each second of satellite time (a Lagrange multiplier), which bounds the optimum.

Stations only meet in wanting the same satellite. If each may buy its time freely, its best plan is a dynamic
program of its own, and their profits plus the worth of all the time on sale bound any true schedule.
"""

import math

import numpy as np

from satcom.orbit.scheduling import kernels
from satcom.orbit.scheduling.grid import Grid

_MEMORY = 0.5


class Market:
    """The prices, and the lowest bound that they have given on the jobs without a goal."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.prices, self._excess, self._scale = np.zeros((3, grid.satellite_seconds), np.float32)
        self.bound = math.inf
        table = grid.table([0.0 if job.has_goal else job.rate for job in grid.jobs], generous=True)
        for start, end, _, offset, rate, _ in table.tolist():
            seconds = self._scale[offset + start : offset + end]
            np.maximum(seconds, rate, out=seconds)
        no_plan, idle = np.zeros((len(table), 2), np.intp), np.zeros(grid.satellite_seconds, bool)
        self._lanes = []
        for first, last, turnaround_s in grid.lanes:
            count = kernels.free_pieces(
                table[first:last], no_plan, idle, 0, int(table["end"].max()), grid.pieces
            )
            self._lanes.append((table[first:last], grid.pieces[:count].copy(), math.floor(turnaround_s)))

    def trade(self, step: float) -> None:
        """Raise the price of seconds that several stations want, and lower that of seconds that none does."""
        self._excess *= _MEMORY
        self._excess -= 1 - _MEMORY
        bound = float(self.prices.sum(dtype=np.float64))
        for jobs, pieces, turnaround in self._lanes:
            profit, contacts = self._grid.best_sequence(pieces, self.prices, 1.0, 0.0, turnaround)
            kernels.add_demand(jobs, contacts, self._excess, np.float32(1 - _MEMORY))
            bound += profit
        self.bound = min(self.bound, bound)
        self.prices += self._excess * self._scale * step
        np.maximum(self.prices, 0, out=self.prices)
