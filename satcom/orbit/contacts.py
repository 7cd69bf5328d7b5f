"""The parameters of each pass beyond its times: range, motion, orbit number and light."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from satcom.orbit.arrays import Floats, Indices, dot, norm, runs
from satcom.orbit.earth import DAY_S, MU_KM3_S2
from satcom.orbit.elements.element_set import ElementSet
from satcom.orbit.finder.passes import Pass
from satcom.orbit.geometry import look
from satcom.orbit.propagation import as_times, propagate
from satcom.orbit.sites import Site
from satcom.orbit.sun import daylight, shadow_depth_km

_SHADOW_STEP_S = 20.0
# Catalogues put the epoch at the node, to within rounding, and number the orbit that starts there.
_AT_NODE_TURNS = 0.002


class PassDetails(NamedTuple):
    """The orbit number is that at AOS, and daylight is the site's at TCA.

    `doppler_hz`, `path_loss_db` and `delay_ms` turn the ranges and rates into figures for any frequency.
    """

    aos_range_km: float
    tca_range_km: float
    los_range_km: float
    aos_range_rate_km_s: float
    los_range_rate_km_s: float
    orbit_number: int
    sunlit_fraction: float
    daylight: bool


def pass_details(
    element_sets: Sequence[ElementSet], sites: Sequence[Site], passes: Sequence[Pass]
) -> list[PassDetails]:
    """The details of each of `passes`, which `find_passes` found for these sets and sites."""
    groups: dict[tuple[int, int], list[tuple[float, ...]]] = defaultdict(list)
    for index, one in enumerate(passes):
        groups[one.satellite, one.site].append((index, one.aos_s, one.tca_s, one.los_s))
    details: dict[int, PassDetails] = {}
    for (satellite, site), rows in groups.items():
        elements = element_sets[satellite]
        indexes, aos, tca, los = np.array(rows).T
        seen = look(elements, sites[site], [aos, tca, los])
        columns = (
            *seen.range_km.reshape(3, -1),
            *seen.range_rate_km_s.reshape(3, -1)[::2],
            orbit_number(elements, aos),
            _sunlit_fraction(elements, aos, los),
            daylight(sites[site], tca),
        )
        for index, *values in zip(indexes, *(column.tolist() for column in columns), strict=True):
            details[int(index)] = PassDetails(*values)
    return [details[index] for index in range(len(passes))]


def orbit_number(elements: ElementSet, times_s: ArrayLike) -> Indices:
    """The revolution under way at each time. It goes up by one at each ascending node."""
    times = np.append(as_times(times_s), elements.epoch_s)
    position, velocity = propagate(elements, times)
    momentum = np.cross(position, velocity, axis=0)
    toward_node = position[1] * momentum[0] - position[0] * momentum[1]
    phase = np.arctan2(position[2] * norm(momentum), toward_node) / math.tau

    # The position gives the fraction of a turn exactly; the mean motion need only count whole turns.
    satrec = elements.to_satrec()
    days = (times - elements.epoch_s) / DAY_S
    turns = days * ((satrec.mdot + satrec.argpdot) * DAY_S / 60 / math.tau + elements.mean_motion_dot * days)
    turns += _equation_of_centre_rad(position, velocity) / math.tau
    turns += (phase[-1] + _AT_NODE_TURNS) % 1 - _AT_NODE_TURNS - turns[-1]
    completed: Indices = np.floor(np.round(turns - phase) + phase).astype(np.intp)
    return elements.revolution_number + completed[:-1]


def _equation_of_centre_rad(position: Floats, velocity: Floats) -> Floats:
    """The true anomaly less the mean anomaly."""
    radius = norm(position)
    axis = 1 / (2 / radius - dot(velocity, velocity) / MU_KM3_S2)
    e_sin, e_cos = dot(position, velocity) / np.sqrt(MU_KM3_S2 * np.abs(axis)), 1 - radius / axis
    angle: Floats = e_sin + 2 * np.arctan2(e_sin, 1 + np.sqrt(np.abs(1 - e_sin**2 - e_cos**2)) - e_cos)
    return angle


def _sunlit_fraction(elements: ElementSet, aos_s: Floats, los_s: Floats) -> Floats:
    steps = ((los_s - aos_s) // _SHADOW_STEP_S).astype(np.intp) + 1
    which, step = runs(steps + 1)
    depth = shadow_depth_km(elements, aos_s[which] + (los_s - aos_s)[which] * (step / steps[which]))
    # The depth is nearly linear over a step, which places the shadow's edge within it.
    light, size = np.maximum(-depth, 0), np.abs(depth)
    lit = (light[:-1] + light[1:]) / (size[:-1] + size[1:])
    fraction: Floats = np.bincount(which[1:], lit * (step[1:] > 0)) / steps
    return fraction
