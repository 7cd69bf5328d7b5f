"""Earth-fixed paths as chains of quintic polynomials, within about a metre of SGP4.

SGP4 is the dearest part of the search, so it runs only once a cell, about 13 times an orbit. Each cell's
polynomial is drawn through the sixteen nearest of those positions. Where that is not good enough (a sharp
perigee, a jump in SGP4, a decay nearby) SGP4 is sampled inside the cell instead. SGP4's velocities are
not used: they are not quite the derivative of its positions.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import as_strided

from satcom.orbit import earth
from satcom.orbit.arrays import Floats, Indices, dot
from satcom.orbit.elements.element_set import ElementSet
from satcom.orbit.propagation import sgp4_states

_TERMS = 6
_STENCIL = 16
_LEAD = _STENCIL // 2 - 1
_CELL_RAD = 0.52
_LONGEST_CELL_S = 1200.0
_TOLERANCE_KM = 0.001
# Larger matrix products wake the BLAS threads, which then cost more than they save.
_BLOCK_CELLS = 1024

# Chebyshev-Lobatto points include both ends, so neighbouring cells meet exactly.
_KNOTS = (1 - np.cos(np.linspace(0, math.pi, _TERMS))) / 2
_FROM_KNOTS = np.linalg.inv(np.vander(_KNOTS, increasing=True))


def _lagrange_weights(fraction: float) -> list[float]:
    nodes = range(-_LEAD, _STENCIL - _LEAD)
    return [
        math.prod((fraction - other) / (node - other) for other in nodes if other != node) for node in nodes
    ]


_CELL_WEIGHTS = _FROM_KNOTS @ np.array([[*_lagrange_weights(knot), 0.0] for knot in _KNOTS])
# The next term of the interpolation series, at mid-cell, estimates its error.
_ERROR_WEIGHTS = np.array([(-1.0) ** k * math.comb(_STENCIL, k) for k in range(_STENCIL + 1)]) * (
    math.prod(abs(0.5 - node) for node in range(-_LEAD, _STENCIL - _LEAD)) / math.factorial(_STENCIL)
)
_FROM_STENCIL = np.vstack([_CELL_WEIGHTS, _ERROR_WEIGHTS])


@dataclass(frozen=True, eq=False)
class Path:
    """One satellite's cells, as coefficients by power, axis and cell, over fractions from 0 to 1.

    One more cell closes the path. It only holds the last position and velocity.
    """

    satellite: int
    start_s: float
    end_s: float
    coefficients: Floats


def trace(satellite: int, elements: ElementSet, start_s: float, end_s: float) -> Path:
    cells = math.ceil((end_s - start_s) / _cell_s(elements))
    satrec = elements.to_satrec()
    times, cosine, sine = _grid(start_s, end_s, cells)
    nodes = earth.turn(sgp4_states(satrec, times + (start_s - elements.epoch_s))[0], cosine, sine)
    coefficients = np.zeros((_TERMS, 3, cells + 1))
    error = np.empty(cells)
    stencils = as_strided(
        nodes, (3, _STENCIL + 1, cells), (*nodes.strides, nodes.strides[1]), writeable=False
    )
    for first in range(0, cells, _BLOCK_CELLS):
        block = slice(first, min(first + _BLOCK_CELLS, cells))
        fitted = (_FROM_STENCIL @ stencils[:, :, block].copy()).transpose(1, 0, 2)
        coefficients[:, :, block], error[block] = fitted[:-1], dot(fitted[-1], fitted[-1])

    step_s = (end_s - start_s) / cells
    if len(rough := np.flatnonzero(~(error < _TOLERANCE_KM**2))):
        offsets = ((rough[:, None] + _KNOTS) * step_s).ravel()
        inertial = sgp4_states(satrec, offsets + (start_s - elements.epoch_s))[0]
        knots = earth.to_earth_fixed(inertial, start_s + offsets).reshape(3, -1, _TERMS)
        coefficients[:, :, rough] = np.einsum("pk,ack->pac", _FROM_KNOTS, knots)
        if np.isnan(knots).any():
            # An error too brief for `failure_s` to see still ends the path.
            cells = int(np.isnan(coefficients[0, 0]).argmax())
            coefficients, end_s = coefficients[:, :, : cells + 1], start_s + cells * step_s
            coefficients[:, :, -1] = 0
    if cells:
        coefficients[0, :, -1] = coefficients[:, :, -2].sum(axis=0)
        coefficients[1, :, -1] = np.arange(_TERMS) @ coefficients[:, :, -2]
    return Path(satellite, start_s, end_s, coefficients)


def _cell_s(elements: ElementSet) -> float:
    """Short enough that elevation turns at most once in a cell, even at perigee."""
    e = elements.eccentricity
    perigee_rad_s = math.tau / elements.period_s * math.sqrt((1 + e) / (1 - e) ** 3)
    # No satellite above the ground turns faster than this, whatever its perigee.
    perigee_rad_s = min(perigee_rad_s, 1.8e-3)
    cell_s = min(_CELL_RAD / (perigee_rad_s + earth.ROTATION_RAD_S), _LONGEST_CELL_S)
    # Rounded so that similar orbits share a grid.
    return cell_s // 20 * 20


@lru_cache(maxsize=8)
def _grid(start_s: float, end_s: float, cells: int) -> tuple[Floats, Floats, Floats]:
    """Times after the start, reaching past both ends, with the cosine and sine of the Earth's angle."""
    times = np.arange(-_LEAD, cells + _STENCIL - _LEAD, dtype=np.float64) * ((end_s - start_s) / cells)
    angle = earth.sidereal_angle_rad(start_s + times)
    return times, np.cos(angle), np.sin(angle)


@dataclass(frozen=True, eq=False)
class Ephemeris:
    """Several paths end to end, so that one array operation serves them all.

    A *place* along it is a cell's index plus a fraction.
    """

    coefficients: Floats
    satellite: Indices
    first_cell: Indices
    closing_cell: Indices
    start_s: Floats
    end_s: Floats

    @classmethod
    def join(cls, paths: Sequence[Path]) -> Self:
        lengths = np.array([path.coefficients.shape[2] for path in paths])
        ends = np.cumsum(lengths)
        return cls(
            np.concatenate([path.coefficients for path in paths], axis=2),
            np.array([path.satellite for path in paths]),
            ends - lengths,
            ends - 1,
            np.array([path.start_s for path in paths]),
            np.array([path.end_s for path in paths]),
        )

    @property
    def cells(self) -> int:
        return int(self.coefficients.shape[2])

    def path_of(self, place: Floats) -> Indices:
        return np.searchsorted(self.first_cell, place, side="right") - 1

    def time_s(self, place: Floats, path: Indices) -> Floats:
        first = self.first_cell[path]
        done = (place - first) / (self.closing_cell[path] - first)
        times: Floats = self.start_s[path] + done * (self.end_s - self.start_s)[path]
        return times

    def position_km(self, place: Floats) -> Floats:
        cell = place.astype(np.intp)
        return polynomial(self.coefficients.take(cell, axis=2), place - cell)


def polynomial(coefficients: Floats, fraction: Floats) -> Floats:
    value: Floats = coefficients[-1] * fraction
    for coefficient in coefficients[-2:0:-1]:
        value += coefficient
        value *= fraction
    value += coefficients[0]
    return value


def derivative(coefficients: Floats) -> Floats:
    return coefficients[1:] * np.arange(1.0, len(coefficients))[:, None, None]
