from datetime import timedelta
from urllib.parse import parse_qsl, urlencode

import pytest
from django.utils import timezone

from missions.definitions import add_version
from satcom.times import format_time
from telemetry.api import amateurs
from telemetry.sids.forwarding import forward_due
from tests.telemetry.probe import BASE, DEFINITION, T, frame, samples, store, thermal, values

SIDS = "/api/v1/sids/"
FIELDS = {
    "noradID": "60001",
    "source": "DK3WN",
    "timestamp": "2026-05-28T20:26:40.560Z",
    "frame": frame(T).hex(),
    "locator": "longLat",
    "longitude": "8.95564W",
    "latitude": "49.73145N",
}


def post(client, fields, query=""):
    return client.post(f"{SIDS}?{query}", urlencode(fields), "application/x-www-form-urlencoded")


@pytest.mark.parametrize(
    "send",
    [
        pytest.param(lambda client: client.get(SIDS, FIELDS, headers={"Accept": "text/plain"}), id="GET"),
        pytest.param(lambda client: post(client, FIELDS), id="POST"),
        pytest.param(lambda client: client.post(f"{SIDS}?{urlencode(FIELDS)}"), id="POST with only a query"),
        pytest.param(
            lambda client: post(client, both := FIELDS | {"version": "1.6.6"}, urlencode(both)),
            id="gr-satellites",
        ),
        pytest.param(lambda client: post(client, FIELDS | {"frame": frame(T).hex(" ").upper()}), id="spaces"),
        pytest.param(
            lambda client: post(client, FIELDS | {"timestamp": "2026-05-28T20:27Z"}), id="no seconds"
        ),
        pytest.param(
            lambda client: post(client, FIELDS | {"timestamp": "2026-05-28T20:26:40Z"}), id="whole seconds"
        ),
        pytest.param(
            lambda client: post(client, FIELDS | {"longitude": "-8.95564", "latitude": "+49.73145"}),
            id="signed",
        ),
        pytest.param(
            lambda client: post(
                client, FIELDS | {"tncPort": 0, "azimuth": 10.5, "elevation": 85, "fDown": 436399000}
            ),
            id="optional fields",
        ),
    ],
)
def test_each_way_of_speaking_sids_is_understood_and_credited_once(api, probe, client, send):
    for _ in range(2):
        reply = send(client)
        assert (reply.status_code, reply.text) == (200, "OK")
    source = probe.sources.get()
    assert (source.name, source.frames, source.latitude_deg, source.longitude_deg) == (
        "DK3WN",
        1,
        49.73145,
        -8.95564,
    )
    assert values(api, "s.volts") == [3]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"frame": "0g"}, "frame is not hex"),
        ({"frame": "00" * 5000}, "longer"),
        ({"source": ""}, "source is missing"),
        ({"source": "A\0B"}, "one line"),
        ({"noradID": "25544"}, "25544"),
        ({"timestamp": "2026-05-28"}, "timestamp"),
        ({"timestamp": "2126-05-28T20:27Z"}, "future"),
        ({"latitude": "91N"}, "latitude"),
    ],
)
def test_a_bad_submission_is_told_why(probe, client, change, cause):
    reply = post(client, FIELDS | change)
    assert reply.status_code == 400 and reply.text.startswith("Error: ") and cause in reply.text
    assert not probe.frames.exists()


def test_one_flooding_address_does_not_shut_out_another(probe, client, monkeypatch):
    monkeypatch.setattr(amateurs, "FRAMES_A_MINUTE", 3)
    monkeypatch.setattr("missions.throttle.time.time", lambda: T + 100)
    assert [client.get(SIDS, FIELDS).status_code for _ in range(5)] == [200, 200, 200, 429, 429]
    assert client.get(SIDS, FIELDS, REMOTE_ADDR="127.0.0.2").status_code == 200


def test_only_our_own_sound_receptions_are_forwarded_and_none_is_lost(admin, probe, station, client, outside):
    now = timezone.now()
    made = admin.post(f"{BASE}/forwarders/", {"url": f"{outside.url}/api/telemetry/"}).json()
    store(probe, frame(T - 1), station=station)
    forward_due(now)
    admin.patch(f"{BASE}/forwarders/{made['id']}/", {"enabled": True})
    forward_due(now)
    post(client, FIELDS)
    store(probe, frame(T + 1), station=station, repaired=True)
    store(probe, frame(T + 2), station=station, uplink=True)
    store(probe, frame(T + 3), frame(T + 4), at=now.timestamp() + 3600, station=station)
    for seconds, status in ((0, 503), (1, 503), (60, 201), (120, 201)):
        outside.answer = lambda _, status=status: (status, "")
        forward_due(now + timedelta(seconds=seconds))
    sent = [dict(parse_qsl(one.body.decode())) for one in outside.asked]
    assert [bytes.fromhex(one["frame"]) for one in sent] == [frame(T + 3), frame(T + 3), frame(T + 4)]
    assert sent[1] | {"frame": ""} == {
        "noradID": "60001",
        "source": "GND-1",
        "timestamp": format_time(now.timestamp() + 60),
        "frame": "",
        "locator": "longLat",
        "longitude": "9.30000W",
        "latitude": "38.70000N",
    }


def decoded(client, text):
    found = client.post(f"{BASE}/decode/", {"text": text}).json()
    return {field["variable"]: field["value"] for one in found["packets"] for field in one["fields"]}


def test_the_decoder_reads_hex_and_morse_and_stores_nothing(api, probe):
    assert decoded(api(), frame(T, 123).hex(" "))["s.double"] == 2.46
    assert decoded(api(), "vvv ec3cta t 293 e 255") == {"s.kelvin": 293, "s.charge": None}
    assert decoded(api(), "EC#CTAT2#3E087") == {"s.charge": 87}
    assert "neither hex nor" in api().post(f"{BASE}/decode/", {"text": "hello"}).json()["detail"]
    assert not probe.frames.exists()


def test_a_private_variable_is_in_nothing_that_the_public_gets(api, probe, admin):
    now_s = timezone.now().timestamp()
    store(probe, frame(T), thermal(now_s - 1, 333), thermal(now_s, 333), at=now_s)
    hidden = DEFINITION.replace("unit: K", "unit: K\n        private: true").replace(
        "* heat}", "* heat, private: true}"
    )
    add_version(probe, hidden)
    for path in ("latest/", "alarms/", "events/", "definition/"):
        assert (
            "heat" in admin.get(f"{BASE}/{path}").text and "heat" not in api().get(f"{BASE}/{path}").text
        ), path
    for query in ("", "&format=csv", "&points=5"):
        assert samples(api, "s.heat", query).status_code == 400
    assert api().get(f"{BASE}/gaps/?variable=s.heat").status_code == 400
    assert [one["packet"] for one in api().get(f"{BASE}/frames/").json()["results"]] == ["p"]
    assert api().get(f"{BASE}/frames/{probe.frames.filter(packet='thermal').first().pk}/").status_code == 404
    for form in ("kiss", "pcap"):
        assert thermal(now_s, 333)[-4:] not in api().get(f"{BASE}/frames/?format={form}").getvalue()
    assert "s.heat" not in decoded(api(), thermal(T, 333).hex())


def test_a_private_satellite_takes_no_frames_from_the_public(probe, client):
    probe.private = True
    probe.save()
    assert post(client, FIELDS).status_code == 400
