import numpy as np
import pytest
from skyfield.api import wgs84

from satcom import orbit
from satcom.errors import InputError
from satcom.orbit import Site
from satcom.times import parse_time

DAY = 86400
SITE = Site(-33.9, 151.2, 40)


def test_look_and_ground_track_agree_with_skyfield(funcube, skyfield):
    times = funcube.epoch_s + np.arange(0, DAY, 997.0)
    satellite, place, moments = skyfield(funcube, SITE, times)
    elevation, azimuth, distance, _, _, rate = (satellite - place).at(moments).frame_latlon_and_rates(place)
    seen = orbit.look(funcube, SITE, times)
    assert seen.elevation_deg == pytest.approx(elevation.degrees, abs=1e-4)
    assert seen.azimuth_deg == pytest.approx(azimuth.degrees, abs=1e-4)
    assert seen.range_km == pytest.approx(distance.km, abs=1e-3)
    assert seen.range_rate_km_s == pytest.approx(rate.km_per_s, abs=1e-5)
    below, track = wgs84.geographic_position_of(satellite.at(moments)), orbit.ground_track(funcube, times)
    assert track.latitude_deg == pytest.approx(below.latitude.degrees, abs=1e-5)
    assert track.longitude_deg == pytest.approx(below.longitude.degrees, abs=1e-4)
    assert track.altitude_km == pytest.approx(below.elevation.km, abs=1e-3)


@pytest.mark.parametrize(("latitude", "elevation"), [(0, 0), (82, 0), (-45, 25)])
def test_the_footprint_sees_the_satellite_at_the_mask(latitude, elevation):
    elements = orbit.elements_over(latitude, 179, 1.8e9)
    ring = orbit.footprint(elements, 1.8e9, min_elevation_deg=elevation, points=12)
    places = list(zip(ring.latitude_deg, ring.longitude_deg, strict=True))
    assert len(set(places)) == 12
    assert places[0] == places[-1]
    for place in places:
        assert orbit.look(elements, Site(*place), 1.8e9).elevation_deg[0] == pytest.approx(
            elevation, abs=1e-4
        )


def test_an_uplink_is_tuned_to_arrive_on_frequency():
    sent_hz = orbit.uplink_tuning_hz(145.9e6, -7.0)
    assert sent_hz < 145.9e6
    assert sent_hz + orbit.doppler_hz(sent_hz, -7.0) == pytest.approx(145.9e6, abs=1e-3)


def test_passes_over_the_pole_have_successive_orbit_numbers(compass):
    sites = [Site(90, 0)]
    passes = orbit.find_passes([compass], sites, compass.epoch_s - 9 * DAY, compass.epoch_s + 9 * DAY)
    numbers = [one.orbit_number for one in orbit.pass_details([compass], sites, passes)]
    assert set(np.diff(numbers)) == {1}


@pytest.mark.parametrize("eccentricity", [0.0, 0.72])
def test_the_orbit_number_rises_at_the_ascending_node(eccentricity):
    elements = keplerian(semi_major_axis_km=26560, eccentricity=eccentricity)
    times = elements.epoch_s + np.arange(0, 5 * DAY, 60.0)
    north = orbit.ground_track(elements, times).latitude_deg > 0
    assert np.diff(orbit.orbit_number(elements, times)).tolist() == (north[1:] & ~north[:-1]).tolist()


def test_a_geostationary_satellite_is_eclipsed_at_the_equinox_only():
    def shadows(day):
        elements = orbit.elements_over(0, 0, parse_time(day), altitude_km=35786, inclination_deg=0.01)
        return orbit.eclipses(elements, parse_time(day) - DAY / 2, parse_time(day) + DAY / 2)

    ((start_s, end_s),) = shadows("2026-03-20")
    # The Earth's disc is 17.4° wide from there, and the Sun is 7.5 minutes late in March.
    assert end_s - start_s == pytest.approx(17.4 * 240, abs=15)
    assert (start_s + end_s) / 2 == pytest.approx(parse_time("2026-03-20T00:07:30"), abs=30)
    assert shadows("2026-06-21") == []


def test_eclipses_and_sunlit_fractions_agree_with_a_scan(funcube):
    start_s, end_s = funcube.epoch_s, funcube.epoch_s + DAY
    times = np.arange(start_s + 0.5, end_s)
    lit = orbit.sunlit(funcube, times)
    edges = np.ravel(orbit.eclipses(funcube, start_s, end_s))
    assert (np.searchsorted(edges, times) % 2 == ~lit).all()
    passes = orbit.find_passes([funcube], [SITE, Site(20, 0)], start_s, end_s)
    fractions = [one.sunlit_fraction for one in orbit.pass_details([funcube], [SITE, Site(20, 0)], passes)]
    scanned = [lit[(times > one.aos_s) & (times < one.los_s)].mean() for one in passes]
    assert fractions == pytest.approx(scanned, abs=0.01)
    assert any(0.05 < fraction < 0.95 for fraction in fractions)


def test_the_midnight_sun_never_sets():
    start_s, svalbard = parse_time("2026-06-21"), Site(78.2, 15.4)
    assert orbit.sunrises_and_sunsets(svalbard, start_s, start_s + 3 * DAY) == ([], [])
    assert orbit.daylight(svalbard, start_s).all()
    assert orbit.subsolar_point_deg(start_s + DAY / 2) == pytest.approx((23.44, 0.45), abs=0.03)


@pytest.mark.parametrize("ascending", [True, False])
@pytest.mark.parametrize(("latitude", "longitude", "inclination"), [(38.7, -9.1, 97.6), (-50, 179.9, 51.6)])
def test_elements_over_a_place_are_overhead(latitude, longitude, inclination, ascending):
    elements = orbit.elements_over(
        latitude, longitude, 1.8e9, inclination_deg=inclination, ascending=ascending
    )
    track = orbit.ground_track(elements, [1.8e9, 1.8e9 + 1])
    assert (track.latitude_deg[0], track.longitude_deg[0]) == pytest.approx((latitude, longitude), abs=0.005)
    assert (track.latitude_deg[1] > track.latitude_deg[0]) == ascending


def keplerian(**changes):
    values = {
        "epoch_s": 1.8e9,
        "semi_major_axis_km": 6900,
        "eccentricity": 0.001,
        "inclination_deg": 63,
        "raan_deg": 40,
        "argument_of_perigee_deg": 250,
        "true_anomaly_deg": 75,
    }
    return orbit.elements_from_keplerian(**values | changes)


@pytest.mark.parametrize(
    ("axis_km", "eccentricity", "inclination"), [(6900, 0.001, 97.5), (24400, 0.72, 6), (7000, 0, 45)]
)
def test_osculating_values_are_reproduced_at_the_epoch(axis_km, eccentricity, inclination):
    elements = keplerian(
        semi_major_axis_km=axis_km, eccentricity=eccentricity, inclination_deg=inclination, osculating=True
    )
    _, position, velocity = elements.to_satrec().sgp4_tsince(0)
    radius_km = axis_km * (1 - eccentricity**2) / (1 + eccentricity * np.cos(np.radians(75)))
    assert np.linalg.norm(position) == pytest.approx(radius_km, abs=0.02)
    assert position[2] == pytest.approx(radius_km * np.sin(np.radians([inclination, 325])).prod(), abs=0.02)
    assert np.dot(velocity, velocity) == pytest.approx(398600.8 * (2 / radius_km - 1 / axis_km), rel=1e-5)


def test_impossible_orbits_are_refused():
    with pytest.raises(InputError, match="perigee"):
        keplerian(eccentricity=0.5)
    with pytest.raises(InputError, match="either"):
        keplerian(mean_anomaly_deg=10)
    with pytest.raises(InputError, match="never reaches"):
        orbit.elements_over(70, 0, 1.8e9, inclination_deg=51.6)
