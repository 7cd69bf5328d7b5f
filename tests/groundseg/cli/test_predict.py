import csv
import json
import os

import pytest

from groundseg.cli.main import run

COMPASS = """\
=COMPASS-1
1 32787U 08021E   13110.14342084  .00001651  00000-0  19822-3 0  6007
2 32787  97.7577 170.2044 0016229 132.2140 261.6619 14.85233133269351
"""
WINDOW = ["--start", "2013-04-12T11:00", "--end", "2013-04-12T15:00+03:00"]
TARTU = "--site=58.3,26.73,59"


@pytest.fixture
def elements(tmp_path):
    (tmp_path / "compass.tle").write_text(COMPASS)
    return tmp_path / "compass.tle"


def test_details_as_json_without_django(groundseg, elements):
    options = [
        "--site=-33.9,151.2",
        TARTU,
        "--details",
        "--frequency",
        "100e6",
        "--uplink-frequency",
        "200e6",
    ]
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    done = groundseg("predict", elements, *WINDOW, *options, "--format", "json", env=environment)
    assert done.returncode == 0
    assert "django" not in done.stderr
    (row,) = [row for row in json.loads(done.stdout) if row["site"] == 1]
    assert (row["satellite"], row["norad_id"], row["orbit_number"]) == ("=COMPASS-1", 32787, 26821)
    assert [row[event][:19] for event in ("aos", "tca")] == ["2013-04-12T11:22:33", "2013-04-12T11:26:40"]
    assert (row["aos_clipped"], row["los_clipped"], row["daylight"], row["sunlit_fraction"]) == (
        False,
        False,
        True,
        1,
    )
    assert (row["aos_doppler_hz"], row["los_doppler_hz"]) == pytest.approx((1491, -1466), abs=15)
    assert (row["aos_path_loss_db"], row["tca_path_loss_db"]) == pytest.approx((141.61, 139.47), abs=0.2)
    assert (row["aos_range_km"], row["tca_range_km"]) == pytest.approx((2875, 2257), abs=20)
    assert row["aos_delay_ms"] == pytest.approx(9.59, abs=0.5)
    assert row["uplink_aos_doppler_hz"] == pytest.approx(2 * row["aos_doppler_hz"], abs=0.1)


def test_csv_with_a_locator_and_a_horizon(elements, capsys):
    assert run(["predict", str(elements), *WINDOW, "--site=KO38ih", "--horizon=0:5", "--format=csv"]) == 0
    (row,) = csv.DictReader(capsys.readouterr().out.splitlines())
    assert row["satellite"] == "'=COMPASS-1"
    assert "2013-04-12T11:24" < row["aos"] < row["los"] < "2013-04-12T11:29"


def test_no_passes_is_an_empty_array(elements, capsys):
    assert (
        run(["predict", str(elements), *WINDOW, TARTU, "--min-elevation=10", "--details", "--format=json"])
        == 0
    )
    assert json.loads(capsys.readouterr().out) == []


def test_a_bad_record_and_old_elements_are_warnings(elements, capsys):
    elements.write_text(COMPASS + COMPASS.replace("97.7577", "97.7578"))
    assert run(["predict", str(elements), TARTU, "--start=2013-06-01", "--end=2013-06-02"]) == 0
    output = capsys.readouterr()
    assert "line 5" in output.err
    assert "stale" in output.err
    assert "2013-06-01T" in output.out


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--site=95,0", "latitude"),
        ("--start=yesterday", "--start"),
        ("--end=2013-04-11", "not after"),
        ("--end=2023-04-11", "limit"),
        ("--satellite=ISS", "compass.tle: no satellite"),
        ("--min-elevation=nan", "--min-elevation"),
        ("--frequency=437.5", "hertz"),
        ("--horizon=5", "AZ:EL"),
    ],
)
def test_bad_input_exits_2_with_one_line(elements, capsys, option, cause):
    assert run(["predict", str(elements), *WINDOW, TARTU, option]) == 2
    output = capsys.readouterr()
    assert (output.out, output.err.count("\n")) == ("", 1)
    assert cause in output.err


def test_a_saved_error_page_is_quoted(shared_data, capsys):
    assert run(["predict", str(shared_data / "elements/error-page.tle"), *WINDOW, TARTU]) == 2
    assert "GROUP=noaa not found" in capsys.readouterr().err
