"""The demo's processes and data. The last test stops it."""

import os
import re
import signal
import stat
from datetime import UTC, datetime, timedelta

import psutil
import requests

from tests.paths import ROOT
from tests.system.processes import Api, wait_for


def test_summary_is_private_and_names_live_processes(demo):
    assert stat.S_IMODE(demo.summary_file.stat().st_mode) == 0o600
    processes = demo.summary["processes"]
    assert {"web", "contact", "jobs", "station:lisbon", "station:tartu"} <= processes.keys()
    assert all(psutil.pid_exists(pid) for pid in processes.values())


def test_ping_is_run_once_by_the_emulator(demo):
    options = {
        "json": {"name": "obc.ping", "arguments": {"value": 424242}},
        "headers": {"Idempotency-Key": "once"},
    }
    first, again = (demo.api.request("POST", "satellites/demosat/commands/", **options) for _ in range(2))
    assert (first.status_code, first.json()["id"]) == (201, again.json()["id"])
    done = demo.api.outcome(first.json(), timeout_s=240)
    assert (done["state"], done["result"]) == ("completed", {"value": 424242})
    assert [line["name"] for line in demo.executions() if line["arguments"] == {"value": 424242}] == [
        "obc.ping"
    ]


def test_public_has_a_day_of_history_with_eclipses_and_cannot_command(demo):
    public = Api(demo.url)
    samples = public.all("satellites/demosat/samples/", variable="eps.solar_power", points=200)
    assert datetime.fromisoformat(samples[0]["time"]) < datetime.now(UTC) - timedelta(hours=23)
    assert min(one["max"] for one in samples) == 0 < max(one["min"] for one in samples)
    assert (
        public.request("POST", "satellites/demosat/commands/", json={"name": "obc.ping"}).status_code == 401
    )


def test_a_frame_heard_by_several_stations_is_one_frame(demo):
    def shared():
        return [
            frame
            for frame in demo.api.get("satellites/demosat/frames/")["results"]
            if len(frame["receptions"]) > 1
        ]

    stations = [
        reception["station"] for reception in wait_for(shared, "a frame heard twice", 300)[0]["receptions"]
    ]
    assert len(stations) == len(set(stations))


def test_a_process_that_dies_is_started_again(demo):
    before = demo.summary["processes"]["station:tartu"]
    os.kill(before, signal.SIGKILL)
    after = wait_for(
        lambda: (pid := demo.summary["processes"]["station:tartu"]) != before and pid, "a restart"
    )
    assert "tartu.yaml" in psutil.Process(after).cmdline()[-1]


def test_a_station_demodulates_the_emulators_audio_and_morse_and_rotators_follow(demo):
    def heard(packet):
        return demo.api.get("satellites/demosat/frames/", station="paris", packet=packet, limit=1)["results"]

    wait_for(lambda: heard("beacon") and heard("morse.beacon"), "frames and Morse at Paris", 500)
    latest = {one["variable"]: one["value"] for one in demo.api.all("satellites/demosat/latest/")}
    assert abs(latest["com.morse_charge"] - latest["eps.charge"]) <= 3
    wait_for(
        lambda: demo.api.get("stations/lisbon/")["status"]["readings"]["rotator"].get("error_deg", 9) < 5,
        "pointing",
    )


def test_the_wheel_has_its_own_examples_and_assets(demo):
    assert not any(str(ROOT) + "/examples" in word for child in demo.children() for word in child.cmdline())
    page = requests.get(f"{demo.url}/satellites/demosat/", timeout=60).text
    assets = set(re.findall(r'"(/static/[^"]+)"', page))
    assert any(asset.endswith(".css") for asset in assets)
    assert {requests.get(demo.url + asset, timeout=60).status_code for asset in assets} == {200}


def test_ctrl_c_leaves_nothing(demo):
    # With PostgreSQL the broker is the test's own.
    children, least = demo.children(), 9 if os.environ.get("TEST_DATABASE_URL") else 10
    assert demo.stop(signal.SIGINT) == 0 and len(children) >= least
    assert [child for child in children if child.is_running()] == []
