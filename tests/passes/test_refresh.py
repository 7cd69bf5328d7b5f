import json
from dataclasses import replace
from datetime import timedelta
from urllib.parse import parse_qs

import pytest

from passes.elements.refresh import refresh_due
from passes.models import ElementSource

SOURCE = "/api/v1/satellites/demosat/element-source/"


@pytest.fixture
def newer(flying, orbit_over, outside, settings, as_omm):
    settings.CELESTRAK_URL = settings.SPACETRACK_URL = settings.SATNOGS_DB_URL = outside.url
    flying.norad_id = 60001
    flying.save()
    elements = orbit_over(61, norad_id=60001)
    outside.answer = lambda _: (200, as_omm(elements))
    return elements


def test_celestrak_is_asked_once_per_interval_however_the_source_is_changed(
    admin, flying, newer, outside, now
):
    for minutes in (0, 1, 119):
        admin.delete(SOURCE)
        assert admin.put(SOURCE, {"service": "celestrak", "interval_h": 2}).status_code == 200
        refresh_due(now + timedelta(minutes=minutes))
    assert [one.path for one in outside.asked] == ["/NORAD/elements/gp.php?CATNR=60001&FORMAT=JSON"]
    assert flying.elements.first().element_set == newer
    refresh_due(now + timedelta(minutes=131))
    assert (len(outside.asked), flying.elements.count()) == (2, 2)
    assert admin.put(SOURCE, {"service": "celestrak", "interval_h": 1}).status_code == 400


def test_an_error_closes_the_whole_service_for_longer_each_time(flying, newer, rival, outside, now):
    other = rival(replace(newer, norad_id=60002))
    other.norad_id = 60002
    other.save()
    for one in (flying, other):
        ElementSource.objects.create(satellite=one, service="celestrak", interval_h=2)
    outside.answer = lambda _: (403, "GP data has not updated since your last successful download")
    asked_at = []
    for hour in range(40):
        refresh_due(now + timedelta(hours=hour))
        asked_at += [hour] * (len(outside.asked) - len(asked_at))
    assert asked_at == [0, 2, 6, 14, 30]
    assert flying.events.filter(text__contains="403").count() == 1


@pytest.mark.parametrize("bad", ["error page", "empty", "cut short", "another", "future", "falling"])
def test_a_bad_download_leaves_the_elements_and_passes_alone(admin, flying, newer, outside, now, as_omm, bad):
    body = {
        "error page": "<html><body>No GP data found</body></html>",
        "empty": "[]",
        "cut short": as_omm(newer)[:200],
        "another": as_omm(replace(newer, norad_id=25544)),
        "future": as_omm(replace(newer, epoch_s=newer.epoch_s + 365 * 86_400)),
        "falling": as_omm(replace(newer, mean_motion_rev_day=16.5, bstar=0.9)),
    }[bad]
    outside.answer = lambda _: (200, body)
    before = list(flying.passes.values_list("pk", "aos"))
    admin.put(SOURCE, {"service": "url", "url": f"{outside.url}/elements"})
    refresh_due(now)
    assert admin.get(SOURCE).json()["failure"]
    assert flying.elements.count() == 1 and list(flying.passes.values_list("pk", "aos")) == before


def test_space_track_gets_one_login_and_one_query_for_all(flying, newer, rival, outside, settings, now):
    other = rival(replace(newer, norad_id=123456, epoch_s=newer.epoch_s - 60))
    other.norad_id = 123456
    other.save()
    for one in (flying, other):
        ElementSource.objects.create(satellite=one, service="spacetrack")
    refresh_due(now)
    assert outside.asked == [] and "GROUNDSEG_SPACETRACK_USER" in ElementSource.objects.first().failure

    settings.SPACETRACK_USER, settings.SPACETRACK_PASSWORD = "crew@example.org", "p&ss word"
    sets = [newer, replace(newer, norad_id=123456)]
    quoted = json.dumps([{key: str(value) for key, value in one.to_omm().items()} for one in sets])
    outside.answer = lambda asked: (
        (200, '""', {"Set-Cookie": "chocolatechip=1; Path=/"}) if asked.body else (200, quoted)
    )
    refresh_due(now)
    login, query = outside.asked
    assert parse_qs(login.body.decode()) == {"identity": ["crew@example.org"], "password": ["p&ss word"]}
    assert query.path == "/basicspacedata/query/class/gp/NORAD_CAT_ID/60001,123456/format/json"
    assert query.headers["Cookie"] == "chocolatechip=1"
    assert [one.elements.first().element_set for one in (flying, other)] == sets


def test_satnogs_db_gives_tles_in_json(admin, flying, newer, outside, now):
    record = dict(zip(("tle1", "tle2"), newer.to_tle(), strict=True)) | {
        "tle0": "0 DEMO",
        "norad_cat_id": 60001,
    }
    outside.answer = lambda _: (200, json.dumps([record]))
    admin.put(SOURCE, {"service": "satnogs"})
    refresh_due(now)
    assert outside.asked[0].path == "/api/tle/?norad_cat_id=60001&format=json"
    assert (flying.elements.first().source, flying.elements.first().element_set.name) == (
        "SatNOGS DB",
        "DEMO",
    )


def test_only_a_site_administrator_chooses_a_url(api, satellite, outside):
    client = api("administrator", satellite)
    assert client.put(SOURCE, {"service": "url", "url": outside.url}).status_code == 403
    assert client.put(SOURCE, {"service": "celestrak"}).status_code == 200
