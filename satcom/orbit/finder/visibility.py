"""Finds where along an ephemeris each site sees the satellite above its lowest elevation.

A cheap cone test leaves the few cells near each site. Elevation turns at most once in a cell, so once the
turning points are solved every remaining piece is monotonic and holds at most one crossing. A pass is
therefore found from its peak, however short it is.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from satcom.orbit.arrays import Floats, Indices, dot, norm
from satcom.orbit.earth import azimuth_elevation_deg
from satcom.orbit.finder.ephemeris import Ephemeris, derivative, polynomial
from satcom.orbit.finder.roots import rising_roots
from satcom.orbit.sites import Site

# Covers the tilt between the vertical and the radius (0.2°) and a track's bend within a cell.
_CONE_MARGIN_RAD = math.radians(0.5)
_APOGEE_BULGE = 1.002


@dataclass(frozen=True, eq=False)
class Ground:
    """Sites as arrays, one site per last index."""

    position_km: Floats
    axes: Floats
    lowest_rad: Floats

    @classmethod
    def of(cls, sites: Sequence[Site]) -> Self:
        return cls(
            np.stack([site.position_km for site in sites], axis=-1),
            np.stack([site.axes for site in sites], axis=-1),
            np.radians([site.lowest_elevation_deg for site in sites]),
        )

    def direction_deg(self, ephemeris: Ephemeris, site: Indices, place: Floats) -> tuple[Floats, Floats]:
        offset = ephemeris.position_km(place) - self.position_km.take(site, axis=1)
        return azimuth_elevation_deg(np.array([dot(axis, offset) for axis in self.axes.take(site, axis=2)]))


class Spans(NamedTuple):
    """Stretches in view, between places on the ephemeris, ordered by site and then place."""

    site: Indices
    rise: Floats
    set: Floats


class Peaks(NamedTuple):
    """Local maxima of elevation that are in view, ordered by site and then place."""

    site: Indices
    place: Floats


class Cones(NamedTuple):
    """For each cell, a cone from the Earth's centre that holds every site that might see it."""

    axis: NDArray[np.float32]
    cosine: NDArray[np.float32]


def cones(ephemeris: Ephemeris, ground: Ground) -> Cones:
    nodes = ephemeris.coefficients[0].astype(np.float32)
    radius = np.sqrt((nodes * nodes).sum(axis=0))
    nodes /= radius
    axis = nodes[:, :-1] + nodes[:, 1:]
    length = np.sqrt((axis * axis).sum(axis=0))
    lowest = float(ground.lowest_rad.min())
    inner_km = float(norm(ground.position_km).min()) * math.cos(lowest) / _APOGEE_BULGE
    reach = np.arccos(np.minimum(inner_km / np.maximum(radius[:-1], radius[1:]), 1)) - lowest
    half_sweep = np.arccos(np.minimum(length / 2, 1))
    cosine = np.cos(np.minimum(reach + half_sweep + _CONE_MARGIN_RAD, math.pi)) * length
    cosine[ephemeris.closing_cell[:-1]] = np.inf
    return Cones(axis, cosine)


def find_spans(ephemeris: Ephemeris, ground: Ground, near: Cones, sites: slice) -> tuple[Spans, Peaks]:
    toward = ground.position_km[:, sites] / norm(ground.position_km[:, sites])
    inside = np.einsum("as,ac->sc", toward.astype(np.float32), near.axis) >= near.cosine
    site, cell = np.divmod(np.flatnonzero(inside), inside.shape[1])
    site += sites.start
    origin, up = ground.position_km.take(site, axis=1), ground.axes[2].take(site, axis=1)
    sine = np.sin(ground.lowest_rad)[site]

    def at_nodes(node: Indices) -> tuple[Floats, Floats]:
        # Both cells that share a node work it out alike, so they agree on whether it is in view.
        position, velocity = ephemeris.coefficients[:2].take(node, axis=2)
        position -= origin
        height, range2 = dot(position, up), dot(position, position)
        return height - sine * np.sqrt(range2), dot(velocity, up) * range2 - height * dot(position, velocity)

    def relative(chosen: Indices) -> Floats:
        coefficients = ephemeris.coefficients.take(cell[chosen], axis=2)
        coefficients[0] -= origin.take(chosen, axis=1)
        return coefficients

    (clear0, climb0), (clear1, climb1) = at_nodes(cell), at_nodes(cell + 1)
    seen0, seen1 = clear0 > 0, clear1 > 0

    # A trough matters only if it might break a pass in two.
    peaking = (climb0 > 0) & (climb1 <= 0)
    turning = np.flatnonzero(peaking | ((climb0 <= 0) & (climb1 > 0) & seen0 & seen1))
    coefficients, turn_up = relative(turning), up.take(turning, axis=1)
    turn = _turning_points(coefficients, turn_up, climb0[turning], climb1[turning])
    offset = polynomial(coefficients, turn)
    # A cell that does not turn is one piece, as if it turned at its end.
    split, clear_split = np.ones(len(cell)), clear1.copy()
    split[turning], clear_split[turning] = turn, dot(offset, turn_up) - sine[turning] * norm(offset)
    seen_split = clear_split > 0

    crossed, late = np.divmod(np.flatnonzero(np.stack([seen0 != seen_split, seen_split != seen1], axis=1)), 2)
    low, high = np.where(late, split[crossed], 0.0), np.where(late, 1.0, split[crossed])
    clear_low = np.where(late, clear_split[crossed], clear0[crossed])
    clear_high = np.where(late, clear1[crossed], clear_split[crossed])
    rising = clear_high > 0
    sign = np.where(rising, 1.0, -1.0)
    coefficients = relative(crossed)
    parameters = (
        coefficients,
        derivative(coefficients),
        up.take(crossed, axis=1) * sign,
        sine[crossed] * sign,
    )
    guess = low + (high - low) * clear_low / (clear_low - clear_high)
    crossing = cell[crossed] + rising_roots(_clearance, parameters, low, high, guess)

    def edges(chosen: Indices, places: Floats, under_way: Indices, shift: int) -> tuple[Indices, Floats]:
        order = np.argsort(np.concatenate([2 * chosen + 1, 2 * (under_way + shift)]), kind="stable")
        rows = np.concatenate([chosen, under_way])[order]
        return site[rows], np.concatenate([places, cell[under_way] + shift])[order]

    boundary = np.zeros(ephemeris.cells, dtype=bool)
    boundary[ephemeris.first_cell] = boundary[ephemeris.closing_cell] = True
    span_site, rise = edges(crossed[rising], crossing[rising], np.flatnonzero(seen0 & boundary[cell]), 0)
    _, set_ = edges(crossed[~rising], crossing[~rising], np.flatnonzero(seen1 & boundary[cell + 1]), 1)
    peaks = np.flatnonzero(peaking & seen_split)
    return Spans(span_site, rise, set_), Peaks(site[peaks], cell[peaks] + split[peaks])


def _turning_points(coefficients: Floats, up: Floats, climb0: Floats, climb1: Floats) -> Floats:
    velocity = derivative(coefficients)
    parameters = (coefficients, velocity, derivative(velocity), up * np.where(climb0 > 0, -1.0, 1.0))
    return rising_roots(
        _climb, parameters, np.zeros(len(climb0)), np.ones(len(climb0)), climb0 / (climb0 - climb1)
    )


def _climb(x: Floats, path: Floats, rate: Floats, bend: Floats, up: Floats) -> tuple[Floats, Floats]:
    """The rate of the elevation's sine, times range cubed. Unlike that rate, it is tame overhead."""
    position, velocity, acceleration = polynomial(path, x), polynomial(rate, x), polynomial(bend, x)
    height, lift = dot(position, up), dot(velocity, up)
    range2, receding = dot(position, position), dot(position, velocity)
    receding_rate = dot(velocity, velocity) + dot(position, acceleration)
    slope = dot(acceleration, up) * range2 + lift * receding - height * receding_rate
    return lift * range2 - height * receding, slope


def _clearance(x: Floats, path: Floats, rate: Floats, up: Floats, sine: Floats) -> tuple[Floats, Floats]:
    """The height in km above the cone of the lowest elevation."""
    position, velocity = polynomial(path, x), polynomial(rate, x)
    range_km = norm(position)
    return dot(position, up) - sine * range_km, dot(velocity, up) - sine * dot(position, velocity) / range_km
