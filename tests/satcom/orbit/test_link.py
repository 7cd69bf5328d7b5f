import math

import numpy as np
import pytest

from satcom.errors import InputError
from satcom.orbit import Site, elements_over, find_passes
from satcom.orbit.link import Antenna, link_budget, link_cases, parse_links, pass_budget, slant_range_km
from satcom.orbit.link.terms import polarisation_loss_db
from satcom.orbit.scheduling import candidate_for

NOW = 1.8e9
LINK = {
    "frequency_hz": 1e9,
    "transmitter": {
        "power_w": 1,
        "chain": [{"length_m": 10, "loss_db_per_100m": 20}],
        "antenna": {"gain_dbi": 2},
    },
    "path": {"range_km": 1000, "atmosphere_loss_db": 0},
    "receiver": {
        "antenna": {"gain_dbi": 10},
        "noise_figure_db": 10 * math.log10(2),
        "antenna_temperature_k": 290,
    },
    "modem": {"bit_rate_bps": 10_000, "modulation": "bpsk"},
}


def nominal(**changes):
    return link_cases(LINK | changes)["nominal"]


def test_a_budget_worked_by_hand():
    budget = link_budget(nominal())
    # 1 GHz over 1000 km loses 152.45 dB; kT is -173.98 dBm/Hz at 290 K, and here twice that.
    assert budget.eirp_dbm == pytest.approx(30)
    assert budget.received_power_dbm == pytest.approx(30 - 152.45 + 10, abs=0.01)
    assert budget.system_temperature_k == pytest.approx(580)
    assert budget.ebn0_db == pytest.approx(-112.45 + 173.98 - 3.01 - 40, abs=0.02)
    assert budget.margin_db == pytest.approx(budget.ebn0_db - 9.6)
    assert budget.sensitivity_margin_db is None


def test_a_preamplifier_helps_at_the_mast_far_more_than_in_the_shack():
    cable, amplifier = (
        {"loss_db": 10 * math.log10(4)},
        {"gain_db": 20, "noise_figure_db": 10 * math.log10(1.2)},
    )
    mast, shack = (
        link_budget(nominal(receiver=LINK["receiver"] | {"chain": chain, "sensitivity_dbm": -120}))
        for chain in ([amplifier, cable], [cable, amplifier])
    )
    assert mast.system_temperature_k == pytest.approx(290 + 58 + (870 + 4 * 290) / 100)
    assert shack.system_temperature_k == pytest.approx(290 + 870 + 4 * (58 + 290 / 100))
    assert mast.sensitivity_margin_db == pytest.approx(shack.sensitivity_margin_db)
    assert mast.margin_db == mast.ebn0_margin_db < mast.sensitivity_margin_db


@pytest.mark.parametrize(
    ("one", "other", "angle", "loss_db"),
    [
        ("rhcp", "rhcp", 30, 0),
        ("linear", "lhcp", 70, 3.01),
        ("linear", "linear", 60, 6.02),
        ("rhcp", "lhcp", 0, 30),
    ],
)
def test_polarisation_mismatch(one, other, angle, loss_db):
    antennas = Antenna(polarisation=one), Antenna(polarisation=other)
    assert polarisation_loss_db(*antennas, angle) == pytest.approx(loss_db, abs=0.01)


def test_geometry_from_altitude_and_elevation():
    assert slant_range_km(1600, 10) == pytest.approx(3810, abs=5)
    overhead, low = (link_budget(nominal(path={"altitude_km": 500, "elevation_deg": e})) for e in (90, 30))
    assert overhead.range_km == pytest.approx(500)
    assert low.atmosphere_loss_db == pytest.approx(2 * overhead.atmosphere_loss_db, rel=0.01)


def test_along_a_pass_bytes_flow_only_with_a_margin():
    elements, site = elements_over(40, 0, NOW), Site(40, 0)
    (found,) = find_passes([elements], [site], NOW - 900, NOW + 900)

    def along(power_w, margin_s=0):
        link = nominal(transmitter={"power_w": power_w})
        return link, pass_budget(link, elements, site, found.aos_s - margin_s, found.los_s + margin_s)

    _, strong = along(100)
    assert strong.usable == pytest.approx((found.aos_s, found.los_s), abs=0.01)
    assert strong.expected_bytes == pytest.approx(1250 * found.duration_s)
    assert along(100, 300)[1].expected_bytes == pytest.approx(strong.expected_bytes, rel=0.02)
    link, weak = along(0.2)
    assert weak.times_s[weak.margin_db.argmax()] == pytest.approx(found.tca_s, abs=5)
    assert np.interp(weak.usable, weak.times_s, weak.margin_db) == pytest.approx([0, 0], abs=0.3)
    # Frames go on arriving, more and more rarely, for a decibel or two below the margin.
    assert 1 < weak.expected_bytes / (1250 * np.ptp(weak.usable)) < 1.4

    keys = {"key": 1, "satellite": "s", "station": "g"}
    candidate = candidate_for(found, elements, site, link=link, **keys)
    assert (candidate.start_s, candidate.end_s) == weak.usable
    assert 1200 < candidate.bytes_per_s < 1250
    assert candidate_for(found, elements, site, link=along(1e-4)[0], **keys).bytes_per_s == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("sensitivity_dbm: -115", "sensitivty_dbm: -115", "did you mean 'sensitivity_dbm'"),
        ("sensitivity_dbm: -115", "sensitivity_dbm: 115", "less than or equal to 0"),
        ("gain_dbi: 16", "gain_dbi: 16 dB", "not a number"),
        ("gain_dbi: 16", "gain_dbi: nan", "finite"),
        ("efficiency: 0.8", "efficiency: 0,8", "with a point"),
        ("adverse: 0.8}", "adverse: 0,8}", "with a point"),
        ("{nominal: 1, adverse: 0.8}", "{adverse: 0.8}", "both adverse and favourable"),
        ("polarisation: rhcp", "polarisation: right", "'rhcp'"),
        ("loss_db: 0.2}", "loss_db: -0.2}", "greater than or equal to 0"),
        ("length_m: 2, loss_db_per_100m: 9", "length_m: 2", "loss_db_per_100m"),
    ],
)
def test_a_mistake_is_reported_at_its_line(examples, old, new, message):
    text = (examples / "link-budget-cubesat.yaml").read_text()
    with pytest.raises(InputError, match=message) as caught:
        parse_links(text.replace(old, new, 1), "budget.yaml")
    assert caught.value.line == text.count("\n", 0, text.index(old)) + 1


def test_megahertz_for_hertz_is_caught():
    with pytest.raises(InputError, match="in hertz"):
        nominal(frequency_hz=437.5)
