import json
import os
import signal
import socket
import struct
import time

import numpy as np
import pytest

from satcom.definition import load_definition
from satcom.downlink import decode_frame
from satcom.orbit import ground_track, read_elements
from satcom.protocols import kiss
from satcom.protocols.incp import messages
from satcom.times import parse_time
from tests.satcom.emulator.ground import OBC, Ground, command_frame, ping
from tests.satcom.emulator.orbits import circular_orbit, write_orbits

QUICK = ("--turnaround-s", 0.02, "--bit-rate", 48000)


@pytest.fixture
def packetsat(examples, tmp_path):
    path = tmp_path / "packetsat.yaml"
    path.write_text((examples / "packetsat.yaml").read_text().replace("interval_s: 5", "interval_s: 0.25"))
    return path


def readings(definition, radio):
    mission = load_definition(definition)
    for frame in radio.frames():
        yield {one.variable.name: one.value for one in decode_frame(mission, frame).readings}


def echoes(definition, radio, value):
    radio.send([command_frame(load_definition(definition), "obc.ping", value=value)])
    return next(values["echo"] for values in readings(definition, radio) if "echo" in values)


def connect(definition, running):
    return Ground(load_definition(definition), running.radio(), turnaround_s=0.02, bit_rate=48000).connect()


def test_an_instruction_is_logged_and_not_run_again_after_a_kill(emulate, demosat, tmp_path):
    log, state = tmp_path / "log.jsonl", tmp_path / "state.json"
    before = time.time()
    for value in (7, 8):
        running = emulate(*demosat, *QUICK, "--port", 0, "--log", log, "--state", state)
        answer = connect(demosat[0], running).ask(OBC, ping(41, value))
        running.stop(signal.SIGKILL)
        assert answer == messages.FunctionRet(41, messages.Status.DONE, (7).to_bytes(4))
    (entry,) = map(json.loads, log.read_text().splitlines())
    assert before < parse_time(entry.pop("time")) < time.time()
    assert entry == {"name": "obc.ping", "arguments": {"value": 7}, "instruction": 41}
    assert state.stat().st_mode & 0o777 == 0o600


def test_nothing_runs_once_the_state_cannot_be_written(emulate, demosat, tmp_path):
    log, folder = tmp_path / "log.jsonl", tmp_path / "flash"
    folder.mkdir()
    running = emulate(*demosat, *QUICK, "--port", 0, "--log", log, "--state", folder / "state.json")
    ground = connect(demosat[0], running)
    folder.rename(tmp_path / "gone")
    with pytest.raises(OSError, match=r"socket disconnected|reset"):
        ground.ask(OBC, ping(1))
    assert running.process.wait(60) == 2
    assert "state.json: cannot be written" in running.process.stderr.read()
    assert log.read_text() == ""


def test_history_replay_and_injection(emulate, demosat, tmp_path):
    table = tmp_path / "table.csv"
    table.write_text("sep=;\nBench run\ntime (s);battery_voltage (V)\n0;7,1\n5;7,25\n", encoding="utf-16")
    options = ("--control-port", 0, "--history-s", 3600, "--replay", table, "--safe-mode")
    running = emulate(*demosat, *QUICK, "--port", 0, *options)
    record = json.loads(running.inject("record eps.battery_voltage").removeprefix("ok "))
    assert len(record) >= 720
    assert set(np.diff([time_s for time_s, _ in record])) == {5}
    assert [raw for _, raw in record[:4]] in ([7100, 7250] * 2, [7250, 7100] * 2)
    beacons = readings(demosat[0], running.radio())
    assert running.inject("set eps.charge 12") == "ok"
    assert next(one for one in beacons if one["charge"] == 12)["mode"] == "safe"
    assert running.inject("loss 2").startswith("error: the channel's loss")
    assert running.inject("x" * 10_000).startswith("error: a line is at most")
    assert running.inject("POST / HTTP/1.1") == "error: this port does not speak HTTP"
    with socket.create_connection(("127.0.0.1", running.ready["control_port"])):
        assert running.stop() == (0, "")


def test_a_serial_port_can_be_opened_again_and_its_link_is_removed(emulate, packetsat, tmp_path):
    link = tmp_path / "modem"
    emulate(packetsat, "--pty", link).stop(signal.SIGKILL)
    running = emulate(packetsat, "--pty", link, *QUICK)
    assert (running.ready["pty"], running.ready["port"]) == (str(link), None)
    # Between them these hold KISS's special bytes, and those that a terminal would act on.
    for value in (0x0D0AC0DB, 0x03111304):
        radio = running.serial_radio()
        assert echoes(packetsat, radio, value) == value
        radio.device.close()
    assert running.stop(signal.SIGINT) == (0, "")
    assert not link.is_symlink()


def test_a_terminal_takes_injections(emulate, packetsat):
    keyboard, terminal = os.openpty()
    running = emulate("--pty", *QUICK, packetsat, stdin=terminal)
    os.write(keyboard, b"set eps.battery_voltage 6.9\n")
    assert running.process.stdout.readline() == "ok\n"
    assert any(one["battery_voltage"] == 6.9 for one in readings(packetsat, running.serial_radio()))
    os.close(keyboard)
    os.close(terminal)


def test_only_kiss_data_goes_on_the_air_and_into_the_capture(emulate, packetsat, tmp_path):
    capture, mission = tmp_path / "link.pcap", load_definition(packetsat)
    running = emulate(packetsat, *QUICK, "--port", 0, "--station", "other:0", "--pcap", capture)
    with socket.create_connection(("127.0.0.1", running.ready["port"])) as leaver:
        leaver.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        leaver.sendall(b"\xc0\x00half a frame")
    radio, other = running.radio(), running.radio("other")
    radio.device.write(b"banner" + kiss.encode(command_frame(mission, "obc.ping", value=1), command=1))
    assert echoes(packetsat, radio, 2) == 2
    pong = next(frame for frame in other.frames() if decode_frame(mission, frame).packet == "pong")
    assert running.stop() == (0, "")
    frames = (command_frame(mission, "obc.ping", value=1), command_frame(mission, "obc.ping", value=2), pong)
    assert [capture.read_bytes().count(frame) for frame in frames] == [0, 1, 1]


def test_stations_hear_by_line_of_sight_and_follow_new_elements(emulate, packetsat, tmp_path):
    now, path = time.time(), tmp_path / "orbit.json"
    (elements,) = read_elements(write_orbits(path, circular_orbit(now))).sets
    track = ground_track(elements, np.array([now + 60]))
    latitude, longitude = track.latitude_deg[0], track.longitude_deg[0]
    near, far = (
        f"near:0:{latitude:.3f},{longitude:.3f}",
        f"far:0:{-latitude:.3f},{longitude % 360 - 180:.3f},90",
    )
    running = emulate(packetsat, *QUICK, "--elements", path, "--station", near, "--station", far)
    near, far = running.radio("near"), running.radio("far")
    path.write_text("half written")
    assert "the orbit stays as it was" in running.process.stderr.readline()
    assert echoes(packetsat, near, 1) == 1
    assert far.hear() == []
    opposite = circular_orbit(now, 180, name="PACKETSAT")
    write_orbits(path, circular_orbit(now, norad_id=99002), opposite)
    next(far.frames())
    near.hear()
    assert echoes(packetsat, far, 2) == 2
    assert near.hear() == []
