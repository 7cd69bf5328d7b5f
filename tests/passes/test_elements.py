from dataclasses import replace
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from missions.models import Event, Notification, Recipient
from passes.elements.history import add_elements
from passes.prediction import predict
from satcom.orbit import elements_from_keplerian, elements_over

URL = "/api/v1/satellites/demosat/elements/"


def test_a_catalogue_file_gives_the_satellites_own_set_and_names_a_bad_record(admin, satellite, shared_data):
    satellite.norad_id = 7530
    satellite.save()
    lines = (shared_data / "elements/amateur.tle").read_text().splitlines()
    lines[-1] = lines[-1][:30]
    saved = SimpleUploadedFile("amateur.tle", "\r\n".join(lines).encode("utf-16"))
    answer = admin.post(URL, {"elements": saved}, format="multipart").json()
    assert (answer["added"], answer["in_force"]["omm"]["NORAD_CAT_ID"]) == (1, 7530)
    assert len(answer["problems"]) == 1 and lines[-3].strip() in answer["problems"][0]
    assert admin.post(URL, {"elements": "\n".join(lines)}).json()["added"] == 0


def test_another_satellites_set_is_taken_only_when_named(admin, satellite, orbit_over, as_omm):
    satellite.norad_id = 7530
    satellite.save()
    text = as_omm(orbit_over(norad_id=60001, name="OBJECT C"))
    assert "name the object" in admin.post(URL, {"elements": text}).json()["detail"]
    assert admin.post(URL, {"elements": text, "object": "object c"}).status_code == 201


def test_history_is_kept_and_a_mistaken_set_can_be_taken_out(admin, api, flying, orbit_over, as_omm):
    first = flying.passes.first()
    admin.post(URL, {"elements": as_omm(orbit_over(65))})
    history = api().get(URL).json()["results"]
    assert [one["source"] for one in history] == ["by hand", "test"]
    assert api().delete(f"{URL}{history[0]['id']}/").status_code == 401
    assert admin.delete(f"{URL}{history[0]['id']}/").status_code == 204
    assert abs(flying.passes.get(pk=first.pk).aos - first.aos) < timedelta(seconds=0.1)


def test_keplerian_values_give_passes_before_the_satellite_is_catalogued(admin, satellite, station, now):
    values = {"semi_major_axis_km": 6900, "eccentricity": 0.001, "inclination_deg": 97.5, "raan_deg": 10}
    values |= {"argument_of_perigee_deg": 0, "true_anomaly_deg": 30, "epoch": now, "osculating": True}
    assert admin.post(URL, {"keplerian": values}).json()["in_force"]["state"] == "current"
    assert satellite.passes.count() > 8
    refusal = admin.post(URL, {"keplerian": values | {"semi_major_axis_km": 550}})
    assert refusal.status_code == 400 and "semi_major_axis_km" in refusal.json()["detail"]


def test_stale_elements_are_flagged_once(api, flying, now):
    Recipient.objects.create(address="crew@example.org")
    for days in (15, 16):
        predict(flying, now + timedelta(days=days))
    assert Event.objects.filter(text__contains="stale").count() == Notification.objects.count() == 1


def test_decayed_elements_are_flagged_and_give_no_pass(api, satellite, station, now):
    angles = {"inclination_deg": 51, "raan_deg": 0, "argument_of_perigee_deg": 0, "mean_anomaly_deg": 0}
    falling = elements_from_keplerian(
        epoch_s=now.timestamp() - 10 * 86_400, semi_major_axis_km=6560, eccentricity=0, bstar=0.005, **angles
    )
    add_elements(satellite, [falling], "test", now)
    assert api().get(URL).json()["results"][0]["state"] == "decayed"
    assert satellite.events.filter(text__contains="decayed").exists() and not satellite.passes.exists()


@pytest.mark.parametrize("minutes", [0.05, 4, 20])
def test_new_elements_move_a_pass_with_its_booking_and_its_commands(admin, flying, orbit_over, now, minutes):
    chosen = flying.passes.first()
    admin.put(f"/api/v1/passes/{chosen.pk}/booking/", {"start": chosen.aos + timedelta(seconds=100)})
    queued = admin.post("/api/v1/satellites/demosat/commands/", {"name": "obc.ping", "pass_id": chosen.pk})
    add_elements(flying, [orbit_over(60 + minutes)], "test", now)
    moved = flying.passes.get(pk=chosen.pk)
    assert (moved.aos - chosen.aos).total_seconds() == pytest.approx(minutes * 60, abs=1)
    assert moved.contacts == [(moved.aos + timedelta(seconds=100), moved.los)]
    assert moved.commands.get().pk == queued.json()["id"]


def test_a_moved_station_shifts_its_passes_and_one_that_vanishes_hands_its_commands_on(
    admin, flying, station, now
):
    low = min(flying.passes.all()[:6], key=lambda one: one.max_elevation_deg)
    high = flying.passes.first()
    admin.put(f"/api/v1/passes/{low.pk}/booking/", {})
    admin.post("/api/v1/satellites/demosat/commands/", {"name": "obc.ping", "pass_id": low.pk})
    change = {"site": "39°12'N, 9°18'W", "min_elevation_deg": low.max_elevation_deg + 3}
    assert admin.patch("/api/v1/stations/lisbon/", change).json()["latitude_deg"] == 39.2
    predict(flying, now)
    assert flying.passes.get(pk=high.pk).aos > high.aos and not flying.passes.filter(pk=low.pk).exists()
    assert flying.commands.get().for_pass == flying.passes.filter(aos__gt=low.los).first()
    assert flying.events.filter(text__contains="has vanished").count() == 2


def test_a_geostationary_pass_stays_one_pass(satellite, station, now):
    above = elements_over(0, -10, now.timestamp(), altitude_km=35_786, inclination_deg=0.05)
    add_elements(satellite, [replace(above, name="GEO")], "test", now)
    first = satellite.passes.get()
    predict(satellite, now + timedelta(hours=5))
    later = satellite.passes.get()
    assert (later.pk, later.aos, later.los) == (first.pk, first.aos, first.los + timedelta(hours=5))
