"""Signals, channels and scoring that the modem's tests and benchmarks share."""

import json
import re
import subprocess

import numpy as np
import soundfile

from satcom.modem import MorseReceiver, Receiver

# From N0CALL to CQ, as a UI frame.
HEADER = bytes.fromhex("86a240404040609c60868298986103f0")
LADDER_SIGNALS = {1200: ("afsk", 1200, "ax25"), 9600: ("fsk", 9600, "ax25-g3ruh")}


def some_frames(count, framing="ax25", size=60, seed=0):
    random = np.random.default_rng(seed)
    return [random.bytes(256) if framing == "ao40" else HEADER + random.bytes(size) for _ in range(count)]


def load(path):
    samples, sample_rate_hz = soundfile.read(path, dtype="float32", always_2d=True)
    return samples[:, 0].copy(), sample_rate_hz


def manifest(shared_data):
    return json.loads((shared_data / "recordings" / "manifest.json").read_text())


def in_blocks(receiver, samples, size):
    heard = []
    for start in range(0, len(samples), size):
        heard += receiver.feed(samples[start : start + size])
    return heard + receiver.flush()


def decode(samples, sample_rate_hz, mode, baud=None, framing=None):
    return in_blocks(Receiver(mode, sample_rate_hz, baud, framing), samples, 1 << 20)


def data_of(frames):
    return [frame.data for frame in frames]


def read_morse(samples, sample_rate_hz):
    return " ".join(heard.text for heard in in_blocks(MorseReceiver(sample_rate_hz), samples, 1 << 20))


def noisy(audio, sample_rate_hz, bandwidth_hz, snr_db, power=None, seed=1):
    """Add white noise, at a ratio measured in `bandwidth_hz`. With the baud rate there, it is Eb/N0."""
    power = np.square(audio[audio != 0]).mean() if power is None else power
    deviation = np.sqrt(power * sample_rate_hz / 2 / bandwidth_hz / 10 ** (snr_db / 10))
    return (audio + np.random.default_rng(seed).normal(0, deviation, len(audio))).astype(np.float32)


def apart(bursts, gap):
    return np.concatenate([part for burst in bursts for part in (np.zeros(gap), burst)] + [np.zeros(gap)])


def fm(audio, audio_rate_hz, iq_rate_hz, peak_deviation_hz, offset_hz=0):
    """`offset_hz` may be a function of time."""
    times_s = np.arange(int(len(audio) * iq_rate_hz / audio_rate_hz)) / iq_rate_hz
    deviation = np.interp(times_s * audio_rate_hz, np.arange(len(audio)), audio / np.abs(audio).max())
    frequency_hz = deviation * peak_deviation_hz + (offset_hz(times_s) if callable(offset_hz) else offset_hz)
    return np.exp(2j * np.pi * np.cumsum(frequency_hz) / iq_rate_hz).astype(np.complex64)


def noisy_iq(iq, deviation, seed=2):
    noise = np.random.default_rng(seed).standard_normal(2 * len(iq), np.float32).view(np.complex64)
    return iq + noise * np.float32(deviation)


def as_cu8(iq):
    parts = iq.astype(np.complex64).view(np.float32)
    return np.round(parts / np.abs(parts).max() * 127 + 127.5).astype(np.uint8).tobytes()


def make_ladder(gen_packets, baud, path):
    """Dire Wolf's hundred frames in rising noise."""
    command = [gen_packets, "-B", str(baud), "-r", "48000", "-n", "100", "-o", str(path)]
    subprocess.run(command, check=True, capture_output=True)


def is_ladder_frame(data):
    header = bytes.fromhex("a88aa6a84040e0ae84649ea6b4ff03f0")
    text = rb",The quick brown fox jumps over the lazy dog!  0(0\d\d|100) of 0100"
    return re.fullmatch(re.escape(header) + text, data) is not None


def error_rate(heard, sent):
    """Edit distance over the length of what was sent, ignoring spaces."""
    heard, sent = "".join(heard.split()), "".join(sent.split())
    row = list(range(len(sent) + 1))
    for done, got in enumerate(heard, 1):
        above, row = row, [done]
        for place, wanted in enumerate(sent):
            row.append(min(above[place] + (got != wanted), above[place + 1] + 1, row[-1] + 1))
    return row[-1] / len(sent)
