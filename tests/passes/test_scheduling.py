import csv
import io
from datetime import timedelta
from itertools import pairwise

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from icalendar import Calendar

from passes.elements.history import add_elements
from passes.models import Pass, Schedule
from satcom.orbit import eclipses, elements_over, scheduling
from stations.models import Station
from workers.core.contact.plans import station_plan

POLICY = "/api/v1/satellites/{}/policy/"


def shown(client, one):
    return client.get(f"/api/v1/passes/{one.pk}/").json()


def booked_spans(passes):
    return sorted(span for one in passes.filter(booked=True) for span in one.contacts)


@pytest.fixture
def granada(db):
    return Station.objects.create(slug="granada", name="Granada", latitude_deg=37.2, longitude_deg=-3.6)


def test_a_lone_satellite_has_every_pass_at_every_station(granada, flying, schedule, api):
    schedule()
    assert flying.passes.count() > 20 and not flying.passes.exclude(booked=True, parts=[]).exists()
    assert api().get("/api/v1/schedule/").json()["gap"] == 0


def test_priority_wins_the_station_and_the_loser_is_told_why(
    admin, flying, rival, orbit_over, schedule, station, now
):
    other = rival(orbit_over(60.2))
    for winner, loser in ((flying, other), (other, flying)):
        admin.put(POLICY.format(winner.slug), {"priority": 5})
        admin.put(POLICY.format(loser.slug), {"priority": 1})
        schedule()
        won, lost = shown(admin, winner.passes.first()), shown(admin, loser.passes.first())
        assert won["contacts"] == [{"start": won["aos"], "end": won["los"]}]
        assert (lost["booked"], lost["reason"], lost["blocked_by"]) == (False, "station_busy", [won["id"]])
    assert station_plan(station, [], now.timestamp()).bookings[0].satellite == "rival"


def test_overlapping_passes_are_shared_with_the_rotators_turnaround(
    admin, flying, rival, orbit_over, schedule
):
    rival(orbit_over(66))
    admin.patch("/api/v1/stations/lisbon/", {"turnaround_s": 90})
    schedule()
    gaps = [
        (later[0] - earlier[1]).total_seconds() for earlier, later in pairwise(booked_spans(Pass.objects))
    ]
    assert min(gaps) == pytest.approx(90, abs=0.05)


def test_two_satellites_share_two_stations(granada, flying, rival, orbit_over, schedule):
    other = rival(orbit_over(60.2))
    schedule()
    middle = flying.passes.first().tca
    for one in (flying, other):
        assert any(start < middle < end for start, end in booked_spans(one.passes))


def test_bands_and_maintenance_rule_passes_out(admin, flying, schedule):
    first, second = flying.passes.all()[:2]
    window = {"start": first.aos - timedelta(minutes=1), "end": first.los, "reason": "Greasing the rotator"}
    assert admin.post("/api/v1/stations/lisbon/maintenance/", window).status_code == 201
    schedule()
    assert (shown(admin, first)["reason"], shown(admin, second)["booked"]) == ("maintenance", True)
    assert admin.put(f"/api/v1/passes/{first.pk}/booking/", {}).status_code == 409
    admin.post("/api/v1/stations/lisbon/equipment/", {"name": "S", "lowest_hz": 22e8, "highest_hz": 23e8})
    schedule()
    assert shown(admin, second)["explanation"] == "the station has none of the satellite's bands"


@pytest.mark.parametrize("keeper", ["booking", "command"])
def test_a_booking_by_hand_or_a_queued_command_beats_priority(
    admin, flying, rival, orbit_over, schedule, keeper
):
    other, own = rival(orbit_over(60.2)), flying.passes.first()
    admin.put(POLICY.format("rival"), {"priority": 100})
    schedule()
    assert not shown(admin, own)["booked"]
    if keeper == "booking":
        admin.put(f"/api/v1/passes/{own.pk}/booking/", {})
        assert admin.put(f"/api/v1/passes/{other.passes.first().pk}/booking/", {}).status_code == 409
    else:
        admin.post("/api/v1/satellites/demosat/commands/", {"name": "obc.ping", "pass_id": own.pk})
    schedule()
    assert shown(admin, own)["booked"] and shown(admin, other.passes.first())["reason"] == "hand_booking"


def test_a_word_that_comes_while_the_scheduler_works_stands_and_the_rest_is_booked_whole(
    admin, flying, rival, orbit_over, schedule, monkeypatch
):
    rival(orbit_over(60.2))
    admin.put(POLICY.format("rival"), {"priority": 100})
    skipped, solve = flying.passes.first(), scheduling.schedule

    def interrupted(*arguments, **options):
        admin.put(f"/api/v1/passes/{skipped.pk}/booking/", {"booked": False})
        return solve(*arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(scheduling, "schedule", interrupted)
        schedule()
    assert (shown(admin, skipped)["booked"], shown(admin, skipped)["reason"]) == (False, "")
    assert all(earlier[1] <= later[0] for earlier, later in pairwise(booked_spans(Pass.objects)))
    stale = Schedule.objects.get().basis
    schedule()
    assert Schedule.objects.get().basis != stale


def test_a_skipped_pass_stays_out_until_it_is_given_back(admin, api, flying, schedule):
    url = f"/api/v1/passes/{flying.passes.first().pk}/booking/"
    assert api("guest", flying).put(url, {"booked": False}).status_code == 403
    admin.put(url, {"booked": False})
    schedule()
    assert not flying.passes.first().booked
    admin.delete(url)
    schedule()
    assert flying.passes.first().booked


def test_a_contact_under_way_is_not_taken_away(admin, flying, rival, orbit_over, schedule, now):
    schedule()
    rival(orbit_over(61))
    admin.put(POLICY.format("rival"), {"priority": 100})
    schedule(now + timedelta(minutes=58))
    assert (flying.passes.first().booked, flying.passes.first().parts) == (True, [])


def test_regular_contacts_are_not_repeated_once_flown(admin, flying, schedule, now):
    admin.put(POLICY.format("demosat"), {"strategy": "regular", "interval_s": 86_400, "since": now})
    schedule()
    booked = list(flying.passes.filter(booked=True))
    assert 3 <= len(booked) <= 4 and all(b.aos - a.aos > timedelta(hours=11.9) for a, b in pairwise(booked))
    Schedule.objects.all().delete()
    schedule(booked[0].los + timedelta(minutes=1))
    assert list(flying.passes.filter(booked=True)) == booked


def test_sunlit_only_keeps_out_of_eclipses(admin, flying, schedule, now):
    admin.put(POLICY.format("demosat"), {"strategy": "sunlit"})
    schedule()
    dark = eclipses(flying.elements.first().element_set, now.timestamp(), now.timestamp() + 3 * 86_400)
    spans = [(start.timestamp(), end.timestamp()) for start, end in booked_spans(flying.passes)]
    assert spans and not any(start + 0.1 < b and a < end - 0.1 for start, end in spans for a, b in dark)


def test_a_volume_is_chained_across_stations_and_counts_what_was_flown(admin, granada, flying, schedule, now):
    assert admin.put(POLICY.format("demosat"), {"strategy": "volume"}).status_code == 400
    admin.put(POLICY.format("demosat"), {"strategy": "volume", "volume_bytes": 1200 * 1500, "since": now})
    for time in (now, now + timedelta(minutes=90)):
        Schedule.objects.all().delete()
        schedule(time)
        spans = booked_spans(flying.passes)
        assert sum((end - start).total_seconds() for start, end in spans) == pytest.approx(1500, abs=31)
        assert all(earlier[1] <= later[0] + timedelta(seconds=0.02) for earlier, later in pairwise(spans))
    assert flying.passes.last().reason == "volume_reached"


def test_a_geostationary_satellite_yields_to_each_low_pass_and_comes_back(
    admin, flying, rival, schedule, now
):
    above = rival(elements_over(0, -10, now.timestamp(), altitude_km=35_786, inclination_deg=0.05))
    admin.put(POLICY.format("demosat"), {"priority": 10})
    schedule()
    worked = flying.passes.filter(booked=True).count()
    assert worked > 8 and len(above.passes.get().contacts) >= worked


def test_contacts_export_as_a_calendar_and_a_table(api, flying, station):
    station.name = "=Lisbon"
    station.save()
    calendar = Calendar.from_ical(b"".join(api().get("/api/v1/contacts/?format=ics").streaming_content))
    assert abs(calendar.events[0].start - flying.passes.first().aos) < timedelta(seconds=1)
    text = b"".join(api().get("/api/v1/contacts/?format=csv&station=lisbon").streaming_content).decode()
    rows = list(csv.DictReader(io.StringIO(text)))
    assert len(rows) == len(calendar.events) == flying.passes.count() and rows[0]["station"] == "'=Lisbon"
    flying.private = True
    flying.save()
    assert api().get("/api/v1/contacts/").json()["results"] == []


def test_a_nova_listing_books_passes_that_elements_later_refine(
    admin, satellite, station, orbit_over, schedule, now
):
    aos, los = now + timedelta(minutes=54), now + timedelta(minutes=66)
    text = "DEMOSAT,1 at Lisbon ,Portugal\r\n"
    text += f" {aos:%d/%m/%y %H:%M:%S} {los:%H:%M:%S} 00:12:00 01:24:40 151° 43° 349° 611.2\r\n"
    text += " 03/05/20 23:54:10 00:06:31 00:12:21 01:24:40 151° 43° 349° 611.2\r\n"
    form = {"station": "lisbon", "listing": SimpleUploadedFile("nova.txt", text.encode("latin-1"))}
    answer = admin.post("/api/v1/satellites/demosat/passes/import/", form, format="multipart").json()
    assert len(answer["booked"]) == 1 and "it has ended" in answer["problems"][0]
    schedule()
    add_elements(satellite, [orbit_over()], "test", now)
    refined = satellite.passes.first()
    assert (refined.pk, refined.by_hand, refined.max_elevation_deg > 80) == (
        answer["booked"][0]["id"],
        "booked",
        True,
    )
