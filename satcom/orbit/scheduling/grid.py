"""Jobs on a grid of whole seconds, as the tables that the compiled loops read."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from satcom.orbit.arrays import Indices
from satcom.orbit.scheduling import kernels
from satcom.orbit.scheduling.jobs import Job, Resource, by_satellite, chains, grouped

# Second `t` of a job uses its satellite's second `offset + t`, which the satellite's other jobs share.
_JOB = np.dtype(
    [(name, np.intp) for name in ("start", "end", "shortest", "offset")]
    + [(name, np.float64) for name in ("rate", "toll")]
)


class Lane(NamedTuple):
    """The rows of a run of jobs that compete for one station, in order of start."""

    first: int
    last: int
    turnaround_s: float


class Grid:
    def __init__(self, jobs: Sequence[Job]) -> None:
        # The padding keeps chains apart once their times are rounded outward.
        lanes = [
            lane
            for own in grouped(jobs, lambda job: job.candidate.station)
            for lane in chains(Resource(own, own[0].turnaround_s + 3))
        ]
        self.jobs = [job for lane in lanes for job in lane]
        edges = pairwise(accumulate(map(len, lanes), initial=0))
        self.lanes = [Lane(first, last, self.jobs[first].turnaround_s) for first, last in edges]
        self.origin_s = math.floor(min(job.start_s for job in jobs))

        exclusive = by_satellite(job for job in jobs if job.exclusive)
        self.rivals = [chain for own in exclusive for chain in chains(Resource(own, 2))]
        self.rivals += [[job] for job in jobs if not job.exclusive]
        self._offsets: dict[Job, int] = {}
        self.satellite_seconds = 0
        for group in self.rivals:
            self._offsets |= dict.fromkeys(
                group, self.satellite_seconds + self.origin_s - math.floor(group[0].start_s)
            )
            self.satellite_seconds += _span(group)

        longest = max(map(_span, lanes))
        self.pieces = np.empty(4 * max(map(len, lanes)), kernels.PIECE)
        self._steps = np.empty(longest + 1, kernels.STEP)
        self._contacts = np.empty((longest + 1, 3), np.intp)

    def table(self, rates: Sequence[float], *, generous: bool) -> kernels.Table:
        """Rounded generously, its optimum bounds the true one. Otherwise its plans are truly feasible."""
        down, up = (np.floor, np.ceil) if generous else (np.ceil, np.floor)
        table = np.zeros(len(self.jobs), _JOB)
        table["start"] = down([job.start_s - self.origin_s for job in self.jobs])
        table["end"] = up([job.end_s - self.origin_s for job in self.jobs])
        table["shortest"] = np.maximum(down([job.shortest_s for job in self.jobs]), 1)
        table["offset"] = [self._offsets[job] for job in self.jobs]
        table["rate"] = rates
        return table

    def best_sequence(
        self, pieces: kernels.Table, prices: kernels.Prices, weight: float, toll: float, turnaround: int
    ) -> tuple[float, Indices]:
        """As the kernel does. The rows of contacts last until the next call."""
        if not len(pieces):
            return 0.0, self._contacts[:0]
        value, count = kernels.best_sequence(
            pieces, prices, weight, toll, turnaround, self._steps, self._contacts
        )
        return value, self._contacts[:count]


def _span(jobs: Sequence[Job]) -> int:
    return math.ceil(max(job.end_s for job in jobs)) - math.floor(jobs[0].start_s)
