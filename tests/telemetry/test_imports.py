import io
import struct

import numpy as np
import pytest
import soundfile
from django.core.files.uploadedfile import SimpleUploadedFile

from satcom.modem import modulate, modulate_morse
from satcom.protocols import kiss
from satcom.times import format_time
from tests.telemetry.probe import (
    BASE,
    T,
    every_sample,
    finished,
    frame,
    run_jobs,
    samples,
    store,
    values,
    wrapped,
)

FRAMES = [frame(T + 60 * n, 100 * n + 192) for n in range(3)]
TIMES = ["2026-05-28 20:26:40", "2026-05-28 20:27:40", "2026-05-28 20:28:40"]
SATNOGS = "".join(
    f"{time}|{data.hex().upper()}|77|EA1AA-IN53\n"
    for time, data in zip(TIMES[::-1], FRAMES[::-1], strict=True)
)
FILES = {
    "kiss": b"".join(kiss.encode_timed(data, T + 60 * n) for n, data in enumerate(FRAMES)),
    "kiss without times": b"".join(map(kiss.encode, FRAMES)),
    "satnogs": SATNOGS.encode(),
    "satnogs from a spreadsheet": (
        "Frames\n" + SATNOGS.replace("2026-05-28", "28/05/2026").replace("|", ";")
    ).encode("utf-16"),
    "hex": "\r\n\r\n".join(data.hex(" ") for data in FRAMES).encode("utf-8-sig"),
    "bare hex": "\n".join(data[16:].hex() for data in FRAMES).encode(),
    "stamped hex": "\n".join(
        f"[{time}] {data.hex()}" for time, data in zip(TIMES, FRAMES, strict=True)
    ).encode(),
    "binary": b"".join(FRAMES),
    "table": b"time,volts\n" + b"".join(b"%d,%.2f\n" % (T + 60 * n, n + 1.92) for n in range(3)),
    "table from a spreadsheet": (
        "Bench log, café\nDate;Volts (V);Remark\n"
        + "".join(f"28.05.2026 20:{26 + n}:40;{n + 1},92;\n" for n in range(3))
    ).encode("cp1252"),
}


def imported(client, data, name="file", url=BASE, **options):
    form = {"file": SimpleUploadedFile(name, data), **options}
    return finished(client, client.post(f"{url}/imports/", form, format="multipart"))


@pytest.mark.parametrize("kind", FILES)
def test_each_format_gives_the_same_samples_and_twice_adds_nothing(admin, api, probe, kind):
    assert imported(admin, FILES[kind])["result"]["frames"] == 3
    found = [(one["time"], one["value"]) for one in samples(api, "s.double").json()["results"]]
    assert found == [(format_time(T + 60 * n), 2 * (n + 1.92)) for n in range(3)]
    again = imported(admin, FILES[kind], "another name")
    assert (again["state"], again["result"]["frames"], again["result"]["samples"]) == ("completed", 0, 0)


def test_rows_that_fail_are_named_and_the_rest_load(admin, api, probe):
    job = imported(
        admin, b"time,volts\n2026-05-28 20:00,1\n2026-05-28 20:01,high\n2099-01-01,2\nyesterday,2\n"
    )
    assert [problem.partition(":")[0] for problem in job["result"]["problems"]] == [
        "line 3",
        "line 4",
        "line 5",
    ]
    assert values(api, "s.volts") == [1]


@pytest.mark.parametrize(
    "text", ["time,volts\n03/04/2026 10:00,1\n", f"03/04/2026 10:00:00|{FRAMES[0].hex()}\n"]
)
def test_an_ambiguous_date_is_refused_until_its_order_is_given(admin, probe, text):
    refused = imported(admin, text.encode())
    assert refused["state"] == "failed" and "ambiguous" in refused["error"] and not probe.frames.exists()
    imported(admin, text.encode(), date_order="mdy")
    assert probe.frames.get().time.month == 3


def test_frames_with_no_time_need_a_start(admin, probe):
    text = wrapped(b"no layout fits").hex().encode()
    assert "give the file's start" in imported(admin, text)["error"]
    assert imported(admin, text, start=format_time(T))["result"]["unmatched"] == 1


@pytest.mark.parametrize("form", ["kiss", "satnogs"])
def test_exported_frames_import_as_they_were(admin, probe, form):
    for n, data in enumerate(FRAMES):
        store(probe, data, at=T + 60 * n)
    before, exported = every_sample(probe), admin.get(f"{BASE}/frames/?format={form}").getvalue()
    assert exported == (FILES["kiss"] if form == "kiss" else SATNOGS.replace("|77|EA1AA-IN53", "").encode())
    assert imported(admin, exported)["result"]["frames"] == 0 and every_sample(probe) == before


def test_a_team_brings_its_xtce_and_its_packets(admin, examples):
    added = admin.post(
        "/api/v1/satellites/", {"definition": (examples / "packetsat.xtce.xml").read_text()}
    ).json()
    url = f"/api/v1/satellites/{added['slug']}"
    dump = struct.pack(">HHHIB", 200, 0xC000, 8, T - 946_684_800, 2) + b"abcd"
    unknown = struct.pack(">HHH", 999, 0xC000, 0) + b"?"
    job = imported(admin, dump + unknown + dump[:8], url=url, start=format_time(T))
    assert (job["result"]["frames"], job["result"]["unmatched"], job["result"]["failed"]) == (2, 1, 1)
    (sample,) = admin.get(f"{url}/samples/?variable=PacketSat.DATA").json()["results"]
    assert (sample["time"], sample["value"], added["unsupported"]) == (format_time(T), "6162", [])


@pytest.fixture(scope="module")
def pass_audio():
    quiet = np.zeros(48_000, np.float32)
    parts = [
        quiet,
        modulate(FRAMES[:2], "fsk", 48_000, 9600, "ax25-g3ruh"),
        quiet,
        modulate_morse("EC3CTAT293E087", 48_000),
        quiet,
    ]
    audio, file = np.concatenate(parts), io.BytesIO()
    soundfile.write(file, audio + np.random.default_rng(0).normal(0, 0.02, len(audio)), 48_000, format="FLAC")
    return file.getvalue()


def upload(client, data, name="pass.flac", **options):
    return client.post(
        f"{BASE}/recordings/", {"file": SimpleUploadedFile(name, data), **options}, format="multipart"
    )


def test_a_recording_is_decoded_by_the_definitions_transmitters(admin, api, probe, pass_audio):
    assert "start" in upload(admin, pass_audio).json()["errors"]
    for new in (3, 0):
        assert (
            finished(admin, upload(admin, pass_audio, "satnogs_1_2026-05-28T20-28-00.flac"))["result"]["new"]
            == new
        )
    assert (values(api, "s.volts"), values(api, "s.kelvin"), values(api, "s.charge")) == (
        [1.92, 2.92],
        [293],
        [87],
    )
    kept = admin.get(f"{BASE}/recordings/").json()["results"][0]
    assert admin.get(f"/api/v1/recordings/{kept['id']}/").getvalue() == pass_audio


def test_the_public_is_credited_for_a_recording_and_told_of_a_bad_one(admin, api, probe, pass_audio):
    assert "callsign" in upload(api(), pass_audio, start=format_time(T)).json()["errors"]
    assert upload(api(), pass_audio, start=format_time(T + 80), callsign="ea1aa").status_code == 202
    run_jobs()
    assert [(one["name"], one["frames"]) for one in api().get(f"{BASE}/sources/").json()["results"]] == [
        ("EA1AA", 3)
    ]
    assert finished(admin, upload(admin, b"not audio at all", start=format_time(T)))["error"].startswith(
        "pass.flac: "
    )
