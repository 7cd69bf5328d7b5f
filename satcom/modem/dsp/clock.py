"""Finds the symbol clock, and samples a signal by it."""

import math

import numpy as np

from satcom.modem.arrays import Doubles, Floats
from satcom.modem.compiled import kernel
from satcom.modem.dsp.buffers import Overlap, Tape
from satcom.modem.dsp.tracker import ToneTracker

SAMPLES_PER_SYMBOL = 4
MAX_RATE_ERROR = 0.045
_STEP_SYMBOLS = 4
_STEP = _STEP_SYMBOLS * SAMPLES_PER_SYMBOL
_HOP_STEPS = 4
_HOP = _HOP_STEPS * _STEP
# How far from a step the limiter looks for the signal's mean and spread.
_NEAR_STEPS = 4
_MARGIN = _NEAR_STEPS * _STEP
_LIMITER_GAIN = 2.2
_COSINES = np.cos(2 * np.pi * np.arange(_STEP) / SAMPLES_PER_SYMBOL).astype(np.float32)
_SINES = np.sin(2 * np.pi * np.arange(_STEP) / SAMPLES_PER_SYMBOL).astype(np.float32)


class SymbolClock:
    """Takes signals at four samples a symbol, and gives them at the clock's own instants."""

    def __init__(self, signals: int, *, reach_symbols: int = 96, memory_symbols: int = 160) -> None:
        self._overlap = Overlap[np.float32](_MARGIN, _MARGIN, _STEP)
        self._tracker = ToneTracker(
            max_frequency=MAX_RATE_ERROR * _STEP_SYMBOLS,
            reach=reach_symbols // _STEP_SYMBOLS,
            memory=memory_symbols / _STEP_SYMBOLS,
            hop=_HOP_STEPS,
        )
        self._tape = Tape(np.zeros((signals, _HOP), np.float32))
        self._position = -(_HOP + 1) / 2
        self._symbol_phase = self._position / SAMPLES_PER_SYMBOL

    def feed(self, keying: Floats, signals: Floats) -> tuple[Doubles, Floats, Floats]:
        """Return each symbol's time in nominal symbols, and `signals` at its start and its centre.

        The clock is taken from `keying`, whose rows change as the symbols do.
        """
        window, count = self._overlap.push(keying)
        tone = np.empty((2, count // _STEP), np.float32)
        _clock_tone(window, tone)
        phases = self._tracker.feed(tone)
        room = len(phases) * (_HOP // SAMPLES_PER_SYMBOL + 2)
        starts, centres = np.empty(room), np.empty(room)
        found, self._position, self._symbol_phase = _instants(
            phases, self._position, self._symbol_phase, starts, centres
        )
        self._tape.append(signals)
        sampled = np.empty((2, len(signals), found), np.float32)
        _interpolate(self._tape.items, self._tape.start, starts, sampled[0])
        _interpolate(self._tape.items, self._tape.start, centres, sampled[1])
        self._tape.forget_before(int(self._position) - _STEP)
        return centres[:found] / SAMPLES_PER_SYMBOL, sampled[0], sampled[1]


@kernel
def _clock_tone(keying: Floats, tone: Floats) -> None:
    """Time the zero crossings. Limiting first evens out the data's own swings, which would swamp
    the clock of a narrow signal, and keeps an FM receiver's loud noise from outvoting a burst."""
    steps, rows = tone.shape[1], len(keying)
    if steps == 0:
        return
    sums = np.empty((2, rows, steps + 2 * _NEAR_STEPS), np.float32)
    for row in range(rows):
        for step in range(sums.shape[2]):
            total = power = np.float32(0)
            for k in range(_STEP):
                value = keying[row, np.uint64(step * _STEP + k)]
                total += value
                power += value * value
            sums[0, row, step], sums[1, row, step] = total, power
    share = np.float32(1 / ((2 * _NEAR_STEPS + 1) * _STEP))
    one = np.float32(1)
    for step in range(steps):
        real = imaginary = np.float32(0)
        for row in range(rows):
            mean = power = np.float32(0)
            for near in range(2 * _NEAR_STEPS + 1):
                mean += sums[0, row, np.uint64(step + near)] * share
                power += sums[1, row, np.uint64(step + near)] * share
            spread = max(power - mean * mean, power * np.float32(1e-5))
            gain = np.float32(_LIMITER_GAIN) / np.sqrt(spread + np.float32(1e-30))
            start = np.uint64((step + _NEAR_STEPS) * _STEP - 1)
            for k in range(_STEP):
                before = min(max((keying[row, start + np.uint64(k)] - mean) * gain, -one), one)
                after = min(max((keying[row, start + np.uint64(k + 2)] - mean) * gain, -one), one)
                real += (after - before) * (after - before) * _COSINES[k]
                imaginary -= (after - before) * (after - before) * _SINES[k]
        tone[0, step], tone[1, step] = real, imaginary


@kernel
def _instants(
    phases: Doubles, position: float, symbol_phase: float, starts: Doubles, centres: Doubles
) -> tuple[int, float, float]:
    found = 0
    for phase in phases:
        next_phase = (position + _HOP) / SAMPLES_PER_SYMBOL + phase
        period = _HOP / (next_phase - symbol_phase)
        for symbol in range(math.ceil(symbol_phase - 0.5), math.ceil(next_phase - 0.5)):
            centres[found] = position + (symbol + 0.5 - symbol_phase) * period
            starts[found] = centres[found] - period / 2
            found += 1
        position, symbol_phase = position + _HOP, next_phase
    return found, position, symbol_phase


@kernel
def _interpolate(signals: Floats, origin: int, positions: Doubles, output: Floats) -> None:
    """Cubic Lagrange interpolation."""
    one, half, sixth = np.float32(1), np.float32(1 / 2), np.float32(1 / 6)
    for row in range(len(signals)):
        for index in range(output.shape[1]):
            whole = math.floor(positions[index])
            t = np.float32(positions[index] - whole)
            at = np.uint64(whole - origin - 1)
            a, b = signals[row, at], signals[row, at + np.uint64(1)]
            c, d = signals[row, at + np.uint64(2)], signals[row, at + np.uint64(3)]
            outer = t * (t - one) * sixth * (d * (t + one) - a * (t - one - one))
            inner = (t + one) * (t - one - one) * half * (b * (t - one) - c * t)
            output[row, index] = outer + inner
