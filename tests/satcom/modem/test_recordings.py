"""Real satellites, and Dire Wolf in both directions."""

import re
import subprocess

import pytest
import soundfile

from satcom.modem import modulate, modulate_morse
from tests.satcom.modem import radio


@pytest.mark.parametrize("told", [True, False], ids=["told the signal", "auto"])
def test_every_known_frame_is_decoded(shared_data, told):
    known = 0
    for entry in radio.manifest(shared_data):
        if not entry.get("frames"):
            continue
        signal = entry["mode"], entry["baud"], entry["framing"]
        samples, rate_hz = radio.load(shared_data / "recordings" / entry["file"])
        frames = radio.decode(samples, rate_hz, *(signal if told else ["auto"]))
        assert {frame.data.hex() for frame in frames} == set(entry["frames"]), entry["file"]
        assert {(frame.mode, frame.baud, frame.framing) for frame in frames} == {signal}, entry["file"]
        known += len(entry["frames"])
    assert known == 105


def test_a_bpsk_signal_that_folds_over_zero_hertz_is_decoded(shared_data):
    (frame,) = radio.decode(*radio.load(shared_data / "recordings" / "jy1sat.wav"), "bpsk", 1200, "ao40")
    # FUNcube's extended satellite id, and JY1Sat's number in it.
    assert (frame.data[0] >> 6, frame.data[1], frame.repaired) == (3, 0x10, False)


@pytest.mark.parametrize(("baud", "least"), [(1200, 90), (9600, 74)])
def test_the_noise_ladder_is_climbed_with_no_wrong_frame(program, tmp_path, baud, least):
    radio.make_ladder(program("gen_packets"), baud, tmp_path / "ladder.wav")
    frames = radio.decode(*radio.load(tmp_path / "ladder.wav"), *radio.LADDER_SIGNALS[baud])
    assert all(map(radio.is_ladder_frame, radio.data_of(frames)))
    assert len(set(radio.data_of(frames))) == len(frames) >= least
    assert not any(frame.repaired for frame in frames[:60])


@pytest.mark.parametrize("rate_hz", [44100, 48000])
@pytest.mark.parametrize("baud", [1200, 9600])
def test_dire_wolf_decodes_our_modulators(program, tmp_path, baud, rate_hz):
    mode, _, framing = radio.LADDER_SIGNALS[baud]
    sent = [*radio.some_frames(5), radio.HEADER + b"\xff" * 40 + b"\x7e" * 40]
    soundfile.write(tmp_path / "sent.wav", modulate(sent, mode, rate_hz, baud, framing), rate_hz)
    report = subprocess.check_output([program("atest"), "-B", str(baud), "-h", tmp_path / "sent.wav"])
    dumped = re.findall(rb"^ +[0-9a-f]{3}: ((?: [0-9a-f]{2})+)", report, re.MULTILINE)
    assert bytes.fromhex(b"".join(dumped).decode()) == b"".join(sent)


def test_multimon_reads_our_morse(program, tmp_path):
    audio = radio.apart([modulate_morse("VVV CQ DE EC3CTAT 293 K", 22050)], 22050)
    (tmp_path / "morse.raw").write_bytes((audio * 32767).astype("<i2").tobytes())
    command = [program("multimon-ng"), "-q", "-a", "MORSE_CW", "-t", "raw", tmp_path / "morse.raw"]
    assert "CQ DE EC3CTAT 293 K" in subprocess.check_output(command, text=True)
