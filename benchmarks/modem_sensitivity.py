"""What the modems hear in real recordings and noise ladders, and that they hear nothing in noise."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import signal

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from satcom.modem import MorseReceiver, Receiver  # noqa: E402
from tests.satcom.modem import radio  # noqa: E402

DATA = Path(os.environ.get("GROUNDSEG_TEST_DATA", ROOT.parent / "shared" / "data"))
RATE_HZ = 48000
DIRE_WOLF_BEST = {1200: ("-P", "E+", "-F", "1"), 9600: ("-P", "+", "-F", "1")}


def recordings():
    entries = [entry for entry in radio.manifest(DATA) if "frames" in entry]
    for title, told in (("Told the signal", True), ("--mode auto", False)):
        found = others = silent = 0
        for entry in entries:
            settings = (entry["mode"], entry["baud"], entry["framing"]) if told else ("auto",)
            frames = radio.decode(*radio.load(DATA / "recordings" / entry["file"]), *settings)
            heard, known = {frame.data.hex() for frame in frames}, set(entry["frames"])
            found, others = found + len(heard & known), others + len(heard - known)
            silent += bool(known and not heard & known)
        total = sum(len(entry["frames"]) for entry in entries)
        print(f"{title}: {found} of {total} known frames, {others} others, {silent} files with none")


def ladders():
    for baud, settings in radio.LADDER_SIGNALS.items():
        with tempfile.NamedTemporaryFile(suffix=".wav") as file:
            radio.make_ladder("gen_packets", baud, file.name)
            frames = radio.decode(*radio.load(file.name), *settings)
            report = subprocess.check_output(["atest", "-B", str(baud), *DIRE_WOLF_BEST[baud], file.name])
        right = set(filter(radio.is_ladder_frame, radio.data_of(frames)))
        repaired, peer = (
            sum(frame.repaired for frame in frames),
            int(re.search(rb"(\d+) packets decoded", report)[1]),
        )
        print(
            f"Ladder at {baud}: {len(right)} ({repaired} repaired), {len(frames) - len(right)} wrong; atest {peer}"
        )


def morse():
    sent = (DATA / "morse-ladder" / "cw.txt").read_text()
    for snr_db in (12, 6, 3, 0):
        heard = radio.read_morse(*radio.load(DATA / "morse-ladder" / f"cw_snr_{snr_db}.wav"))
        print(f"Morse at {snr_db} dB: {radio.error_rate(heard, sent):.1%} wrong")
    for entry in radio.manifest(DATA):
        if entry["mode"] == "cw":
            heard = radio.read_morse(*radio.load(DATA / "recordings" / entry["file"])).replace(" ", "")
            if entry["text"]:
                score = round(100 * radio.error_rate(heard, entry["text"]), 1)
            else:
                score = sum(phrase.replace(" ", "") in heard for phrase in entry["text_contains"])
            print(
                f"{entry['file']}, {entry['peers_unit']}: {score}; multimon-ng {entry['peers']['multimon-ng']}"
            )


def noise(minutes):
    """`auto` runs every demodulator at every usual baud rate with every framing."""
    for colour, band_hz in (("white", None), ("voice-band", (300, 3000))):
        receivers = {"frames": Receiver("auto", RATE_HZ), "Morse texts": MorseReceiver(RATE_HZ)}
        heard, cpu_s = {name: [] for name in receivers}, dict.fromkeys(receivers, 0.0)
        random = np.random.default_rng(0)
        for _ in range(minutes):
            audio = random.normal(0, 0.2, 60 * RATE_HZ)
            if band_hz:
                audio = signal.sosfilt(signal.butter(4, band_hz, "band", fs=RATE_HZ, output="sos"), audio)
            for name, receiver in receivers.items():
                began_s = time.process_time()
                heard[name] += receiver.feed(audio)
                cpu_s[name] += time.process_time() - began_s
        for name, receiver in receivers.items():
            false, speed = heard[name] + receiver.flush(), 60 * minutes / cpu_s[name]
            print(
                f"{minutes} minutes of {colour} noise: {len(false)} {name}, at {speed:.0f} times real time",
                *false,
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--noise-minutes", type=int, default=60)
    minutes = parser.parse_args().noise_minutes
    recordings()
    ladders()
    morse()
    if minutes:
        noise(minutes)


if __name__ == "__main__":
    main()
