import json
from datetime import datetime, timedelta

import pytest
import yaml

from satcom.orbit import doppler_hz

BASE = "/api/v1/satellites/demosat"


def test_a_pass_has_the_parameters_that_the_command_line_gives(api, flying, groundseg, tmp_path, as_omm, now):
    (tmp_path / "sat.json").write_text(as_omm(flying.elements.first().element_set))
    window = ["--start", now.isoformat(), "--end", (now + timedelta(hours=2)).isoformat()]
    options = ["--site=38.7,-9.3", "--frequency=437.5e6", "--format=json"]
    expected = json.loads(groundseg("predict", tmp_path / "sat.json", *window, *options).stdout)[0]
    found = api().get(f"{BASE}/passes/").json()["results"][0]
    assert [link["direction"] for link in found["links"]] == ["downlink", "uplink", "downlink"]
    found |= found["links"][0]
    for key in expected.keys() - {
        "satellite",
        "norad_id",
        "site",
        "aos",
        "tca",
        "los",
        "aos_clipped",
        "los_clipped",
    }:
        assert found[key] == pytest.approx(expected[key], abs=0.2), key
    track = api().get(f"/api/v1/passes/{found['id']}/track/").json()["results"]
    assert doppler_hz(437.5e6, track[0]["range_rate_km_s"]) == pytest.approx(found["aos_doppler_hz"], abs=2)


def test_the_public_can_ask_for_the_track_the_footprint_and_their_own_passes(api, flying, now):
    overhead = now + timedelta(minutes=60)
    position = api().get(f"{BASE}/position/", {"time": overhead}).json()
    assert (position["latitude_deg"], position["longitude_deg"]) == pytest.approx((38.7, -9.3), abs=0.05)
    assert position["footprint_radius_km"] == pytest.approx(2560, abs=40)
    track = api().get(f"{BASE}/track/", {"start": overhead, "points": 1441}).json()["results"]
    dark = api().get(f"{BASE}/eclipses/", {"start": overhead}).json()["results"]
    assert all(one["sunlit"] != any(e["start"] <= one["time"] <= e["end"] for e in dark) for one in track)
    own = api().get(f"{BASE}/predict/", {"site": "IM58iq", "min_elevation_deg": 10}).json()["results"]
    assert abs(datetime.fromisoformat(own[0]["tca"]) - overhead) < timedelta(seconds=5)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"site": "north pole"}, "site"),
        ({"site": "0,0", "end": "2190-01-01T00:00Z"}, "limit"),
        ({"site": "0,0", "start": "2026-01-01T00:00Z", "end": "2026-03-01T00:00Z"}, "31 days"),
        ({"site": "0,0", "start": "9999-12-31T00:00Z"}, "1957 to 2199"),
    ],
)
def test_a_bad_question_is_refused(api, flying, query, cause):
    answer = api().get(f"{BASE}/predict/", query)
    assert answer.status_code == 400 and cause in answer.json()["detail"]


def test_sunrise_and_sunset_at_a_station_given_by_locator(admin, api):
    admin.post("/api/v1/stations/", {"slug": "bcn", "name": "Barcelona", "site": "JN11bj"})
    sun = api().get("/api/v1/stations/bcn/sun/", {"start": "2018-11-03T00:00Z"}).json()
    for found, almanac in ((sun["sunrises"], "06:25"), (sun["sunsets"], "16:44")):
        miss = datetime.fromisoformat(found[0]) - datetime.fromisoformat(f"2018-11-03T{almanac}Z")
        assert abs(miss) < timedelta(seconds=90)


@pytest.fixture
def example(examples):
    return yaml.safe_load((examples / "link-budget-cubesat.yaml").read_text())["links"]


def test_stored_equipment_gives_a_budget_along_the_pass_that_the_scheduler_uses(
    admin, flying, example, schedule
):
    url, down = f"/api/v1/passes/{flying.passes.first().pk}/budget/", example["telemetry"]
    assert "no transmitter on record" in admin.get(url).json()["results"][0]["lacking"]
    ground = {"name": "UHF Yagi", "lowest_hz": 435e6, "highest_hz": 438e6, "receiver": down["receiver"]}
    assert admin.post("/api/v1/stations/lisbon/equipment/", ground).status_code == 201
    assert admin.put(f"{BASE}/radios/uhf/", {"transmitter": {"power_w": 0.03}}).status_code == 200
    downlink, uplink, _ = admin.get(url).json()["results"]
    nominal, adverse, favourable = downlink["cases"]
    assert 0 < adverse["expected_bytes"] < nominal["expected_bytes"] < favourable["expected_bytes"]
    margins = [one["margin_db"] for one in nominal["margins"]]
    assert margins[0] < 0 < max(margins) == pytest.approx(nominal["at_peak"]["margin_db"], abs=0.1)
    assert uplink["cases"] == [] and uplink["lacking"]
    schedule()
    assert min(flying.passes.all(), key=lambda one: one.max_elevation_deg).reason == "no_link"
    assert flying.passes.first().booked


def test_mistakes_in_equipment_are_named(admin, satellite):
    assert (
        "did you mean 'power_w'"
        in admin.put(f"{BASE}/radios/uhf/", {"transmitter": {"power": 1}}).json()["detail"]
    )
    assert admin.put(f"{BASE}/radios/laser/", {}).status_code == 404


def test_the_calculator_agrees_with_the_command_line(admin, example, examples, groundseg):
    path = examples / "link-budget-cubesat.yaml"
    expected = json.loads(groundseg("link-budget", path, "--format=json").stdout)
    for body in ({"links": example}, {"file": path.read_text()}):
        assert admin.post("/api/v1/link-budget/", body).json()["results"] == expected
