"""A station's whole process on Hamlib's daemons, Dire Wolf and an rtl_tcp server."""

import io
import json
import os
import re
import signal
import subprocess
import sys
import time
import wave
from contextlib import ExitStack, closing
from datetime import datetime

import numpy as np

from satcom.acquisition.raw_log import RawLog
from satcom.modem import Receiver, modulate
from satcom.orbit import Site, doppler_hz, elements_over, look
from satcom.orbit.rotator import Rotator
from satcom.protocols import ax25
from tests.system.processes import wait_for
from tests.workers.station.bench import RIGCTLD, ROTCTLD, RtlTcp, ask, hamlib

SITE, DOWNLINK_HZ, UPLINK_HZ = Site(38.7, -9.3), 437_500_000, 145_900_000
DEFINITION = f"""
name: Roof
callsign: ROOF1
transmitters: {{main: {{downlink_hz: {DOWNLINK_HZ}, uplink_hz: {UPLINK_HZ}, mode: fsk, baud: 9600}}}}
subsystems: {{s: {{variables: {{count: {{type: u32}}}}, commands: {{go: {{header: C0 DE}}}}}}}}
packets: {{beacon: {{fields: [s.count]}}}}
"""
BASE = "satellites/roof"
SAMPLER = "import sys, time\nwhile True: sys.stdout.buffer.write(b'\\0\\x40' * 80); sys.stdout.flush(); time.sleep(0.1)"


def beacon(count):
    return ax25.ui_frame(ax25.Address("CQ"), ax25.Address("ROOF1"), count.to_bytes(4))


def put_overhead(site, in_s, **options):
    elements = elements_over(SITE.latitude_deg + 0.2, SITE.longitude_deg, time.time() + in_s, **options)
    site.api.post(f"{BASE}/elements/", elements=json.dumps([elements.to_omm()]))
    return elements


def frames(site):
    return [bytes.fromhex(one["frame"]) for one in site.api.all(f"{BASE}/frames/")]


def recordings(site, count):
    """The largest of each kind."""

    def complete():
        listed = sorted(site.api.all(f"{BASE}/recordings/"), key=lambda one: one["size"])
        found = {one["kind"]: one for one in listed if one["complete"]}
        return len(found) == count and found

    found = wait_for(complete, "the recordings", 180)
    return {kind: site.api.request("GET", f"recordings/{one['id']}/").content for kind, one in found.items()}


def dire_wolf(stack, program, folder):
    """A TNC on a pseudo-terminal, with no network port. Its audio comes from its input and goes to a file."""
    (folder / "alsa").write_text(
        f'pcm.tx {{ type file; slave.pcm {{ type null }}; file "{folder}/sent.raw"; format "raw" }}\n'
    )
    settings = "ADEVICE stdin tx\nARATE 48000\nMODEM 9600\nFULLDUP ON\nAGWPORT 0\nKISSPORT 0\n"
    (folder / "direwolf.conf").write_text(settings)
    log = folder / "direwolf.log"
    command = [program("stdbuf"), "-oL", program("direwolf"), "-t", "0", "-p", "-c", folder / "direwolf.conf"]
    env, output = os.environ | {"ALSA_CONFIG_PATH": str(folder / "alsa")}, stack.enter_context(log.open("wb"))
    tnc = stack.enter_context(subprocess.Popen(command, 0, stdin=subprocess.PIPE, stdout=output, env=env))
    stack.callback(tnc.kill)
    return tnc, wait_for(lambda: re.search(r"/dev/pts/\d+", log.read_text()), "Dire Wolf's terminal")[0]


def demodulated(path):
    receiver = Receiver("fsk", 48_000, 9600, "ax25-g3ruh")
    audio = np.fromfile(path, "<i2").astype(np.float32) if path.exists() else np.zeros(1, np.float32)
    return [one.data for one in receiver.feed(audio) + receiver.flush()]


def test_a_pass_on_hamlib_and_dire_wolf(site, program, groundseg, tmp_path):
    site.api.post("satellites/", definition=DEFINITION)
    audio = (
        (np.pad(modulate([beacon(7)], "fsk", 48_000, 9600, "ax25-g3ruh"), 9600) * 30_000)
        .astype("<i2")
        .tobytes()
    )
    with ExitStack() as stack:
        rotator = stack.enter_context(hamlib(program("rotctld"), ROTCTLD))
        rig = stack.enter_context(hamlib(program("rigctld"), RIGCTLD))
        tnc, device = dire_wolf(stack, program, tmp_path)
        note = ["sh", "-c", "echo $GROUNDSEG_EVENT $GROUNDSEG_SATELLITE $GROUNDSEG_DOWNLINK_HZ >> hooks.txt"]
        rates = {"azimuth_rate_deg_s": 6, "elevation_rate_deg_s": 6}
        devices = {
            "rotator": {"protocol": "rotctld", "port": rotator, "park_deg": [10, 80], **rates},
            "radios": {"rig": {"port": rig, "use": "both", "power": 0.25}},
            "hooks": {"aos": [note], "los": [note]},
            "acquisition": {
                "command": [sys.executable, "-c", SAMPLER],
                "sample_rate_hz": 100,
                "full_scale_v": 2.4,
            },
        }
        site.add_station(
            "roof", modems={"tnc": {"kiss_serial": {"device": device}}}, devices=devices, min_elevation_deg=78
        )
        wait_for(
            lambda: groundseg("station", tmp_path / "roof.yaml", "--check").returncode == 0, "a clean check"
        )
        site.start_station("roof")
        wait_for(lambda: site.api.get("stations/roof/")["online"], "the station")
        elements = put_overhead(site, 45, ascending=False)
        flown = site.api.get(f"{BASE}/passes/")["results"][0]
        aos_s, los_s = (datetime.fromisoformat(flown[key]).timestamp() for key in ("aos", "los"))
        command = site.api.post(f"{BASE}/commands/", name="s.go")
        time.sleep(max(0, aos_s - time.time()))
        errors_deg, misses_hz = [], []
        while time.time() < los_s - 1:
            tnc.stdin.write(audio)
            seen, pointing = look(elements, SITE, time.time()), np.array(ask(rotator, "p")[:2], float)
            errors_deg.append(Rotator().error_deg(pointing, (seen.azimuth_deg[0], seen.elevation_deg[0])))
            tuned = [float(ask(rig, query)[0]) for query in "fi"]
            shifts = [
                doppler_hz(frequency_hz, seen.range_rate_km_s[0]) for frequency_hz in (DOWNLINK_HZ, UPLINK_HZ)
            ]
            misses_hz.append(np.abs(np.subtract(tuned, [DOWNLINK_HZ + shifts[0], UPLINK_HZ - shifts[1]])))
            time.sleep(1)
        assert np.median(errors_deg) < 3 and (np.median(misses_hz, axis=0) < [200, 100]).all()
        assert (ask(rig, "m")[0], float(ask(rig, "l RFPOWER")[0])) == ("FM", 0.25)
        assert {"error_deg", "level_dbm"} <= {
            key for one in site.api.get("stations/roof/")["status"]["readings"].values() for key in one
        }
        assert site.api.outcome(command)["state"] == "completed" and beacon(7) in frames(site)
        assert [frame[-2:] for frame in demodulated(tmp_path / "sent.raw")] == [b"\xc0\xde"]
        wait_for(lambda: np.allclose(np.array(ask(rotator, "p")[:2], float), [10, 80], atol=1), "parking")
    log = RawLog(io.BytesIO(recordings(site, 2)["log"]))
    assert abs(log.header.start_s - aos_s) < 10 and {1.2} == {
        volts for _, block in log.blocks() for volts in block.flat
    }
    wait_for(
        lambda: (tmp_path / "hooks.txt").read_text() == f"aos roof {DOWNLINK_HZ}\nlos roof {DOWNLINK_HZ}\n",
        "the hooks",
    )


def test_iq_with_doppler_reaches_the_api_through_a_kill_and_a_cut(site, program, tmp_path):
    site.api.post("satellites/", definition=DEFINITION)
    elements = put_overhead(site, 330)
    with (
        closing(RtlTcp(elements, SITE, DOWNLINK_HZ, beacon)) as dongle,
        hamlib(program("rigctld"), RIGCTLD) as rig,
    ):
        player = f"rigctl -m 2 -r 127.0.0.1:{rig} t >> keyed.txt; cat >> sent.raw"
        modem = {
            "rtl_tcp": {"port": dongle.port, "gain_db": 40.2},
            "play": {"command": ["sh", "-c", player], "radio": "rig"},
        }
        site.add_station(
            "roof", modems={"dongle": modem}, devices={"radios": {"rig": {"port": rig, "use": "uplink"}}}
        )
        station = site.start_station("roof")
        wait_for(lambda: len(frames(site)) > 3, "frames from IQ", 300)
        assert dongle.shift_hz > 8000 and dongle.settings[4] == 402

        assert site.api.outcome(site.api.post(f"{BASE}/commands/", name="s.go"))["state"] == "completed"
        wait_for(
            lambda: [one[-2:] for one in demodulated(tmp_path / "sent.raw")] == [b"\xc0\xde"],
            "the uplink's audio",
        )
        assert (tmp_path / "keyed.txt").read_text().split() == ["1"]
        wait_for(lambda: ask(rig, "t")[0] == "0", "the radio to be unkeyed")

        site.processes["core"].stop()
        first = len(dongle.sent)
        wait_for(lambda: len(dongle.sent) > first + 20, "frames while the Core is away")
        station.stop(signal.SIGKILL)
        while_away = dongle.sent[first : first + 10]
        station, second = site.start_station("roof"), len(dongle.sent)
        wait_for(lambda: len(dongle.sent) > second + 12, "the pass to be taken up with no Core")
        site.start_core()
        wait_for(
            lambda: {*while_away, *dongle.sent[second + 3 : second + 12]} <= set(frames(site)), "every frame"
        )
        assert len(set(stored := frames(site))) == len(stored)

        put_overhead(site, 3000)
        kept = recordings(site, 2)
    with wave.open(io.BytesIO(kept["audio"])) as audio:
        assert audio.getnframes() > 5 * audio.getframerate() and kept["waterfall"].startswith(b"\x89PNG")
