"""Finds the passes of many satellites over many sites, in batches small enough to stay in the cache."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcom.errors import InputError
from satcom.orbit.arrays import Floats
from satcom.orbit.earth import DAY_S
from satcom.orbit.elements.element_set import ElementSet
from satcom.orbit.finder.ephemeris import Ephemeris, Path, trace
from satcom.orbit.finder.horizon import cut_to_horizon
from satcom.orbit.finder.passes import PASS_DTYPE, Passes
from satcom.orbit.finder.visibility import Ground, Peaks, Spans, cones, find_spans
from satcom.orbit.limits import check_window
from satcom.orbit.propagation import failure_s
from satcom.orbit.sites import Site

MAX_SATELLITE_SITE_DAYS = 1_000_000
_BATCH_CELLS = 12_000
_BATCH_PAIRS = 200_000
# Times are given to the millisecond, and a pass must end after it begins.
_SHORTEST_PASS_S = 0.002


def find_passes(
    element_sets: Sequence[ElementSet], sites: Sequence[Site], start_s: float, end_s: float
) -> Passes:
    """Every pass of each satellite over each site, clipped to the window and sorted by AOS."""
    check_window(start_s, end_s)
    size = len(element_sets) * len(sites) * (end_s - start_s) / DAY_S
    if size > MAX_SATELLITE_SITE_DAYS:
        raise InputError(
            f"satellites × sites × days is {size:,.0f} and the limit is {MAX_SATELLITE_SITE_DAYS:,}; "
            "search in parts"
        )
    failures: dict[int, float] = {}
    tables = [np.empty(0, PASS_DTYPE)]
    if sites:
        ground = Ground.of(sites)
        for ephemeris in _batches(_paths(element_sets, start_s, end_s, failures)):
            tables.extend(_search(ephemeris, ground, sites))
    table = np.concatenate(tables)
    return Passes(table.take(np.lexsort((table["site"], table["satellite"], table["aos_s"]))), failures)


def _paths(
    element_sets: Sequence[ElementSet], start_s: float, end_s: float, failures: dict[int, float]
) -> Iterator[Path]:
    """Trace each satellite over the part of the window where SGP4 works, and note its `failures`."""
    for satellite, elements in enumerate(element_sets):
        first_s, last_s = start_s, end_s
        if start_s < elements.epoch_s and (failure := failure_s(elements, start_s)) is not None:
            first_s = failures[satellite] = failure
        if end_s > elements.epoch_s and (failure := failure_s(elements, end_s)) is not None:
            last_s = failures[satellite] = failure
        if first_s < last_s:
            path = trace(satellite, elements, first_s, last_s)
            if path.end_s < last_s:
                failures[satellite] = path.end_s
            if path.start_s < path.end_s:
                yield path


def _batches(paths: Iterator[Path]) -> Iterator[Ephemeris]:
    batch: list[Path] = []
    cells = 0
    for path in paths:
        batch.append(path)
        cells += path.coefficients.shape[2]
        if cells >= _BATCH_CELLS:
            yield Ephemeris.join(batch)
            batch, cells = [], 0
    if batch:
        yield Ephemeris.join(batch)


def _search(ephemeris: Ephemeris, ground: Ground, sites: Sequence[Site]) -> Iterator[NDArray[Any]]:
    near = cones(ephemeris, ground)
    width = max(1, _BATCH_PAIRS // ephemeris.cells)
    for first in range(0, len(sites), width):
        spans, peaks = find_spans(ephemeris, ground, near, slice(first, first + width))
        if any(site.horizon for site in sites[first : first + width]):
            spans = _apply_horizons(ephemeris, sites, spans, peaks)
        if len(spans.site):
            yield _tabulate(ephemeris, ground, spans, peaks)


def _apply_horizons(ephemeris: Ephemeris, sites: Sequence[Site], spans: Spans, peaks: Peaks) -> Spans:
    parts = []
    for site in np.unique(spans.site):
        rise, set_ = spans.rise[spans.site == site], spans.set[spans.site == site]
        if sites[site].horizon:
            rise, set_ = cut_to_horizon(ephemeris, sites[site], rise, set_, peaks.place[peaks.site == site])
        parts.append((np.full(len(rise), site), rise, set_))
    return Spans(*map(np.concatenate, zip(*parts, strict=True))) if parts else spans


def _tabulate(ephemeris: Ephemeris, ground: Ground, spans: Spans, peaks: Peaks) -> NDArray[Any]:
    table = np.empty(len(spans.site), PASS_DTYPE)
    table["aos_azimuth_deg"], aos_elevation = ground.direction_deg(ephemeris, spans.site, spans.rise)
    table["los_azimuth_deg"], los_elevation = ground.direction_deg(ephemeris, spans.site, spans.set)
    top = np.where(aos_elevation >= los_elevation, spans.rise, spans.set)
    table["max_elevation_deg"] = _raise_to_peaks(
        ephemeris, ground, spans, peaks, top, np.maximum(aos_elevation, los_elevation)
    )
    path = ephemeris.path_of(spans.rise)
    table["satellite"], table["site"] = ephemeris.satellite[path], spans.site
    for field, place in (("aos_s", spans.rise), ("tca_s", top), ("los_s", spans.set)):
        table[field] = ephemeris.time_s(place, path)
    table["aos_clipped"] = spans.rise == ephemeris.first_cell[path]
    table["los_clipped"] = spans.set == ephemeris.closing_cell[path]
    return table.compress(table["los_s"] - table["aos_s"] >= _SHORTEST_PASS_S)


def _raise_to_peaks(
    ephemeris: Ephemeris, ground: Ground, spans: Spans, peaks: Peaks, top: Floats, highest_deg: Floats
) -> Floats:
    """Move each span's `top`, and its elevation, to the highest peak inside it."""
    order = spans.site * ephemeris.cells + spans.rise
    span = np.searchsorted(order, peaks.site * ephemeris.cells + peaks.place, side="right") - 1
    inside = (span >= 0) & (spans.site[span] == peaks.site) & (peaks.place <= spans.set[span])
    span, place = span[inside], peaks.place[inside]
    elevation = ground.direction_deg(ephemeris, peaks.site[inside], place)[1]
    np.maximum.at(highest_deg, span, elevation)
    best = elevation == highest_deg[span]
    top[span[best]] = place[best]
    return highest_deg
