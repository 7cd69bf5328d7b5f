import json
import os
import signal
import subprocess
import sys
from contextlib import closing

import pytest
import yaml

from satcom.errors import InputError
from satcom.protocols import kiss, rotators
from tests.paths import ROOT
from tests.system.processes import wait_for
from tests.workers.station.bench import RIGCTLD, ROTCTLD, ask, hamlib, serial_line
from workers.station.config import load_config
from workers.station.devices.device import Condition, Context
from workers.station.devices.rotator_drivers import open_driver
from workers.station.equipment import build_devices
from workers.station.specs import RotatorSpec

BROKER = "redis://st_roof:secret@127.0.0.1:9/0"
CONTROLLERS = {
    "gs232a": (601, b"+0123+0045\r\n"),
    "lvb": (601, b"+0123+0045\r\n"),
    "gs232b": (603, b"AZ=123  EL=045\r\n"),
    "easycomm2": (202, b"AZ123.0 EL45.0\n"),
}


@pytest.mark.parametrize("protocol", CONTROLLERS)
def test_serial_drivers_send_hamlibs_own_bytes(program, protocol):
    model, reply = CONTROLLERS[protocol]

    def answer(data):
        return reply if b"C2" in data or b"AZ EL" in data else b"\r" * (model != 202)

    with serial_line(answer) as (device, theirs):
        command = [program("rotctl"), "-m", str(model), "-r", device, "P", "123.6", "45.4", "p", "S"]
        read = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    with (
        serial_line(answer) as (device, ours),
        closing(open_driver(RotatorSpec(protocol=protocol, device=device))) as driver,
    ):
        driver.turn_to(123.6, 45.4)
        assert driver.position() == (float(read[0]), float(read[1])) == (123, 45)
        driver.stop()
    # Hamlib follows some commands with an empty one.
    assert ours == theirs.replace(b"\r\r", b"\r")


@pytest.mark.parametrize(
    ("reply", "position"),
    [
        (b"AZ=123EL=045\r", (123, 45)),
        (b"\r\n\r\n>  AZ=  123    EL= 45 \r\n>", (123, 45)),
        (b"+0123 +0045\r", (123, 45)),
        (b"+0123\r\n", (123, None)),
        (b"AZ=007\r", (7, None)),
        (b"AZ-12.5 EL0.0\n", (-12.5, 0)),
        (b"\r\nAZ=123  EL=04", None),
    ],
)
def test_replies_are_read_as_they_come_in_the_field(reply, position):
    assert rotators.read_position(reply) == position


@pytest.mark.parametrize(
    "reply",
    [b"?>", b"?>\r\n", b"\xfe\x80x\r", b"AZ= EL=\r", b"AZnan ELnan\n", b"+9999+0045\r", b"+012+0045\r"],
)
def test_a_reply_that_cannot_be_read_is_an_error(reply):
    with pytest.raises(InputError):
        rotators.read_position(reply)


def configured(tmp_path, **parts):
    (tmp_path / "roof.yaml").write_text(yaml.safe_dump({"broker": BROKER, **parts}))
    return tmp_path / "roof.yaml"


@pytest.fixture
def devices(tmp_path):
    started, posts = [], []

    def start(**parts):
        started.extend(
            build_devices(Context(load_config(configured(tmp_path, **parts)), posts.append, lambda: None))
        )
        for device in started:
            device.start()
        return {device.name: device for device in started}, posts

    yield start
    for device in started:
        device.stopping.set()
        device.join()


def test_an_unplugged_device_is_retried_and_stops_no_other(devices, program, tmp_path):
    def faults(name):
        return [one.fault for one in posts if isinstance(one, Condition) and one.device == name]

    with hamlib(program("rotctld"), ROTCTLD) as port:
        tnc = {"kiss_serial": {"device": str(tmp_path / "tnc"), "setup": ["KISS ON"]}}
        _, posts = devices(rotator={"protocol": "rotctld", "port": port}, modems={"tnc": tnc})
        wait_for(lambda: faults("rotator") == [None] and faults("tnc"), "one to work and one to fail")
    assert "No such file" in faults("tnc")[0]
    with serial_line(lambda _: kiss.encode(b"a frame")) as (device, sent):
        (tmp_path / "tnc").symlink_to(device)
        wait_for(lambda: any(getattr(one, "frame", None) == b"a frame" for one in posts), "a frame")
        assert sent == b"KISS ON\r"
    wait_for(lambda: faults("tnc")[-1] and faults("rotator")[-1], "both to fail")
    with hamlib(program("rotctld"), ROTCTLD, port):
        wait_for(lambda: faults("rotator")[-1] is None, "the rotator to recover")


def test_ptt_is_released_after_a_failure_and_refused_past_its_limit(devices, program):
    with hamlib(program("rigctld"), RIGCTLD) as port:
        ask(port, "T 1")
        radio = devices(radios={"rig": {"port": port, "use": "both", "ptt_limit_s": 5}})[0]["rig"]
        wait_for(lambda: radio.ready, "the radio")
        assert ask(port, "t")[0] == "0"
        with pytest.raises(ZeroDivisionError), radio.keyed(4):
            assert ask(port, "t")[0] == "1"
            raise ZeroDivisionError
        assert ask(port, "t")[0] == "0"
        with pytest.raises(OSError, match="ptt_limit_s"), radio.keyed(6):
            pass


KEYER = """
import sys, time
from pathlib import Path
from workers.station.config import load_config
from workers.station.devices.device import Context
from workers.station.equipment import build_devices
(radio,) = build_devices(Context(load_config(Path(sys.argv[1])), lambda _: None, lambda: None))
radio.start()
while not radio.ready:
    time.sleep(0.05)
with radio.keyed(float(sys.argv[2])):
    print("keyed", flush=True)
    time.sleep(600)
"""


@pytest.mark.parametrize(("number", "limit_s"), [(signal.SIGKILL, 170), (signal.SIGSTOP, 2)])
def test_ptt_is_released_when_the_station_dies_or_hangs(program, tmp_path, number, limit_s):
    with hamlib(program("rigctld"), RIGCTLD) as port:
        file = configured(tmp_path, radios={"rig": {"port": port, "use": "uplink", "ptt_limit_s": 180}})
        with subprocess.Popen(
            [sys.executable, "-c", KEYER, file, str(limit_s)], cwd=ROOT, stdout=subprocess.PIPE
        ) as station:
            try:
                assert station.stdout.readline() == b"keyed\n"
                os.kill(station.pid, number)
                wait_for(lambda: ask(port, "t")[0] == "0", "the radio to be unkeyed", 60)
            finally:
                station.kill()


def test_check_says_what_to_fix(groundseg, program, tmp_path):
    with hamlib(program("rotctld"), ROTCTLD) as port, serial_line(lambda _: b"") as (device, _):
        file = configured(
            tmp_path,
            rotator={"protocol": "rotctld", "port": port},
            radios={"rig": {"port": 9}},
            modems={
                "tnc": {"kiss_serial": {"device": device}},
                "card": {"stream": {"command": "sh -c 'echo no card >&2'"}},
                "noise": {"stream": {"command": "cat /dev/urandom"}},
            },
            hooks={"aos": "./preamp on"},
        )
        done = groundseg("station", file, "--check", "--format=json")
    found = {one["part"]: one["finding"] for one in json.loads(done.stdout) if not one["ok"]}
    assert done.returncode == 1 and found.keys() == {"broker", "clock", "rig", "card", "hooks"}
    assert "no card" in found["card"] and "refused" in found["rig"] and "secret" not in done.stdout
