"""Cuts spans to a site's horizon. An obstacle in mid-pass leaves two passes."""

import numpy as np

from satcom.orbit.arrays import Flags, Floats, Indices, runs
from satcom.orbit.earth import azimuth_elevation_deg
from satcom.orbit.finder.ephemeris import Ephemeris
from satcom.orbit.sites import Site

_SAMPLES_PER_CELL = 256
_BATCH_CELLS = 256
_BISECTIONS = 14


def cut_to_horizon(
    ephemeris: Ephemeris, site: Site, rise: Floats, set_: Floats, peaks: Floats
) -> tuple[Floats, Floats]:
    """The parts of one site's spans that clear its horizon, as new rises and sets."""
    batch = np.cumsum(set_ - rise) // _BATCH_CELLS
    starts = np.flatnonzero(np.diff(batch)) + 1
    sky = _Sky(ephemeris, site)
    parts = [
        sky.cut(*ends, peaks) for ends in zip(np.split(rise, starts), np.split(set_, starts), strict=True)
    ]
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


class _Sky:
    def __init__(self, ephemeris: Ephemeris, site: Site) -> None:
        self._ephemeris = ephemeris
        self._site = site
        corners = np.unique([azimuth % 360 for azimuth, _ in site.horizon])
        self._corners = np.concatenate([corners - 360, corners, corners + 360])

    def cut(self, rise: Floats, set_: Floats, peaks: Floats) -> tuple[Floats, Floats]:
        span, place = self._samples(rise, set_, peaks)
        clear = self._is_clear(place)
        first = np.concatenate([[True], span[1:] != span[:-1]])
        last = np.concatenate([first[1:], [True]])
        change = np.flatnonzero((clear[:-1] != clear[1:]) & ~last[:-1])
        before, after = place[change], place[change + 1]
        for _ in range(_BISECTIONS):
            middle = (before + after) / 2
            unchanged = self._is_clear(middle) == clear[change]
            before, after = np.where(unchanged, middle, before), np.where(unchanged, after, middle)
        rises = np.concatenate([place[first & clear], after[~clear[change]]])
        sets = np.concatenate([place[last & clear], before[clear[change]]])
        return np.sort(rises), np.sort(sets)

    def _samples(self, rise: Floats, set_: Floats, peaks: Floats) -> tuple[Indices, Floats]:
        """A fine grid, the peaks, and both sides of each corner, so that no thin mast or gap is missed."""
        counts = np.ceil((set_ - rise) * _SAMPLES_PER_CELL).astype(np.intp) + 2
        span, step = runs(counts)
        place = rise[span] + (set_ - rise)[span] * (step / (counts[span] - 1))
        place[np.cumsum(counts) - 1] = set_
        azimuth = self._direction_deg(place)[0]
        swing = np.where(span[1:] == span[:-1], (np.diff(azimuth) + 180) % 360 - 180, 0)
        ends = np.searchsorted(self._corners, [azimuth[:-1], azimuth[:-1] + swing])
        sample, nth = runs(np.abs(ends[1] - ends[0]))
        corner = self._corners[ends.min(axis=0)[sample] + nth]
        before, after = place[sample], place[sample + 1]
        for _ in range(_BISECTIONS):
            middle = (before + after) / 2
            short = ((self._direction_deg(middle)[0] - corner + 180) % 360 - 180) * swing[sample] < 0
            before, after = np.where(short, middle, before), np.where(short, after, middle)
        peaks = peaks[(peaks > rise[0]) & (peaks < set_[-1])]
        place = np.sort(np.concatenate([place, before, after, peaks]))
        return np.searchsorted(rise, place, side="right") - 1, place

    def _direction_deg(self, place: Floats) -> tuple[Floats, Floats]:
        offset = self._ephemeris.position_km(place) - self._site.position_km[:, None]
        return azimuth_elevation_deg(np.einsum("ab,bn->an", self._site.axes, offset))

    def _is_clear(self, place: Floats) -> Flags:
        azimuth, elevation = self._direction_deg(place)
        return elevation > self._site.mask_deg(azimuth)
