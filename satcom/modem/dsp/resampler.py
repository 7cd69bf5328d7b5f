"""Filters a stream and changes its rate by any ratio, in one step."""

import math
from collections.abc import Callable

import numpy as np

from satcom.modem.arrays import Complexes, Doubles, Floats
from satcom.modem.compiled import kernel
from satcom.modem.dsp.buffers import Tape

Pulse = Callable[[Doubles], Doubles]
_VECTOR = 8


def low_pass(cutoff_hz: float, span_s: float) -> Pulse:
    """A windowed sinc that is 6 dB down at `cutoff_hz`. Its edge is about 3 / `span_s` wide."""

    def pulse(time_s: Doubles) -> Doubles:
        return np.sinc(2 * cutoff_hz * time_s) * (0.54 + 0.46 * np.cos(2 * np.pi * time_s / span_s))

    return pulse


class Resampler:
    """Output `n` is the filtered input at the time `n / rate_out_hz`: the filter adds no delay."""

    def __init__(self, rate_in_hz: float, rate_out_hz: float, pulse: Pulse, span_s: float) -> None:
        self._step = rate_in_hz / rate_out_hz
        width = math.ceil((span_s * rate_in_hz + 1) / _VECTOR) * _VECTOR
        phases = 1 if self._step.is_integer() else math.ceil(128 / self._step)
        lead_in = width // 2 - 1
        times_s = (np.arange(width) - lead_in - np.arange(phases + 1)[:, None] / phases) / rate_in_hz
        taps = pulse(times_s) * (np.abs(times_s) <= span_s / 2)
        self._taps = (taps / taps.sum(axis=1, keepdims=True)).astype(np.float32)
        self._tap_times_s = times_s
        self._tape = Tape(np.zeros(lead_in, np.float32))
        self._lead_in = lead_in
        self._produced = 0

    def feed(self, samples: Floats) -> Floats:
        output: Floats = self._run(samples, self._taps)[0]
        return output

    def _run(self, samples: Floats, *banks: Floats) -> Floats:
        tape = self._tape
        tape.append(samples)
        last_centre = tape.end - self._taps.shape[1] + self._lead_in
        count = max(0, math.floor(last_centre / self._step) + 1 - self._produced)
        outputs = np.empty((len(banks), count), np.float32)
        for taps, output in zip(banks, outputs, strict=True):
            _filter(tape.items, tape.start + self._lead_in, self._produced, self._step, taps, output)
        self._produced += count
        tape.forget_before(int(self._produced * self._step) - self._lead_in)
        return outputs


class BandResampler(Resampler):
    """Keeps one band of a real stream, around `centre_hz`, as complex samples at that same frequency."""

    def __init__(
        self, rate_in_hz: float, rate_out_hz: float, pulse: Pulse, span_s: float, centre_hz: float
    ) -> None:
        super().__init__(rate_in_hz, rate_out_hz, pulse, span_s)
        taps = self._taps * np.exp(-2j * np.pi * centre_hz * self._tap_times_s)
        self._banks = (taps.real.astype(np.float32), taps.imag.astype(np.float32))

    def feed_band(self, samples: Floats) -> Floats:
        """Return two rows: the real and the imaginary parts."""
        return self._run(samples, *self._banks)


class ComplexResampler:
    def __init__(self, rate_in_hz: float, rate_out_hz: float, pulse: Pulse, span_s: float) -> None:
        self._real = Resampler(rate_in_hz, rate_out_hz, pulse, span_s)
        self._imaginary = Resampler(rate_in_hz, rate_out_hz, pulse, span_s)

    def feed(self, real: Floats, imaginary: Floats) -> tuple[Floats, Floats]:
        return self._real.feed(real), self._imaginary.feed(imaginary)


def join_complex(real: Floats, imaginary: Floats) -> Complexes:
    joined = np.empty(real.shape, np.complex64)
    joined.real, joined.imag = real, imaginary
    return joined


@kernel
def _filter(samples: Floats, origin: int, first: int, step: float, taps: Floats, output: Floats) -> None:
    phases, width = taps.shape[0] - 1, taps.shape[1]
    for index in range(len(output)):
        position = (first + index) * step
        whole = int(position)
        # Unsigned indices spare numba's test for negative ones, which stops vectorisation.
        phase = np.uint64((position - whole) * phases + 0.5)
        start = np.uint64(whole - origin)
        total = np.float32(0)
        for tap in range(width):
            total += taps[phase, np.uint64(tap)] * samples[start + np.uint64(tap)]
        output[index] = total
