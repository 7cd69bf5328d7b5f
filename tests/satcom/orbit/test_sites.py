import pytest

from satcom.errors import InputError
from satcom.orbit import Site, parse_site


@pytest.mark.parametrize(
    "text",
    [
        "-33.925,151.21,40",
        " (−33.925, +151.21, 40 m) ",
        "-33.925 151.21 40",
        "-33,925;151,21;40",
        "33.925S,151.21E,40",
        "151.21e, 33.925s, 40",
        "S33.925,E151.21,40",
        "-33:55:30,151:12:36,40",
        "33 55 30 S, 151 12 36 E, 40",
        "33°55'30\"S 151°12'36\"E 40m",
        "33° 55′ 30″ S, 151° 12′ 36″ E, 40",
        "33°55.5'S,151°12.6'E,40",
        "-33d55m30s,151d12m36s,40",
    ],
)
def test_one_place_however_it_is_written(text):
    site = parse_site(text)
    assert (site.latitude_deg, site.longitude_deg, site.altitude_m) == pytest.approx((-33.925, 151.21, 40))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-0:30,-0:15", (-0.5, -0.25, 0)),
        ("JN11", (41.5, 3, 0)),
        ("fn31pr,25", (41.729167, -72.708333, 25)),
        ("KM18ub 150", (38.0625, 23.708333, 150)),
        ("JN58td25", (48.147917, 11.604167, 0)),
    ],
)
def test_locators_and_small_negative_angles(text, expected):
    site = parse_site(text)
    assert (site.latitude_deg, site.longitude_deg, site.altitude_m) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "LAT,LON"),
        ("Lisbon", "LAT,LON"),
        ("91,0", "latitude"),
        ("0,400", "longitude"),
        ("nan,0", "not an angle"),
        ("0,0,nan", "altitude"),
        ("0,0,high", "altitude"),
        ("41,38,2,11", "semicolons"),
        ("41:75,2", "under 60"),
        ("-33S,151E", "minus sign"),
        ("33N,51S", "one longitude"),
    ],
)
def test_a_bad_site_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_site(text)


def test_the_mask_joins_its_points_across_north_and_keeps_the_minimum():
    site = Site(0, 0, min_elevation_deg=4, horizon=[[350, 10], [10, 20], [180, 0]])
    assert site.mask_deg([0, 360, 95, 180]) == pytest.approx([15, 15, 10, 4])
    assert site in {Site(0, 0, 0, 4, ((10, 20), (180, 0), (350, 10)))}
    with pytest.raises(InputError, match="pairs"):
        Site(0, 0, horizon=[5, 10])
