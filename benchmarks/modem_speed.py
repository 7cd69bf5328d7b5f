"""The CPU time and memory of whole `groundseg decode` processes, beside Dire Wolf and multimon-ng."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from satcom.modem import modulate
from tests.satcom.modem import radio

IQ_RATE_HZ = 2_400_000
PEERS = {1200: ("E+", "AFSK1200"), 9600: ("+", "FSK9600")}
# A child's peak memory starts from its parent's, so each is started by a bare interpreter.
LAUNCHER = """
import resource, subprocess, sys
lines = subprocess.run(sys.argv[1:], check=True, capture_output=True).stdout.count(b"\\n")
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, lines)
"""


def measure(*command):
    """CPU seconds, peak megabytes and lines written."""
    cpu_s, megabytes, lines = subprocess.check_output(
        [sys.executable, "-c", LAUNCHER, *map(str, command)]
    ).split()
    return float(cpu_s), float(megabytes), int(lines)


def decode(path, mode, baud, framing, *options):
    signal = ("--mode", mode, "--baud", baud, "--framing", framing)
    return measure(sys.executable, "-m", "groundseg", "decode", path, *signal, "--format", "hex", *options)


def repeated(path, seconds):
    longer = path.with_name("long.wav")
    copies = seconds * 48000 * 2 // path.stat().st_size + 1
    subprocess.run(["sox", path, longer, "repeat", str(copies), "trim", "0", str(seconds)], check=True)
    return longer


def audio(folder, baud, runs):
    signal, (profile, demodulator) = radio.LADDER_SIGNALS[baud], PEERS[baud]
    ladder, raw = folder / "ladder.wav", folder / "long.raw"
    radio.make_ladder("gen_packets", baud, ladder)
    decode(ladder, *signal)  # Fills numba's cache.
    start_s = min(decode(repeated(ladder, 1), *signal)[0] for _ in range(runs))
    long = repeated(ladder, 600)
    # multimon-ng takes only 22,050 Hz. Resampling for it is not counted.
    subprocess.run(["sox", "-V1", long, "-r", "22050", raw], check=True)
    rounds = [
        (
            decode(long, *signal),
            measure("atest", "-B", baud, "-P", profile, long),
            measure("multimon-ng", "-q", "-a", demodulator, "-t", "raw", raw),
        )
        for _ in range(runs)
    ]
    (ours_s, megabytes, frames), (atest_s, *_), (multimon_s, *_) = map(min, zip(*rounds, strict=True))
    print(f"{baud} baud, ten minutes, {frames} frames: {ours_s:.2f} s, of which {start_s:.2f} s is start-up")
    print(f"  {ours_s / atest_s:.2f} of atest -P {profile} ({atest_s:.2f} s)")
    print(f"  {ours_s / multimon_s:.2f} of multimon-ng ({multimon_s:.2f} s)")
    print(f"  {megabytes:.0f} MB; an hour takes {decode(repeated(ladder, 3600), *signal)[1]:.0f} MB")


def iq(folder, runs):
    sent = radio.some_frames(10)
    burst = radio.fm(modulate(sent, "fsk", 48000, 9600, "ax25-g3ruh"), 48000, IQ_RATE_HZ, 3000, 300_000)
    piece = radio.as_cu8(radio.noisy_iq(burst, 2))
    path, copies = folder / "pass.cu8", 60 * IQ_RATE_HZ // len(burst)
    with path.open("wb") as file:
        for _ in range(copies):
            file.write(piece)
    options = ("--sample-rate", IQ_RATE_HZ, "--offset", 300_000)
    cpu_s, megabytes, frames = min(decode(path, *radio.LADDER_SIGNALS[9600], *options) for _ in range(runs))
    duration_s = copies * len(burst) / IQ_RATE_HZ
    print(f"2.4 MS/s cu8, {duration_s:.0f} s, {frames} of {copies * len(sent)} frames: {cpu_s:.2f} s")
    print(f"  {duration_s / cpu_s:.1f} times real time; {megabytes:.0f} MB")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3, help="the least time of these is reported")
    runs = parser.parse_args().runs
    os.chdir(sys.path[0])
    with tempfile.TemporaryDirectory() as folder:
        for baud in PEERS:
            audio(Path(folder), baud, runs)
        iq(Path(folder), runs)


if __name__ == "__main__":
    main()
