"""Plans a rotator's path through a whole pass.

Each axis is planned by dynamic programming over its positions, so that using the overlap past 360°,
flipping over the top and leading through the zenith all come from one rule: lose the least time.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from satcom.errors import InputError
from satcom.orbit.arrays import Floats
from satcom.orbit.elements.element_set import ElementSet
from satcom.orbit.geometry import look
from satcom.orbit.limits import check_range, check_window
from satcom.orbit.sites import Site

# Further off than this, time counts as lost. It leaves a little of 5° for the rotator's own lag.
# Time spent beyond the first angle is lost. Staying within the second is only preferred.
_LOST_DEG, _CLOSE_DEG = 4.9, 3.5
_MAX_STEPS = 3000
_GRID_DEG, _FINEST_GRID_DEG = 1.0, 0.05
# These only settle ties: between equal paths, take the upright one, and then the stiller one.
_FLIP_COST, _MOTION_COST = 2e-6, 1e-8


@dataclass(frozen=True)
class Axis:
    """In the rotator's own degrees. Adding `offset_deg` gives the true angle."""

    lowest_deg: float
    highest_deg: float
    rate_deg_s: float
    offset_deg: float = 0.0

    def check(self, name: str) -> None:
        for value in (self.lowest_deg, self.highest_deg, self.offset_deg):
            check_range(f"the {name}", value, -720, 720)
        check_range(f"the {name} rate in degrees a second", self.rate_deg_s, _FINEST_GRID_DEG, 1000)
        if self.lowest_deg > self.highest_deg:
            raise InputError(f"the {name} range must be the lowest angle and then the highest")

    def clip(self, angles_deg: Any) -> Any:
        return np.clip(angles_deg, self.lowest_deg, self.highest_deg)


@dataclass(frozen=True)
class Rotator:
    """The default is a Yaesu G-5500. One whose stop is mounted south has an azimuth offset of 180°."""

    azimuth: Axis = Axis(0, 450, 6.2)
    elevation: Axis = Axis(0, 180, 2.7)

    def __post_init__(self) -> None:
        self.azimuth.check("azimuth")
        self.elevation.check("elevation")

    @property
    def longest_slew_s(self) -> float:
        return max(
            (one.highest_deg - one.lowest_deg) / one.rate_deg_s for one in (self.azimuth, self.elevation)
        )

    def error_deg(self, position: tuple[Any, Any], target: tuple[Any, Any]) -> Any:
        """The angle between where the rotator points and a true azimuth and elevation."""
        turn = np.radians(position[0] + self.azimuth.offset_deg - target[0])
        own, other = np.radians(position[1] + self.elevation.offset_deg), np.radians(target[1])
        cosine = np.sin(own) * np.sin(other) + np.cos(own) * np.cos(other) * np.cos(turn)
        return np.degrees(np.arccos(np.clip(cosine, -1, 1)))

    def best_elevation_deg(self, azimuth_deg: Any, target: tuple[Any, Any]) -> Any:
        """Past 90° if the target is behind."""
        turn, elevation = np.radians(azimuth_deg + self.azimuth.offset_deg - target[0]), np.radians(target[1])
        angle = np.degrees(np.arctan2(np.sin(elevation), np.cos(elevation) * np.cos(turn)))
        return self.elevation.clip((angle + 90) % 360 - 90 - self.elevation.offset_deg)


@dataclass(frozen=True, eq=False)
class RotatorPath:
    times_s: Floats
    azimuth_deg: Floats
    elevation_deg: Floats

    def at(self, time_s: Any) -> tuple[Any, Any]:
        """Before the path it waits at the start, and after it, at the end."""
        return np.interp(time_s, self.times_s, self.azimuth_deg), np.interp(
            time_s, self.times_s, self.elevation_deg
        )


def plan_path(
    rotator: Rotator,
    elements: ElementSet,
    site: Site,
    start_s: float,
    end_s: float,
    *,
    position: tuple[float, float] | None = None,
    head_start_s: float = 0.0,
) -> RotatorPath:
    """`position` is where the rotator is, `head_start_s` before the start. Without it, it may start anywhere."""
    check_window(start_s, end_s)
    step_s = math.ceil((end_s - start_s) / _MAX_STEPS)
    times_s = start_s + step_s * np.arange(math.ceil((end_s - start_s) / step_s) + 1, dtype=np.float64)
    seen = look(elements, site, np.minimum(times_s, end_s))
    target, column = (
        (seen.azimuth_deg, seen.elevation_deg),
        (seen.azimuth_deg[:, None], seen.elevation_deg[:, None]),
    )

    def azimuth_costs(grid: Floats) -> Floats:
        elevations = rotator.best_elevation_deg(grid, column)
        costs = _cost(rotator.error_deg((grid, elevations), column)) + _FLIP_COST * (elevations > 90)
        if position:
            # A flip that the other axis has no time for is no use.
            reach_deg = rotator.elevation.rate_deg_s * (head_start_s + times_s - start_s)[:, None]
            costs += np.abs(elevations - position[1]) > reach_deg + _CLOSE_DEG
        return np.asarray(costs)

    starts = position or (None, None)
    rough = _cheapest(rotator.azimuth, step_s, azimuth_costs, starts[0], head_start_s)
    exact = rough + (seen.azimuth_deg - rotator.azimuth.offset_deg - rough + 90) % 180 - 90
    azimuths = _refined(rotator.azimuth, step_s, rough, exact)

    def elevation_costs(grid: Floats) -> Floats:
        return _cost(rotator.error_deg((azimuths[:, None], grid), column))

    rough = _cheapest(rotator.elevation, step_s, elevation_costs, starts[1], head_start_s)
    return RotatorPath(
        times_s,
        azimuths,
        _refined(rotator.elevation, step_s, rough, rotator.best_elevation_deg(azimuths, target)),
    )


def _cost(error_deg: Floats) -> Floats:
    near = np.minimum(error_deg, _LOST_DEG) / _LOST_DEG
    steps = (error_deg > _LOST_DEG) + 0.02 * (error_deg > _CLOSE_DEG)
    return np.asarray(steps + 0.005 * near**2 + 0.005 * error_deg / 180 * near)


def _cheapest(
    axis: Axis,
    step_s: float,
    costs_on: Callable[[Floats], Floats],
    start_deg: float | None,
    head_start_s: float,
) -> Floats:
    stride_deg = axis.rate_deg_s * step_s
    moves = math.ceil(stride_deg / _GRID_DEG)
    grid = axis.lowest_deg + stride_deg / moves * np.arange(
        int((axis.highest_deg - axis.lowest_deg) * moves / stride_deg) + 1
    )
    moves, costs = min(moves, len(grid)), costs_on(grid)
    if start_deg is not None:
        distance_deg = np.abs(grid - axis.clip(start_deg))
        costs[0] += np.where(
            distance_deg > axis.rate_deg_s * head_start_s + _GRID_DEG, np.inf, _MOTION_COST * distance_deg
        )
    effort, padded = (
        _MOTION_COST * np.abs(np.arange(-moves, moves + 1)),
        np.full(len(grid) + 2 * moves, np.inf),
    )
    windows, rows = sliding_window_view(padded, len(effort)), np.arange(len(grid))
    came_from, total = np.zeros(costs.shape, np.int32), costs[0]
    for step in range(1, len(costs)):
        padded[moves:-moves] = total
        options = windows + effort
        best = options.argmin(axis=1)
        came_from[step], total = rows + best - moves, options[rows, best] + costs[step]
    path = [int(total.argmin())]
    for step in range(len(costs) - 1, 0, -1):
        path.append(came_from[step, path[-1]])
    return np.asarray(grid[path[::-1]])


def _refined(axis: Axis, step_s: float, rough: Floats, exact: Floats) -> Floats:
    """Leave the grid for the exact angle where that is near, as far as the axis can follow."""
    angles, stride_deg = (
        axis.clip(np.where(np.abs(exact - rough) <= _GRID_DEG, exact, rough)),
        axis.rate_deg_s * step_s,
    )
    for step in range(1, len(angles)):
        angles[step] = min(max(angles[step], angles[step - 1] - stride_deg), angles[step - 1] + stride_deg)
    return np.asarray(angles)
