"""Builds a mixed-integer program row by row, and has HiGHS maximise it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from satcom.orbit.arrays import Floats

Terms = list[tuple[int, float]]


class Optimum(NamedTuple):
    """`values` is None if time ran out before any solution."""

    values: Floats | None
    bound: float


class Program:
    def __init__(self) -> None:
        self._gains: list[float] = []
        self._ranges: list[tuple[float, float]] = []
        self._whole: list[int] = []
        self._entries: list[tuple[int, int, float]] = []
        self._limits: list[float] = []

    def variable(self, lowest: float, highest: float, *, whole: bool = False) -> int:
        self._gains.append(0.0)
        self._ranges.append((lowest, max(lowest, highest)))
        self._whole.append(int(whole))
        return len(self._gains) - 1

    def choice(self) -> int:
        return self.variable(0, 1, whole=True)

    def reward(self, terms: Terms, scale: float) -> None:
        for variable, weight in terms:
            self._gains[variable] += weight * scale

    def at_most(self, terms: Iterable[tuple[int, float]], limit: float) -> None:
        self._entries += [(len(self._limits), variable, weight) for variable, weight in terms]
        self._limits.append(limit)

    def maximise(self, time_limit_s: float, gap: float = 0.0) -> Optimum:
        # It takes half a second to load, and most processes never schedule.
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csr_array

        entries = np.array(self._entries).reshape(-1, 3)
        places = (entries[:, 0].astype(np.int32), entries[:, 1].astype(np.int32))
        matrix = csr_array((entries[:, 2], places), shape=(len(self._limits), len(self._gains)))
        result = milp(
            -np.array(self._gains),
            integrality=np.array(self._whole),
            bounds=Bounds(*np.array(self._ranges).T),
            constraints=LinearConstraint(matrix, -np.inf, np.array(self._limits)),
            options={"time_limit": max(time_limit_s, 0.01), "mip_rel_gap": gap},
        )
        bound = result.mip_dual_bound
        return Optimum(result.x, -bound if bound is not None and math.isfinite(bound) else math.inf)


def scaled(terms: Terms, scale: float) -> Terms:
    return [(variable, weight * scale) for variable, weight in terms]
