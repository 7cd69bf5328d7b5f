import json
import random

import pytest

from satcom.times import format_time
from telemetry import reprocessing
from telemetry.jobs import run_next
from telemetry.models import JobKind, Sample
from tests.telemetry.probe import (
    BASE,
    DEFINITION,
    T,
    every_sample,
    finished,
    frame,
    run_jobs,
    store,
    thermal,
    values,
    wrapped,
)

DOUBLED = DEFINITION.replace("scale: 0.01", "scale: 0.02")


def reprocess(admin):
    return finished(admin, admin.post(f"{BASE}/reprocess/"))


def test_an_unchanged_definition_gives_the_same_samples(admin, probe):
    chance, offset_s = random.Random(4), 0
    for batch in range(60):
        at = T + 100 * batch + chance.choice([0, 0, -3000])
        offset_s = at - 5 if chance.random() < 0.08 else 0 if chance.random() < 0.1 else offset_s
        clock = max(0, at - offset_s)
        frames = [frame(clock, chance.choice([65535, chance.randint(0, 700)]), chance.getrandbits(64))]
        frames += [
            thermal(max(0, clock - chance.randint(0, 400)), chance.uniform(270, 345), chance.randint(0, 1))
            for _ in range(9)
        ]
        store(probe, *frames, wrapped(b"?"), at=at, receiver=chance.choice("ab"), live=True)
    before, latest = every_sample(probe), admin.get(f"{BASE}/latest/").json()
    job = reprocess(admin)
    assert (job["state"], job["progress"], job["result"]["samples"]) == ("completed", 1, len(before))
    assert every_sample(probe) == before and admin.get(f"{BASE}/latest/").json() == latest
    assert Sample.objects.count() == len(before) > 1500


def test_a_preview_says_what_changes_and_reprocessing_applies_it(admin, api, probe):
    store(probe, frame(T, 100))
    changed = DOUBLED.replace("unit: K", "unit: kelvin")
    found = admin.post(f"{BASE}/definition/preview/", {"definition": changed}).json()["differences"]
    assert [(one["place"], one["after"], one["needs_reprocessing"]) for one in found] == [
        ("subsystems.s.variables.volts.calibration.scale", 0.02, True),
        ("subsystems.s.variables.heat.unit", "kelvin", False),
    ]
    admin.put(f"{BASE}/definition/", {"definition": changed})
    store(probe, frame(T + 60, 100), at=T + 60)
    assert values(api, "s.volts") == [1, 2]
    reprocess(admin)
    assert values(api, "s.volts") == [2, 2]


def test_a_version_applies_only_in_its_span(admin, api, probe):
    span = {"valid_from": format_time(T + 50), "valid_until": format_time(T + 150)}
    admin.put(f"{BASE}/definition/", {"definition": DOUBLED, **span})
    for time in (T, T + 100, T + 200):
        store(probe, frame(time, 100), at=time)
    assert values(api, "s.volts") == [1, 2, 1]
    assert admin.get(f"{BASE}/definition/versions/2/").json()["text"] == DOUBLED


def test_an_unmatched_frame_is_read_once_a_layout_fits(admin, api, probe):
    store(probe, wrapped(b"\x07"))
    admin.put(
        f"{BASE}/definition/",
        {"definition": DEFINITION.replace("packets:", "packets:\n  q: {fields: [s.charge]}")},
    )
    reprocess(admin)
    assert (
        values(api, "s.charge") == [7] and api().get(f"{BASE}/frames/?unmatched=true").json()["results"] == []
    )


def test_frames_that_come_meanwhile_are_kept_and_a_dead_worker_is_replaced(admin, api, probe, monkeypatch):
    store(probe, *(frame(T - n) for n in range(100)))
    admin.put(f"{BASE}/definition/", {"definition": DOUBLED})
    admin.post(f"{BASE}/reprocess/")

    def die():
        raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr("telemetry.jobs.give_way", die)
        run_next(JobKind.REPROCESSING, reprocessing.reprocess)
    assert 0 < probe.jobs.get().progress < 1 and set(values(api, "s.volts")) == {3}
    store(probe, frame(T + 60), at=T + 60)
    probe.jobs.update(claimed_until=None)
    run_jobs()
    assert values(api, "s.volts") == [6] * 101


def test_a_struck_source_leaves_the_samples_and_can_come_back(admin, api, probe):
    store(probe, frame(T, 499), frame(T + 1, 100), receiver="bad")
    store(probe, frame(T, 200), frame(T + 1, 100), receiver="good")
    url = f"/api/v1/sources/{probe.sources.get(name='bad').pk}/strike/"
    assert api("operator", probe).post(url, {"reason": "Forged."}).status_code == 403
    finished(admin, admin.post(url, {"reason": "Forged."}))
    store(probe, frame(T + 60, 499), at=T + 60, receiver="bad")
    assert values(api, "s.volts") == [2, 1] and probe.frames.count() == 4
    finished(admin, admin.delete(url))
    assert values(api, "s.volts") == [4.99, 1, 4.99]


def test_transmitters_from_satnogs_are_added_to_the_text(admin, probe, shared_data):
    admin.patch(f"{BASE}/", {"norad_id": 39444})
    text = (shared_data / "satnogs/transmitters.json").read_text()
    preview = admin.post(f"{BASE}/definition/transmitters/", {"transmitters": text}).json()
    added = [one["after"] for one in preview["differences"]]
    own = [one for one in json.loads(text) if one["norad_cat_id"] == 39444]
    assert any(abs(one["downlink_hz"] - 145_935_000) < 5000 and one["mode"] == "bpsk" for one in added)
    assert len(added) + sum("left out" in note for note in preview["unsupported"]) == len(own)
    assert set(DEFINITION.splitlines()) <= set(preview["definition"].splitlines())
