"""Real stations, broker and Core, killed and brought back."""

import signal
from datetime import UTC, datetime, timedelta

import pytest
import redis
import requests

from tests.system.processes import wait_for


def test_stations_are_designated_by_priority_and_a_kill_costs_no_sample(site, examples):
    for slug, profile in (("lisbon", "main"), ("granada", "trusted"), ("paris", "telemetry")):
        site.add_station(slug, profile)
        site.start_station(slug)
    wait_for(lambda: all(one["online"] for one in site.api.all("stations/")), "all stations")
    site.fly(examples / "demosat.yaml", "--history-s=9000")
    record = site.inject("record eps.battery_voltage")

    def archived():
        samples = site.api.all("satellites/demosat/samples/", variable="eps.battery_voltage")
        return {datetime.fromisoformat(one["time"]).timestamp(): one["raw"] for one in samples}

    site.await_link("lisbon")
    wait_for(lambda: len(archived()) > 20, "the download to begin")
    site.processes["lisbon"].stop(signal.SIGKILL)
    assert len(archived()) < len(record), "the kill was meant to come in mid-download"
    site.await_link("granada")
    site.processes["granada"].stop(signal.SIGKILL)
    site.await_link("paris")

    ping = site.command("obc.ping", value=5)
    wait_for(lambda: dict(record).items() <= archived().items(), "the whole record", 240)
    assert site.api.get(f"commands/{ping['id']}/")["state"] == "ready", (
        "a telemetry station carries no command"
    )

    site.start_station("granada")
    site.await_link("granada")
    assert site.api.outcome(ping)["result"] == {"value": 5}
    site.start_station("lisbon")
    site.await_link("lisbon")
    assert not any(site.key in process.log.read_text() for process in site.processes.values())


def test_stored_diagnostic_runs_while_the_core_is_down(site, examples):
    site.add_station("lisbon")
    site.fly(examples / "demosat.yaml", "--diagnostic-slowdown=0.1")
    site.start_station("lisbon")
    site.await_link("lisbon")
    start = datetime.now(UTC) + timedelta(seconds=25)
    window = {"start": start.isoformat(), "end": (start + timedelta(minutes=4)).isoformat()}
    batch = site.api.post(
        "satellites/demosat/batches/", station="lisbon", commands=[{"name": "obc.memory_test"}], **window
    )
    wait_for(lambda: site.api.get(f"batches/{batch['id']}/")["state"] == "stored", "the station to store it")
    site.processes["core"].stop()
    assert site.executions() == []

    # Restarted without the Core, the station has only its disk to go by.
    site.processes["lisbon"].stop(signal.SIGKILL)
    site.start_station("lisbon")
    wait_for(site.executions, "the diagnostic to run", 120)
    core_back_at = datetime.now(UTC)
    site.start_core()

    done = site.api.outcome(batch["commands"][0])
    assert (done["state"], done["result"]) == ("completed", {"tested": 196608, "faults": 0})
    assert [line["name"] for line in site.executions()] == ["obc.memory_test"]
    heard_meanwhile = site.api.all(
        "satellites/demosat/frames/", start=start.isoformat(), end=core_back_at.isoformat()
    )
    assert heard_meanwhile


def test_recording_puts_calibrated_values_on_the_page(site, examples, shared_data):
    assert site.admin("add-satellite", examples / "quetzal1.yaml", "--slug=quetzal1") == "quetzal1\n"
    playback = {
        "recording": {"path": str(shared_data / "recordings" / "quetzal1.wav")},
        "satellite": "quetzal1",
    }
    site.add_station("guatemala", "telemetry", modems={"playback": playback})
    site.start_station("guatemala")
    latest = wait_for(lambda: site.api.all("satellites/quetzal1/latest/"), "values from the recording", 240)

    (frame,) = site.api.all("satellites/quetzal1/frames/")
    assert [reception["station"] for reception in frame["receptions"]] == ["guatemala"]
    # The team's sheet: millivolts are 7.9681 times the beacon's byte 28, plus 2492.0319.
    expected_mv = 7.9681 * bytes.fromhex(frame["frame"])[20 + 28] + 2492.0319
    voltage = next(one for one in latest if one["variable"] == "eps.battery_voltage")
    assert (voltage["value"], voltage["unit"]) == (pytest.approx(expected_mv, abs=0.05), "mV")
    assert f"{expected_mv:.0f}"[:3] in requests.get(
        f"{site.url}/satellites/quetzal1/", timeout=60
    ).text.replace(",", "")


def test_mission_without_incp_is_commanded_and_the_network_limit_holds(site, examples):
    site.add_station("lisbon", network="192.0.2.0/24")
    site.fly(examples / "packetsat.yaml")
    site.start_station("lisbon")
    site.await_link("lisbon")
    ping = site.command("obc.ping", value=9)
    events = f"satellites/{site.slug}/events/"
    wait_for(
        lambda: any("outside 192.0.2.0/24" in one["text"] for one in site.api.all(events)), "the warning"
    )
    assert site.api.get(f"commands/{ping['id']}/")["state"] == "ready"

    site.api.call("PATCH", "stations/lisbon/", json={"network": "127.0.0.0/8"})
    assert site.api.outcome(ping)["state"] == "completed"
    assert [line["arguments"] for line in site.executions()] == [{"value": 9}]


def test_credential_reaches_only_its_own_queue_and_stream(site):
    url = site.add_station("lisbon")["broker"]
    site.add_station("paris")

    def connected():
        try:
            return redis.Redis.from_url(url, retry=None).ping()
        except redis.AuthenticationError:
            return False

    wait_for(connected, "the credential to work")
    own = redis.Redis.from_url(url, retry=None)
    assert own.xadd("up:lisbon", {"report": "not a report"})
    assert own.llen("st:lisbon:tasks") == 0
    for command in (
        *("XADD up:paris * a b", "XRANGE up:lisbon - +", "LLEN st:paris:tasks", "LPUSH st:paris:tasks x"),
        *("LPUSH core:jobs x", "KEYS *", "SELECT 1", "PUBLISH channel x", "ACL LIST"),
    ):
        with pytest.raises(redis.exceptions.NoPermissionError):
            own.execute_command(*command.split())

    site.api.call("DELETE", "stations/lisbon/credential/")
    wait_for(lambda: not connected(), "the credential to be revoked")
    assert requests.get(f"{site.url}/healthz", timeout=60).status_code == 200
