"""A radio in software: turns IQ samples into the audio that an FM or SSB receiver would give."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from satcom.errors import InputError
from satcom.modem.arrays import Complexes, Doubles, Floats
from satcom.modem.dsp.buffers import Overlap
from satcom.modem.dsp.centring import Centring
from satcom.modem.dsp.mixer import Mixer
from satcom.modem.dsp.resampler import ComplexResampler, join_complex, low_pass
from satcom.modem.dsp.samples import without_wild_values

DEMODULATIONS = ("fm", "ssb")
MIN_IQ_RATE_HZ, MAX_IQ_RATE_HZ = 4000, 100_000_000
_MIN_BANDWIDTH_HZ, _MAX_BANDWIDTH_HZ = 500, 200_000
_AUDIO_RATE_HZ = 48_000
_RETUNE_S = 0.002
_DOPPLER_STEP_S, _DOPPLER_STEPS = 0.25, 240
_SSB_LOW_EDGE_HZ = 200


@dataclass(frozen=True)
class Tuning:
    """Where and how to listen.

    `offset_hz` is the signal's distance from the middle of the IQ band. `doppler_hz` gives the shift
    to remove at each time, in seconds from the first sample. FM follows a signal that is up to
    `search_hz` further off. SSB puts the tuned frequency in the middle of its audio band.
    """

    demodulation: str = "fm"
    bandwidth_hz: float = 20_000
    offset_hz: float = 0
    search_hz: float = 12_000
    doppler_hz: Callable[[Doubles], Doubles] | None = None

    def following(self, doppler_hz: Callable[[Doubles], Doubles]) -> "Tuning":
        """With the Doppler shift gone, only the crystals' error is left to search for."""
        return replace(self, doppler_hz=doppler_hz, search_hz=4000)


def usual_tuning(mode: str, baud: float | None = None) -> Tuning:
    """The demodulation and the bandwidth that suit a mode."""
    if mode == "cw":
        return Tuning("ssb", 3500)
    if mode == "bpsk":
        return Tuning("ssb", max(23_000, 2 * (baud or 0)))
    if mode == "apt":
        return Tuning("fm", 40_000, search_hz=4000)
    if mode == "afsk":
        return Tuning("fm", 12_000)
    # Slow FSK is often sent with the deviation of voice.
    return Tuning("fm", max(11_000, 1.5 * baud)) if baud else Tuning()


class Tuner:
    """How the stream is cut into blocks changes nothing."""

    def __init__(self, sample_rate_hz: float, tuning: Tuning) -> None:
        _check(sample_rate_hz, tuning)
        self._sample_rate_hz = sample_rate_hz
        self._tuning = tuning
        fm = tuning.demodulation == "fm"
        bandwidth_hz = min(tuning.bandwidth_hz, sample_rate_hz)
        self.audio_rate_hz = _rate_for(
            1.6 * bandwidth_hz if fm else 2.05 * bandwidth_hz + 2 * _SSB_LOW_EDGE_HZ
        )
        self._hop = math.ceil(_RETUNE_S * sample_rate_hz)
        self._hops = Overlap[np.complex64](0, 0, self._hop)
        self._hops_done = 0
        self._mixer = Mixer(self._hop)
        self._doppler_table: tuple[int, Doubles, Doubles] | None = None

        # A short filter does most of the decimation, and a sharp one then runs at the low rate.
        wanted_hz = bandwidth_hz + (2 * tuning.search_hz if fm else 0)
        middle_hz = min(sample_rate_hz, _rate_for(1.8 * wanted_hz))
        self._decimator = None
        if middle_hz < sample_rate_hz:
            span_s = 3.6 / (middle_hz - wanted_hz)
            self._decimator = ComplexResampler(
                sample_rate_hz, middle_hz, low_pass(middle_hz / 2, span_s), span_s
            )
        self._centring = (
            Centring(middle_hz, bandwidth_hz, tuning.search_hz) if fm and tuning.search_hz else None
        )
        span_s = (16 if fm else 80) / bandwidth_hz
        self._channel = ComplexResampler(
            middle_hz, self.audio_rate_hz, low_pass(bandwidth_hz / 2, span_s), span_s
        )
        self._bandwidth_hz = bandwidth_hz
        self._last = Overlap[np.complex64](1, 0)
        self._produced = 0
        self._fed = 0

    def feed(self, samples: Complexes) -> Floats:
        self._fed += len(samples)
        parts = without_wild_values(np.ascontiguousarray(samples, np.complex64).view(np.float32))
        window, count = self._hops.push(parts.view(np.complex64))
        times_s = (self._hops_done + np.arange(count // self._hop) + 0.5) * (self._hop / self._sample_rate_hz)
        self._hops_done += len(times_s)
        real, imaginary = self._mixer.feed(
            window, (self._tuning.offset_hz + self._doppler(times_s)) / self._sample_rate_hz
        )
        if self._decimator:
            real, imaginary = self._decimator.feed(real, imaginary)
        if self._centring:
            real, imaginary = self._centring.feed(join_complex(real, imaginary))
        real, imaginary = self._channel.feed(real, imaginary)
        times_s = (self._produced + np.arange(len(real))) / self.audio_rate_hz
        self._produced += len(real)
        return (self._fm if self._tuning.demodulation == "fm" else self._ssb)(real, imaginary, times_s)

    def flush(self) -> Floats:
        """End the stream, and return the audio that was still inside the filters."""
        owed = int(self._fed * self.audio_rate_hz / self._sample_rate_hz) - self._produced
        audio = np.zeros(0, np.float32)
        while len(audio) < owed:
            audio = np.concatenate((audio, self.feed(np.zeros(16 * self._hop, np.complex64))))
        return audio[: max(owed, 0)]

    def _fm(self, real: Floats, imaginary: Floats, times_s: Doubles) -> Floats:
        window, _ = self._last.push(join_complex(real, imaginary))
        old_real, old_imaginary = window.real[:-1], window.imag[:-1]
        turns = np.arctan2(
            imaginary * old_real - real * old_imaginary, real * old_real + imaginary * old_imaginary
        )
        deviation_hz = turns * (self.audio_rate_hz / (2 * np.pi))
        if self._centring:
            # Centring moves only the filter: the audio has no steps from it.
            deviation_hz += self._centring.shift_hz(times_s - 0.5 / self.audio_rate_hz)
        audio: Floats = (deviation_hz / self.audio_rate_hz).astype(np.float32)
        return audio

    def _ssb(self, real: Floats, imaginary: Floats, times_s: Doubles) -> Floats:
        pitch_hz = self._bandwidth_hz / 2 + _SSB_LOW_EDGE_HZ
        angles = (2 * np.pi * (times_s * pitch_hz % 1)).astype(np.float32)
        return real * np.cos(angles) - imaginary * np.sin(angles)

    def _doppler(self, times_s: Doubles) -> Doubles:
        shifts = np.zeros(len(times_s))
        if self._tuning.doppler_hz is None:
            return shifts
        pages = (times_s // (_DOPPLER_STEP_S * _DOPPLER_STEPS)).astype(int)
        for page in np.unique(pages).tolist():
            if self._doppler_table is None or self._doppler_table[0] != page:
                grid = (page * _DOPPLER_STEPS + np.arange(_DOPPLER_STEPS + 1)) * _DOPPLER_STEP_S
                self._doppler_table = page, grid, self._tuning.doppler_hz(grid)
            shifts[pages == page] = np.interp(times_s[pages == page], *self._doppler_table[1:])
        return shifts


def _rate_for(least_hz: float) -> int:
    return math.ceil(least_hz / _AUDIO_RATE_HZ) * _AUDIO_RATE_HZ


def check_iq_rate(sample_rate_hz: float) -> None:
    if not MIN_IQ_RATE_HZ <= sample_rate_hz <= MAX_IQ_RATE_HZ:
        raise InputError(
            f"a sample rate of {sample_rate_hz:.10g} Hz is outside the range for IQ, "
            f"{MIN_IQ_RATE_HZ:,} to {MAX_IQ_RATE_HZ:,} Hz"
        )


def _check(sample_rate_hz: float, tuning: Tuning) -> None:
    check_iq_rate(sample_rate_hz)
    if tuning.demodulation not in DEMODULATIONS:
        raise InputError(f"the demodulation is {' or '.join(DEMODULATIONS)}, not {tuning.demodulation!r}")
    if not _MIN_BANDWIDTH_HZ <= tuning.bandwidth_hz <= _MAX_BANDWIDTH_HZ:
        raise InputError(
            f"a bandwidth is {_MIN_BANDWIDTH_HZ} to {_MAX_BANDWIDTH_HZ:,} Hz, not {tuning.bandwidth_hz:.10g}"
        )
    if not 0 <= tuning.search_hz <= _MAX_BANDWIDTH_HZ:
        raise InputError(f"a search reaches 0 to {_MAX_BANDWIDTH_HZ:,} Hz, not {tuning.search_hz:.10g}")
    if not abs(tuning.offset_hz) < sample_rate_hz / 2:
        raise InputError(
            f"the signal is {tuning.offset_hz:+.10g} Hz from the centre, "
            f"but the recording reaches only {sample_rate_hz / 2:.10g} Hz to either side"
        )
