import json
import random
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from satcom.errors import InputError
from satcom.orbit import (
    PropagationError,
    Site,
    elements_from_keplerian,
    elements_over,
    failure_s,
    find_passes,
    look,
    parse_elements,
    read_elements,
)
from satcom.times import parse_time

NOW = parse_time("2026-04-27")
DAY = 86400


def turn(a, b):
    return abs((a - b + 180) % 360 - 180)


def test_every_true_pass_is_found_and_none_invented(shared_data):
    cases = json.loads((shared_data / "passes/truth.json").read_text())["cases"]
    assert len(cases) >= 13
    for case in cases:
        place = case["station"]
        site = Site(place["lat_deg"], place["lon_deg"], place["alt_m"], case["min_elevation_deg"])
        sets = parse_elements("\n".join(case["tle"])).sets
        found = find_passes(sets, [site], parse_time(case["start"]), parse_time(case["end"]))
        assert len(found) == len(case["passes"]), case["id"]
        for ours, true in zip(found, case["passes"], strict=True):
            assert abs(ours.aos_s - parse_time(true["aos"])) < 0.02, case["id"]
            assert abs(ours.los_s - parse_time(true["los"])) < 0.02, case["id"]
            assert abs(ours.tca_s - parse_time(true["tca"])) <= true["tca_tolerance_s"]
            assert abs(ours.max_elevation_deg - true["max_elevation_deg"]) < 0.001
            assert turn(ours.aos_azimuth_deg, true["aos_azimuth_deg"]) < 0.01
            assert turn(ours.los_azimuth_deg, true["los_azimuth_deg"]) < 0.01
            assert (ours.aos_clipped, ours.los_clipped) == (true["aos_clipped"], true["los_clipped"])
        if "first_sgp4_error" in case:
            assert abs(found.failures[0] - parse_time(case["first_sgp4_error"])) <= 1
        else:
            assert not found.failures


def random_case(seed):
    draw = random.Random(seed)
    perigee_km = draw.choice(
        [draw.uniform(220, 2000), draw.uniform(220, 2000), draw.uniform(2000, 36000), 35786]
    )
    eccentricity = draw.choice([0, draw.uniform(0, 0.02), draw.uniform(0, 0.3), draw.uniform(0.5, 0.85)])
    elements = elements_from_keplerian(
        epoch_s=NOW + draw.uniform(-3, 3) * DAY,
        semi_major_axis_km=(6378 + perigee_km) / (1 - eccentricity),
        eccentricity=eccentricity,
        inclination_deg=draw.choice([draw.uniform(0, 175), draw.uniform(0, 175), 63.4, 0.05, 90]),
        raan_deg=draw.uniform(0, 360),
        argument_of_perigee_deg=draw.uniform(0, 360),
        mean_anomaly_deg=draw.uniform(0, 360),
        bstar=draw.uniform(0, 2e-4),
    )
    sites = [
        Site(
            draw.choice([draw.uniform(-90, 90), draw.uniform(-60, 60), draw.choice([-90, 0, 90])]),
            draw.uniform(-180, 180),
            draw.uniform(0, 4000),
            draw.choice([0, 0, draw.uniform(-3, 15), draw.uniform(15, 70)]),
            [(draw.uniform(0, 360), draw.uniform(0, 35)) for _ in range(draw.choice([0, 0, 9]))],
        )
        for _ in range(3)
    ]
    return elements, sites


def assert_matches_scan(elements, site, passes, times):
    """Each moment of a brute-force scan is in a pass just when the satellite is in view."""

    def clearance(times):
        seen = look(elements, site, times)
        return seen.elevation_deg - site.mask_deg(seen.azimuth_deg), seen.elevation_deg

    clear, elevation = clearance(times)
    unexplained = clear > 0
    for one in passes:
        inside = (times > one.aos_s + 0.1) & (times < one.los_s - 0.1)
        assert (clear[inside] > 0).all()
        assert elevation[inside].max(initial=-90) < one.max_elevation_deg + 0.001
        unexplained[(times > one.aos_s - 0.1) & (times < one.los_s + 0.1)] = False
        step = min(0.1, one.duration_s / 2)
        edges, peak = clearance(
            [one.aos_s - 0.1, one.aos_s + step, one.los_s - step, one.los_s + 0.1, one.tca_s]
        )
        assert one.aos_clipped or edges[0] < 0 < edges[1]
        assert one.los_clipped or edges[3] < 0 < edges[2]
        assert peak[4] == pytest.approx(one.max_elevation_deg, abs=0.001)
    assert not unexplained.any()


@pytest.mark.parametrize("seed", range(60))
def test_random_orbits_match_a_brute_force_scan(seed):
    elements, sites = random_case(seed)
    found = find_passes([elements], sites, NOW, NOW + DAY)
    times = np.arange(NOW, min(NOW + DAY, found.failures.get(0, np.inf)), 2.0)
    for index, site in enumerate(sites):
        assert_matches_scan(elements, site, [one for one in found if one.site == index], times)


def test_a_graze_of_a_second_is_found(funcube):
    start = funcube.epoch_s
    for plain in find_passes([funcube], [Site(41.38, 2.11)], start, start + DAY):
        mask = look(funcube, Site(41.38, 2.11), plain.tca_s + 0.5).elevation_deg[0]
        (graze,) = find_passes([funcube], [Site(41.38, 2.11, 0, mask)], plain.aos_s, plain.los_s)
        assert graze.duration_s == pytest.approx(1, abs=0.3)


def test_a_thin_mast_cuts_a_pass_in_two():
    elements = elements_over(48, 10, NOW)
    open_sky = Site(48, 0)
    (whole,) = find_passes([elements], [open_sky], NOW - 900, NOW + 900)
    mast = replace(open_sky, horizon=[(80, 0), (80, 85), (80.05, 85), (80.05, 0)])
    before, after = find_passes([elements], [mast], NOW - 900, NOW + 900)
    assert (before.aos_s, after.los_s) == pytest.approx((whole.aos_s, whole.los_s), abs=0.01)
    edges = look(elements, mast, [before.los_s, after.aos_s]).azimuth_deg
    assert sorted(edges) == pytest.approx([80, 80.05], abs=0.002)


def test_many_at_once_equal_each_alone(shared_data):
    sets = read_elements(shared_data / "elements/amateur.tle").sets
    sites = [Site(latitude, latitude * 2, 0, abs(latitude) / 8) for latitude in range(-80, 81, 8)]
    together = find_passes(sets, sites, NOW, NOW + DAY)
    assert [one.aos_s for one in together] == sorted(one.aos_s for one in together)
    for satellite, site in [(0, 0), (1, 20), (50, 7), (len(sets) - 1, 19)]:
        alone = find_passes([sets[satellite]], [sites[site]], NOW, NOW + DAY)
        ours = [one[2:] for one in together if one[:2] == (satellite, site)]
        assert np.array(ours) == pytest.approx(np.array([one[2:] for one in alone]), abs=1e-3)


def test_nothing_counts_after_decay_though_sgp4_recovers(shared_data):
    recovered = 0
    for elements in read_elements(shared_data / "elements/decaying.tle").sets:
        if (decay_s := failure_s(elements, NOW + 100 * DAY)) is None:
            continue
        satrec = elements.to_satrec()
        minutes = (decay_s - elements.epoch_s) / 60
        assert [satrec.sgp4_tsince(minutes + offset)[0] > 0 for offset in (-0.01, 0.01)] == [False, True]
        later_s = elements.epoch_s + 8 * (decay_s - elements.epoch_s)
        recovered += satrec.sgp4_tsince(8 * minutes)[0] == 0
        assert not find_passes([elements], [Site(0, 0)], later_s, later_s + DAY)
        with pytest.raises(PropagationError, match="has decayed"):
            look(elements, Site(0, 0), later_s)
    assert recovered


def test_a_window_inside_a_pass_is_clipped_at_both_ends():
    (one,) = find_passes([elements_over(10, 20, NOW)], [Site(10, 20)], NOW - 0.5, NOW + 0.5)
    assert (one.aos_s, one.los_s, one.aos_clipped, one.los_clipped) == (NOW - 0.5, NOW + 0.5, True, True)
    assert one.max_elevation_deg > 89.9


def test_no_satellites_or_no_sites_give_no_passes(funcube):
    assert (
        len(find_passes([], [Site(0, 0)], NOW, NOW + DAY))
        == len(find_passes([funcube], [], NOW, NOW + DAY))
        == 0
    )


@pytest.mark.parametrize(
    ("sites", "end_s", "cause"),
    [
        (1, NOW, "not after"),
        (1, NOW + 400 * DAY, "limit is 366"),
        (1, float("nan"), "years"),
        (4000, NOW + 300 * DAY, "in parts"),
    ],
)
def test_searches_past_the_limits_are_refused(funcube, sites, end_s, cause):
    with pytest.raises(InputError, match=cause):
        find_passes([funcube], [Site(0, 0)] * sites, NOW, end_s)


def test_predicting_loads_nothing_heavy():
    program = (
        "import sys; from satcom.orbit import *; "
        "find_passes([elements_over(0, 0, 1.8e9)], [Site(0, 0)], 1.8e9, 1.8e9 + 600); "
        "print({'scipy', 'numba', 'skyfield', 'icalendar', 'pydantic', 'django'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
