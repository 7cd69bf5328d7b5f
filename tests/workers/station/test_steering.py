import json

import numpy as np
import pytest

from satcom.orbit import look
from satcom.orbit.rotator import Axis, Rotator, plan_path
from satcom.times import format_time
from tests.workers.station.slewing import OFF_DEG, fly, least_lost_s, seeded_pass, tracking_of
from workers.station.specs import RotatorSpec
from workers.station.steering import Steering

G5500 = RotatorSpec(protocol="simulated")


@pytest.mark.parametrize("offset_deg", [0, 180])
def test_a_g5500_is_in_place_at_aos_stays_on_the_satellite_and_parks(offset_deg):
    spec = G5500.model_copy(update={"azimuth_offset_deg": offset_deg, "park_deg": (100, 20)})
    for seed in range(20):
        errors_deg, end = fly(spec, *seeded_pass(seed))
        assert errors_deg.max() < OFF_DEG and end == (100, 20), seed


@pytest.mark.parametrize("azimuth", [Axis(0, 360, 6.2), Axis(-180, 180, 6.2)])
def test_a_rotator_that_must_unwind_keeps_its_limits_and_loses_little_more_than_it_must(azimuth):
    rotator, losses = Rotator(azimuth, Axis(0, 90, 2.7)), []
    for seed in range(20):
        elements, site, found = seeded_pass(seed)
        path = plan_path(rotator, elements, site, found.aos_s, found.los_s)
        for axis, angles in ((azimuth, path.azimuth_deg), (rotator.elevation, path.elevation_deg)):
            assert axis.lowest_deg <= angles.min() and angles.max() <= axis.highest_deg
            assert np.abs(np.diff(angles)).max() <= axis.rate_deg_s + 1e-9
        seen = look(elements, site, path.times_s)
        losses.append(
            (rotator.error_deg(path.at(path.times_s), (seen.azimuth_deg, seen.elevation_deg)) > OFF_DEG).sum()
        )
        assert losses[-1] <= least_lost_s(azimuth, seen) + 3, seed
    assert max(losses) > 30


def test_a_stalled_rotator_is_stopped_once_and_tried_again_at_the_next_pass():
    elements, site, found = seeded_pass(1)
    steering, tracking = Steering(G5500), tracking_of(elements, site, found)
    orders = [steering.step(tracking, (200, 0), now) for now in np.arange(found.aos_s, found.los_s + 100)]
    assert (
        orders.count("stop") == 1
        and not any(orders[orders.index("stop") + 1 :])
        and "stalled" in steering.stall
    )
    later = tracking_of(elements, site, found._replace(aos_s=found.aos_s + 9000, los_s=found.los_s + 9000))
    assert isinstance(steering.step(later, (200, 0), found.aos_s + 8990), tuple)


def test_a_wide_dead_band_spares_the_relays():
    elements, site, found = seeded_pass(2)

    def orders(band_deg):
        steering, position, count = Steering(G5500.model_copy(update={"dead_band_deg": band_deg})), (0, 0), 0
        tracking = tracking_of(elements, site, found)
        for now in np.arange(found.aos_s - 100, found.los_s):
            order = steering.step(tracking, position, now)
            position, count = order or position, count + bool(order)
        return count

    assert orders(4) < orders(0.5) / 3


def test_track_prints_the_plan_each_second(groundseg, tmp_path):
    elements, site, found = seeded_pass(3)
    (tmp_path / "sat.json").write_text(json.dumps([elements.to_omm()]))
    window = [f"--start={format_time(found.aos_s - 600)}", f"--end={format_time(found.aos_s + 80_000)}"]
    command = ["track", tmp_path / "sat.json", f"--site={site.latitude_deg},{site.longitude_deg}", *window]
    rows = json.loads(groundseg(*command, "--az-range=-180,180", "--el-range=0,180", "--format=json").stdout)
    assert abs(len(rows) - found.duration_s) < 1 and max(row["error_deg"] for row in rows) < OFF_DEG
    assert all(-180 <= row["azimuth_deg"] <= 180 for row in rows)
    refused = groundseg(*command, "--az-range=360,0")
    assert refused.returncode == 2 and "lowest angle and then the highest" in refused.stderr
