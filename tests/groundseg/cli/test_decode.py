import json
import signal
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from PIL import Image

from satcom.modem import modulate, modulate_morse
from satcom.orbit import look, parse_elements, parse_site
from satcom.protocols import kiss
from satcom.times import parse_time
from tests.satcom.modem import radio

SENT = [*radio.some_frames(2), radio.HEADER + b"\xc0\xdb"]
HEX = [frame.hex() for frame in SENT]
AUDIO = modulate(SENT, "fsk", 48000, 9600, "ax25-g3ruh")
G3RUH = ("--mode", "fsk", "--baud", "9600", "--framing", "ax25-g3ruh")
FUNCUBE = """1 39444U 13066AE  16166.18836951  .00000530  00000-0  72885-4 0  9993
2 39444  97.6811 219.7932 0059655  32.1331 328.3495 14.81071453137137
"""


@pytest.fixture
def wav(tmp_path):
    soundfile.write(tmp_path / "pass.wav", AUDIO, 48000)
    return tmp_path / "pass.wav"


def test_a_real_recording_gives_its_frame_without_loading_django(shared_data):
    (entry,) = (entry for entry in radio.manifest(shared_data) if entry["file"] == "quetzal1.wav")
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "groundseg",
        "decode",
        shared_data / "recordings/quetzal1.wav",
    ]
    options = ["--mode", "fsk", "--baud", "4800", "--framing", "ax25-g3ruh", "--format", "json"]
    result = subprocess.run([*command, *options], capture_output=True, text=True, check=True)
    (item,) = json.loads(result.stdout)
    assert (item["frame"], item["repaired"]) == (entry["frames"][0], False)
    assert 0.1 < item["offset_s"] < 0.45
    assert "numba" in result.stderr
    assert "django" not in result.stderr


def test_auto_names_the_signal_and_writes_kiss_and_a_waterfall(groundseg, wav, tmp_path):
    outputs = ["--kiss", tmp_path / "pass.kss", "--waterfall", tmp_path / "pass.png"]
    result = groundseg("decode", wav, "--format", "hex", "--start", "1970-01-01T00:00:01", *outputs)
    assert result.stdout.split() == HEX
    assert "found --mode fsk --baud 9600 --framing ax25-g3ruh (3 frames)" in result.stderr
    saved = (tmp_path / "pass.kss").read_bytes()
    assert saved.startswith(b"\xc0\x09" + (1200).to_bytes(8) + b"\xc0" + kiss.encode(SENT[0]))
    assert saved.endswith(b"\xdb\xdc\xdb\xdd\xc0")
    brightness = np.asarray(Image.open(tmp_path / "pass.png").convert("L"))[300:400]
    assert brightness[:, 100:200].mean() > brightness[:, 800:900].mean() + 100


def test_auto_falls_back_on_morse(groundseg, tmp_path):
    soundfile.write(tmp_path / "cw.wav", radio.apart([modulate_morse("CQ DE EC3CTAT", 8000)], 8000), 8000)
    for mode in ("cw", "auto"):
        (item,) = json.loads(
            groundseg("decode", tmp_path / "cw.wav", "--mode", mode, "--format", "json").stdout
        )
        assert item == {"offset_s": pytest.approx(1.06, abs=0.03), "text": "CQ DE EC3CTAT"}


def test_apt_is_written_beside_the_user_and_never_over_a_file(groundseg, shared_data, tmp_path):
    arguments = ("decode", shared_data / "recordings/8bit.wav", "--mode", "apt", "--format", "json")
    environment = {"cwd": tmp_path}
    (item,) = json.loads(groundseg(*arguments, **environment).stdout)
    assert Image.open(tmp_path / item["image"]).size == (2080, item["lines"])
    assert "8bit.png: already exists" in groundseg(*arguments, **environment).stderr


@pytest.mark.parametrize("kind", ["wav", "flac"])
def test_standard_input_is_read_from_a_pipe(groundseg, program, wav, kind):
    # Writing to a pipe, sox cannot go back to fill in the length.
    piped = subprocess.run(
        [program("sox"), "--ignore-length", wav, "-t", kind, "-"], capture_output=True
    ).stdout
    result = groundseg("decode", "-", *G3RUH, "--format", "hex", input=piped, text=False)
    assert (result.stdout.decode().split(), result.stderr) == (HEX, b"")


def test_a_live_pipe_gives_frames_as_they_come_and_ctrl_c_loses_none():
    options = ["--sample-format", "s16", "--sample-rate", "48000", *G3RUH]
    command = [sys.executable, "-m", "groundseg", "decode", "-", *options]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write((AUDIO * 32767).astype("<i2").tobytes())
        process.stdin.flush()
        early = [process.stdout.readline().split()[-1].decode() for _ in range(2)]
        assert early == ["frame", HEX[0]]
        process.send_signal(signal.SIGINT)
        assert [line.split()[-1].decode() for line in process.stdout] == HEX[1:]
        assert process.wait() == 130


def test_the_doppler_shift_of_an_orbit_is_removed(groundseg, tmp_path):
    start, site, frequency_hz = "2016-06-24T20:48:00", "41.38,2.11", 2.4e9
    (elements,) = parse_elements(FUNCUBE).sets
    rates = look(elements, parse_site(site), parse_time(start) + np.arange(2)).range_rate_km_s
    assert rates[0] < -6
    shifts_hz = 20_000 - frequency_hz * rates / 299_792.458
    iq = radio.fm(AUDIO, 48000, 250_000, 3000, lambda times_s: np.interp(times_s, (0, 1), shifts_hz))
    (tmp_path / "pass.cu8").write_bytes(radio.as_cu8(radio.noisy_iq(iq, 0.4)))
    (tmp_path / "ao73.tle").write_text(FUNCUBE)
    arguments = ["decode", tmp_path / "pass.cu8", "--sample-rate", "250e3", *G3RUH, "--format", "hex"]
    arguments += ["--frequency", frequency_hz, "--centre", frequency_hz - 20_000]
    assert groundseg(*arguments).stdout == ""
    orbit = ["--elements", tmp_path / "ao73.tle", "--site", site]
    assert "also needs --start" in groundseg(*arguments, *orbit).stderr
    assert groundseg(*arguments, *orbit, "--start", start).stdout.split() == HEX


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--mode", "fsk", "--baud", "48000"], "pass.wav: fsk at 48000 baud needs a sample rate of 76800 Hz"),
        (["--offset", "1000"], "pass.wav: is audio, and --offset is for IQ"),
        (["--mode", "cw", "--format", "hex"], "cw has no frames"),
        (["--kiss", "pass.wav"], "would be overwritten"),
        (["--waterfall", "nowhere/pass.png"], "a folder that exists"),
    ],
)
def test_bad_options_exit_2_with_one_line(groundseg, wav, options, cause):
    before = wav.read_bytes()
    result = groundseg("decode", "pass.wav", *options, cwd=wav.parent)
    assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)
    assert cause in result.stderr
    assert wav.read_bytes() == before


def test_ao73_telemetry_is_read_from_its_recording(groundseg, shared_data, examples, tmp_path):
    signal_options = ("--mode", "bpsk", "--baud", "1200", "--framing", "ao40", "--format", "hex")
    (tmp_path / "ao73.hex").write_text(
        groundseg("decode", shared_data / "recordings/ao73.wav", *signal_options).stdout
    )
    result = groundseg(
        "parse", tmp_path / "ao73.hex", "--definition", examples / "ao73.yaml", "--format", "json"
    )
    (item,) = json.loads(result.stdout)
    values = item["values"]
    assert values["eps.battery_voltage"] == pytest.approx(8.14)
    assert values["interface.voltage_3v3"] == pytest.approx(3.3, abs=0.1)
    assert values["interface.voltage_5v"] == pytest.approx(5, abs=0.1)
    # The last bits of the layout agree with its first: no sunlight on the panels, and eclipse.
    assert (values["eps.panel_current"], values["software.eclipse"]) == (0, True)
    assert len(values["antennas.deployed"]) == 4
