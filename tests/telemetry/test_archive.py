import csv
import io
import json
import random
import subprocess
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from satcom.protocols import ax25
from satcom.times import format_time
from telemetry.models import Frame
from tests.telemetry.probe import BASE, T, frame, samples, store, thermal, values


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


def test_a_sample_leads_back_to_its_frame_its_station_and_its_bytes(api, probe, station):
    store(probe, frame(T - 30, 412), station=station)
    (sample,) = samples(api, "s.volts").json()["results"]
    assert (sample["raw"], sample["onboard_time"], sample["received_at"]) == (
        412,
        format_time(T - 30),
        format_time(T),
    )
    found = api().get(f"{BASE}/frames/{sample['frame']}/").json()
    field = next(one for one in found["fields"] if one["variable"] == "s.volts")
    assert bytes.fromhex(found["frame"])[field["first_byte"] : field["last_byte"] + 1] == (412).to_bytes(2)
    assert found["receptions"][0]["station"] == "lisbon"


def test_nan_reaches_neither_a_chart_nor_a_limit(api, probe):
    store(
        probe,
        *(thermal(T - 9 + n, heat) for n, heat in enumerate([280, float("nan"), float("inf"), float("inf")])),
    )
    assert values(api, "s.heat") == [280, None, None, None]
    assert [one["count"] for one in samples(api, "s.heat", "&points=1").json()["results"]] == [1]
    assert not probe.alarms.exists()


def test_a_clock_that_resets_is_placed_on_utc(api, probe):
    store(probe, frame(T, 100), at=T, live=True)
    store(probe, frame(40, 200), at=T + 600, live=True)
    store(probe, thermal(10, 280), at=T + 605, live=True)
    store(probe, frame(40, 300), at=T + 2000, live=True)
    found = samples(api, "s.volts").json()["results"]
    assert [(one["time"], one["value"]) for one in found] == [
        (format_time(T + s), v) for s, v in ((0, 1), (600, 2), (2000, 3))
    ]
    assert found[1]["onboard_time"] == format_time(40)
    assert samples(api, "s.heat").json()["results"][0]["time"] == format_time(T + 570)


def test_a_derived_variable_joins_packets_while_they_are_recent(api, probe):
    store(probe, frame(T, 200), thermal(T + 5, 280), thermal(T + 4000, 290), at=T + 4000)
    assert values(api, "s.product") == [560]


@pytest.mark.parametrize("seed", range(3))
def test_any_span_reduced_from_rollups_agrees_with_the_samples(api, probe, seed):
    chance = random.Random(seed)
    times = [T + n for n in range(3000)] + chance.sample(range(T + 4000, T + 3_000_000), 1000)
    known = {time: chance.randint(100, 500) for time in times}
    chance.shuffle(times)
    for first in range(0, len(times), 700):
        store(
            probe,
            *(frame(time, known[time]) for time in times[first : first + 800]),
            at=T + 3_000_000 + 20 * first,
        )
    for points in (1, 7, 300):
        start, end = sorted(chance.sample(times, 2))
        within = [volts / 100 for time, volts in known.items() if start <= time <= end]
        query = f"&points={points}&start={format_time(start)}&end={format_time(end)}"
        found = samples(api, "s.volts", query).json()["results"]
        assert len(found) <= points and sum(one["count"] for one in found) == len(within)
        assert (min(one["min"] for one in found), max(one["max"] for one in found)) == (
            min(within),
            max(within),
        )
        assert sum(one["value"] * one["count"] for one in found) == pytest.approx(sum(within))
    gaps = api().get(f"{BASE}/gaps/?variable=s.volts&longer_than_s=5000").json()["results"]
    assert [one["duration_s"] for one in gaps] == [b - a for a, b in pairwise(sorted(times)) if b - a > 5000]


def test_json_and_a_table_of_several_variables_stream_whole(api, probe):
    store(probe, *(frame(T - n, n) for n in range(2500)))
    assert len(json.loads(samples(api, "s.volts", "&download=true").getvalue())["results"]) == 2500
    table = samples(api, "s.volts,s.double,s.heat", "&format=csv").getvalue().decode().splitlines()
    assert (len(table), table[0], table[-2]) == (
        2501,
        "time,s.volts,s.double,s.heat",
        f"{format_time(T - 1)},0.01,0.02,",
    )
