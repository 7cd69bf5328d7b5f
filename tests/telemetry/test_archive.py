import csv
import io
import subprocess
from xml.etree import ElementTree

import pytest
from django.utils import timezone

from missions.definitions import add_satellite
from satcom.protocols import ax25
from telemetry.archive import Heard, store_frames
from telemetry.models import Frame

T = 1_780_000_000
DEFINITION = """
name: Probe
subsystems:
  s:
    variables:
      time: {type: u32}
      volts: {type: u16, unit: V, calibration: {scale: 0.01}, invalid: [65535], limits: {warning: [1, 5]}}
      count: {type: u64}
      text: {type: string, length: 4}
      double: {expression: 2 * volts}
packets:
  p: {time: s.time, fields: [s.time, s.volts, s.count, s.text]}
"""


@pytest.fixture
def probe(db):
    return add_satellite(DEFINITION)


def frame(time, volts=300, count=0, text=b"abcd"):
    body = time.to_bytes(4) + volts.to_bytes(2) + count.to_bytes(8) + text
    return ax25.ui_frame(ax25.Address("CQ"), ax25.Address("PROBE"), body)


def store(satellite, *frames, at=T, receiver="a", **options):
    store_frames(satellite, [Heard(data, at, None, receiver, **options) for data in frames], timezone.now())


def samples(api, variable, query=""):
    return api().get(f"/api/v1/satellites/probe/samples/?variable={variable}{query}")


def test_one_frame_has_a_reception_from_each_receiver_and_repeats_add_nothing(api, probe):
    for receiver, offset_s in (("a", 0), ("b", 1.5), ("c", -2), ("a", 0)):
        store(probe, frame(T), at=T + offset_s, receiver=receiver)
    (found,) = api().get("/api/v1/satellites/probe/frames/").json()["results"]
    assert (found["frame"], [one["receiver"] for one in found["receptions"]]) == (
        frame(T).hex(),
        ["a", "b", "c"],
    )


def test_same_bytes_heard_again_are_a_new_frame(probe):
    for at, receiver in ((T, "a"), (T + 2, "a"), (T + 2.1, "b"), (T + 60, "b")):
        store(probe, frame(T), at=at, receiver=receiver)
    assert [one.receptions.count() for one in Frame.objects.order_by("time")] == [1, 2, 1]


def test_frame_that_matches_nothing_is_kept(api, probe):
    store(probe, b"\x01\x02", frame(T))
    unmatched = api().get("/api/v1/satellites/probe/frames/?unmatched=true").json()["results"]
    assert [one["frame"] for one in unmatched] == ["0102"]


def test_old_or_far_future_sample_never_replaces_the_latest(api, probe):
    store(probe, frame(T, 600))
    store(probe, frame(T - 50, 100), at=T + 1)
    store(probe, frame(2**32 - 1, 200), at=T + 2)
    latest = {one["variable"]: one for one in api().get("/api/v1/satellites/probe/latest/").json()["results"]}
    assert (latest["s.volts"]["value"], latest["s.volts"]["unit"], latest["s.volts"]["status"]) == (
        6.0,
        "V",
        "warning",
    )
    assert [one["value"] for one in samples(api, "s.volts").json()["results"]] == [1.0, 6.0, 2.0]


def test_big_counters_stay_exact_and_invalid_codes_are_no_numbers(api, probe):
    store(probe, *(frame(T + n, 65535 if n else 250, 2**64 - 1 - n) for n in range(60)))
    assert samples(api, "s.count").json()["results"][1]["value"] == 2**64 - 2
    invalid = samples(api, "s.volts").json()["results"][1]
    assert (invalid["value"], invalid["raw"], invalid["status"]) == (None, 65535, "invalid")
    assert [one["max"] for one in samples(api, "s.double", "&points=5").json()["results"]] == [5.0]


def test_reduced_span_keeps_spikes_and_pages_miss_nothing(api, probe):
    store(probe, *(frame(T + n, 999 if n == 321 else 300) for n in range(600)))
    points = samples(api, "s.volts", "&points=10").json()["results"]
    assert (len(points), max(one["max"] for one in points), sum(one["count"] for one in points)) == (
        10,
        9.99,
        600,
    )
    first = samples(api, "s.volts", "&limit=400").json()
    second = api().get(first["next"]).json()
    assert (len({one["time"] for one in first["results"] + second["results"]}), second["next"]) == (600, None)


def test_text_stays_text_in_exports(api, probe):
    store(probe, frame(T, text=b'=1<"'), frame(T + 1, text=b"\x01\t\\N"))
    table = list(csv.DictReader(io.StringIO(samples(api, "s.text", "&format=csv").getvalue().decode())))
    assert table[0]["value"] == "'=1<\""
    xml = ElementTree.fromstring(samples(api, "s.text", "&format=xml").getvalue())
    assert [one.get("value") for one in xml] == ['=1<"', "\ufffd\t\\N"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [("s.volt", "did you mean 's.volts'"), ("s.volts&start=noon", "start"), ("s.volts&points=0", "points")],
)
def test_bad_query_names_its_cause(api, probe, query, cause):
    response = samples(api, query)
    assert response.status_code == 400 and cause in response.json()["detail"]


def test_link_traffic_opens_in_wireshark_and_the_uplink_is_for_the_crew(api, probe, program, tmp_path):
    store(probe, frame(T))
    store(probe, ax25.ui_frame(ax25.Address("PROBE"), ax25.Address("GND"), b"go"), at=T + 1, uplink=True)

    def sources(client):
        (tmp_path / "link.pcap").write_bytes(
            client.get("/api/v1/satellites/probe/frames/?format=pcap").getvalue()
        )
        command = [program("tshark"), "-r", tmp_path / "link.pcap", "-T", "fields", "-e", "_ws.col.Source"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()

    assert (sources(api()), sources(api("guest", probe))) == (["PROBE"], ["PROBE", "GND"])
