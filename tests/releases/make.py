"""Writes what this release stores, for later ones to open: `python -m tests.releases.make`. Never rewrite one."""

import json
import os
import sqlite3
import tarfile
import tempfile
import time
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

import soundfile

from satcom.modem.modulators import modulate
from satcom.orbit import elements_over
from satcom.protocols import ax25
from tests.paths import ROOT
from tests.system.installation import Installation
from tests.system.processes import wait_for

BASE = "satellites/demosat/"
LISTS = (
    "commands/",
    "procedures/",
    "rules/",
    "dashboards/",
    "recordings/",
    "crew/",
    "definition/versions/",
    "audit/",
)
KEPT = ("data/groundseg.sqlite3", "data/secret.key", "data/encryption.key", "data/recordings", "backup.zip")
KEPT += ("roof.yaml", "roof-data/spool.sqlite3", "mission.key", "expected.json")


def upload_audio(site):
    frame = ax25.ui_frame(ax25.Address("CQ"), ax25.Address("DEMO1"), b"from a recording")
    soundfile.write(site.folder / "a.wav", modulate([frame], "afsk", 8000, 1200, "ax25"), 8000)
    form = {
        "data": {"start": "2026-01-01T00:00:00Z", "mode": "afsk"},
        "files": {"file": ("a.wav", (site.folder / "a.wav").read_bytes())},
    }
    job = site.api.call("POST", f"{BASE}recordings/", **form)
    wait_for(lambda: site.api.get(f"jobs/{job['id']}/")["ended_at"], "the decoding", 300)


def furnish(site):
    site.add_station("roof")
    site.fly(ROOT / "examples/demosat.yaml", "--history-s=300")
    station = site.start_station("roof")
    site.await_link("roof")
    assert site.api.outcome(site.command("obc.ping", value=7))["state"] == "completed"
    site.api.post(
        f"{BASE}procedures/", name="twice", text="steps: [{command: obc.ping}, {command: obc.ping}]"
    )
    site.api.post(
        f"{BASE}rules/", name="low", trigger="telemetry", condition="eps.charge < 1", action="notify"
    )
    site.api.post(f"{BASE}dashboards/", name="Power", charts=[["eps.charge"]])
    site.api.post(f"{BASE}crew/", user="admin", role="operator")
    upload_audio(site)
    site.api.post(f"{BASE}queue/hold/")
    site.command("obc.ping", value=8)
    site.api.post(f"{BASE}elements/", elements=json.dumps([elements_over(38.7, -9.3, time.time()).to_omm()]))
    # With the contact service frozen, what the station hears stays in its spool.
    site.core_process("contact").suspend()
    time.sleep(25)
    station.stop()
    paths = [BASE + one for one in (*LISTS, "frames/", "samples/?variable=eps.battery_voltage")]
    expected = {"password": site.password, "token": site.admin("add-token", "admin").strip()}
    expected["lists"] = {path: site.api.all(path) for path in paths}
    site.core_process("contact").kill()
    site.close()
    with closing(sqlite3.connect(site.folder / "roof-data/spool.sqlite3")) as spool:
        reports = [json.loads(text) for (text,) in spool.execute("SELECT report FROM reports")]
    expected["spooled"] = [one["time_s"] for one in reports if one["kind"] == "frame" and not one["uplink"]]
    assert expected["spooled"]
    (site.folder / "expected.json").write_text(json.dumps(expected))
    site.run("backup", site.folder / "backup.zip")


def main():
    target = Path(__file__).with_name(f"{version('groundseg')}.tar.xz")
    with tempfile.TemporaryDirectory() as folder, tarfile.open(target, "x:xz") as archive:
        site = Installation(Path(folder), {**os.environ, "DATABASE_URL": "", "REDIS_URL": ""})
        try:
            site.open()
            furnish(site)
        finally:
            site.close()
        with closing(sqlite3.connect(Path(folder, "data/groundseg.sqlite3"))) as database:
            database.execute("VACUUM")
        for name in KEPT:
            archive.add(Path(folder, name), name)


if __name__ == "__main__":
    main()
