"""Turns frames into audio for a radio's input."""

import math
from collections.abc import Sequence

import numpy as np

from satcom.errors import InputError
from satcom.modem.arrays import Doubles, Floats, Octets
from satcom.modem.demodulators.afsk import MARK_HZ, SPACE_HZ
from satcom.modem.framers import line_bits
from satcom.modem.signals import MODES, possible_signals

# Half of full scale leaves room for a filter's overshoot.
LEVEL = 0.5
_PULSE_REACH = 4
_MAX_PREAMBLE_S = 10
_SSB_MIDDLE_HZ = 1500


def modulate(
    frames: Sequence[bytes],
    mode: str,
    sample_rate_hz: float,
    baud: float,
    framing: str,
    *,
    preamble_s: float = 0.2,
) -> Floats:
    """One transmission. AFSK and FSK are for an FM radio, and BPSK for an SSB one."""
    if mode not in MODES:
        raise InputError(f"frames are sent in the modes {', '.join(MODES)}, not {mode!r}")
    if not 0 <= preamble_s <= _MAX_PREAMBLE_S:
        raise InputError(f"a preamble lasts 0 to {_MAX_PREAMBLE_S} s, not {preamble_s:g}")
    possible_signals(mode, sample_rate_hz, baud, framing)
    # A descrambler needs three bytes to fall into step, and then comes the opening flag.
    bits = line_bits(frames, framing, max(4, math.ceil(preamble_s * baud / 8)))
    return {"afsk": afsk, "fsk": fsk, "bpsk": bpsk}[mode](bits, sample_rate_hz, baud)


def afsk(
    bits: Octets, sample_rate_hz: float, baud: float, tones_hz: tuple[float, float] = (MARK_HZ, SPACE_HZ)
) -> Floats:
    cycles = np.concatenate(([0], np.cumsum(np.where(bits, *tones_hz) / baud)))
    phases = np.interp(_positions(len(bits), sample_rate_hz, baud), np.arange(len(cycles)), cycles)
    return (LEVEL * np.sin(2 * np.pi * phases)).astype(np.float32)


def fsk(bits: Octets, sample_rate_hz: float, baud: float) -> Floats:
    """Raised-cosine pulses, which keep 9600 baud inside an FM channel."""
    positions = _positions(len(bits), sample_rate_hz, baud)
    levels = np.pad(bits * 2.0 - 1, _PULSE_REACH)
    nearest = positions.astype(np.int64)
    audio = np.zeros(len(positions))
    for neighbour in range(-_PULSE_REACH, _PULSE_REACH + 1):
        offsets = positions - (nearest + neighbour + 0.5)
        # A roll-off of one half, in a form that never divides by zero.
        pulse = np.sinc(offsets) * np.pi / 4 * (np.sinc(offsets / 2 + 0.5) + np.sinc(offsets / 2 - 0.5))
        audio += levels[nearest + neighbour + _PULSE_REACH] * pulse
    return (LEVEL * audio).astype(np.float32)


def bpsk(bits: Octets, sample_rate_hz: float, baud: float, carrier_hz: float | None = None) -> Floats:
    if carrier_hz is None:
        carrier_hz = min(max(_SSB_MIDDLE_HZ, 1.25 * baud), sample_rate_hz / 4)
    baseband = fsk(bits, sample_rate_hz, baud)
    carrier = np.cos(2 * np.pi * carrier_hz / sample_rate_hz * np.arange(len(baseband)))
    audio: Floats = (baseband * carrier).astype(np.float32)
    return audio


def _positions(symbols: int, sample_rate_hz: float, baud: float) -> Doubles:
    """Each sample's time, in symbols."""
    return np.arange(int(symbols * sample_rate_hz / baud), dtype=np.float64) * (baud / sample_rate_hz)
