"""Figures that other people published, from other programs."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from satcom.orbit import (
    Site,
    delay_ms,
    doppler_hz,
    find_passes,
    pass_details,
    path_loss_db,
    sunrises_and_sunsets,
)
from satcom.orbit.link import link_budget, read_links
from satcom.times import parse_time

# By Gpredict, for the UPC NanoSat Lab (2016).
FUNCUBE_PASSES = {
    "2016-06-24": "11:30:05-11:36:16 19:12:10-19:22:50 20:47:04-20:59:39 22:28:08-22:32:54",
    "2016-06-25": "08:34:32-08:47:25 10:10:52-10:23:20 19:30:35-19:42:13 21:06:25-21:18:36",
    "2016-06-26": "07:19:58-07:25:54 08:53:27-09:06:49",
}


def test_funcube_from_barcelona(funcube):
    table = [
        [parse_time(f"{day}T{clock}") for clock in span.split("-")]
        for day, spans in FUNCUBE_PASSES.items()
        for span in spans.split()
    ]
    found = find_passes([funcube], [Site(41.38, 2.11)], table[0][0] - 600, table[-1][1] + 600)
    assert np.array([(one.aos_s, one.los_s) for one in found]) == pytest.approx(np.array(table), abs=2)


def test_compass_from_tartu(compass):
    """M. Vellak, University of Tartu (2013)."""
    sites = [Site(58.3, 26.73, 59)]
    (one,) = find_passes([compass], sites, parse_time("2013-04-12T11:00"), parse_time("2013-04-12T12:00"))
    (details,) = pass_details([compass], sites, [one])
    assert one.aos_s == pytest.approx(parse_time("2013-04-12T11:22:33"), abs=5)
    assert one.los_s == pytest.approx(parse_time("2013-04-12T11:30:43"), abs=5)
    assert (one.aos_azimuth_deg, one.los_azimuth_deg) == pytest.approx((6.18, 286.10), abs=0.5)
    assert one.max_elevation_deg == pytest.approx(6.33, abs=0.1)
    rates = np.array([details.aos_range_rate_km_s, details.los_range_rate_km_s])
    assert doppler_hz(100e6, rates) == pytest.approx([1491, -1466], abs=15)
    ranges = np.array([details.aos_range_km, details.tca_range_km])
    assert ranges == pytest.approx([2875, 2257], abs=20)
    assert path_loss_db(100e6, ranges) == pytest.approx([141.61, 139.47], abs=0.2)
    assert delay_ms(details.aos_range_km) == pytest.approx(9.59, abs=0.5)
    assert (details.orbit_number, details.sunlit_fraction, details.daylight) == (26821, 1, True)


@pytest.mark.parametrize(
    ("site", "zone", "sunrise", "sunset"),
    [
        (Site(41.39, 2.17), "Europe/Madrid", "07:25", "17:44"),
        (Site(40.71, -74.01), "America/New_York", "07:29", "17:50"),
        (Site(-37.81, 144.96), "Australia/Melbourne", "06:12", "19:56"),
    ],
)
def test_sunrise_and_sunset(site, zone, sunrise, sunset):
    def local(clock):
        return datetime.fromisoformat(f"2018-11-03T{clock}").replace(tzinfo=ZoneInfo(zone)).timestamp()

    events = sunrises_and_sunsets(site, local("00:00"), local("23:59"))
    assert events.sunrises_s == pytest.approx([local(sunrise)], abs=60)
    assert events.sunsets_s == pytest.approx([local(sunset)], abs=60)


@pytest.mark.parametrize(
    ("name", "case", "path_db", "margin_db"),
    [
        ("VHF", "adverse", 145.83, 11.04),
        ("VHF", "favourable", 119.69, 58.37),
        ("VHF", "nominal", 132.76, 34.76),
        ("UHF", "adverse", 155.41, 9.92),
        ("UHF", "favourable", 129.19, 60.53),
        ("UHF", "nominal", 142.30, 35.32),
    ],
)
def test_granasat_downlink(examples, name, case, path_db, margin_db):
    """D. Aguilera, University of Granada (2015)."""
    budget = link_budget(read_links(examples / "link-budget.yaml")[name][case])
    assert (budget.path_loss_db, budget.margin_db) == pytest.approx((path_db, margin_db), abs=0.02)
