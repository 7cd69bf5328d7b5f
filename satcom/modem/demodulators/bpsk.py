"""BPSK, from the output of an SSB receiver."""

import numpy as np

from satcom.modem.arrays import Complexes, Doubles, Floats
from satcom.modem.compiled import kernel
from satcom.modem.demodulators.carrier import CarrierFinder
from satcom.modem.demodulators.symbols import Symbols
from satcom.modem.dsp.buffers import Lockstep, Overlap
from satcom.modem.dsp.clock import SAMPLES_PER_SYMBOL, SymbolClock
from satcom.modem.dsp.equaliser import Equaliser
from satcom.modem.dsp.resampler import ComplexResampler, join_complex, low_pass
from satcom.modem.dsp.tracker import ToneTracker

_CUTOFF_BAUDS = 0.56
_FILTER_SYMBOLS = 4.5
_LEVEL_REACH = 48
_QUICK_REACH = 4
_STEP = 4
# In cycles a symbol: what the carrier finder may leave.
_MAX_RESIDUE = 0.02
_TAPS = [(row, offset) for row in (0, 1) for offset in range(-2, 3)] + [
    (row, offset) for row in (2, 3) for offset in range(-1, 3)
]


class BpskDemodulator:
    """Three detectors. One has a steady phase reference, one equalises that, and one has a reference
    of only a few symbols, for an unsteady oscillator or fast fading."""

    detectors: tuple[int, ...] = (3,)

    def __init__(self, sample_rate_hz: float, baud: float, *, faint: bool = False) -> None:
        """A strongly coded signal may be `faint`. Its clock is then averaged for longer, at some delay."""
        patience = 4 if faint else 1
        self.delay_symbols = 560 + 128 * patience
        span_s = _FILTER_SYMBOLS / baud
        pulse = low_pass(_CUTOFF_BAUDS * baud, span_s)
        self._baud = baud
        self._carrier = CarrierFinder(sample_rate_hz, baud)
        self._resampler = ComplexResampler(sample_rate_hz, SAMPLES_PER_SYMBOL * baud, pulse, span_s)
        self._clock = SymbolClock(2, reach_symbols=128 * patience, memory_symbols=320 * patience)
        self._overlap = Overlap[np.complex64](_LEVEL_REACH, _LEVEL_REACH, _STEP)
        self._tracker = ToneTracker(max_frequency=2 * _MAX_RESIDUE * _STEP, reach=10, memory=24, hop=1)
        self._phases = Overlap[np.float64](1, 1)
        self._tracked = Lockstep()
        self._quick_reference = np.ones(1, np.complex64)
        self._equaliser = Equaliser(_TAPS)
        self._output = Lockstep()

    def feed(self, samples: Floats) -> list[Symbols]:
        signal = np.array(self._resampler.feed(*self._carrier.feed(samples)))
        times, starts, centres = self._clock.feed(signal, signal)

        window, count = self._overlap.push(np.array((join_complex(*centres), join_complex(*starts))))
        levelled, quick = np.empty((2, count), np.complex64), np.empty(count, np.float32)
        squares = np.empty(count // _STEP, np.complex64)
        _level(window, self._quick_reference, levelled, quick, squares)

        levelled, turns = self._tracked.push(levelled, self._turns(self._tracker.feed(squares)))
        rows = np.empty((4, len(turns)), np.float32)
        _derotate(levelled, turns, rows)
        times, *soft = self._output.push(times, rows[0], self._equaliser.feed(rows), quick)
        return [Symbols(times / self._baud, np.array(soft))]

    def _turns(self, doubled_phases: Doubles) -> Floats:
        """The carrier's phase at each symbol, in radians, from twice that phase at each step."""
        window, count = self._phases.push(doubled_phases)
        slopes = (window[2:] - window[:-2])[:count, None] / 2
        cycles = (window[1 : count + 1, None] % 2 + slopes * (np.arange(_STEP) - (_STEP - 1) / 2) / _STEP) / 2
        turns: Floats = (2 * np.pi * cycles).astype(np.float32).ravel()
        return turns


@kernel
def _level(
    window: Complexes, reference: Complexes, levelled: Complexes, quick: Floats, squares: Complexes
) -> None:
    """Bring the symbols to unit power, square them for the tracker, and run the quick detector."""
    width = 2 * _LEVEL_REACH + _STEP
    powers = np.empty(window.shape[1], np.float32)
    for k in range(len(powers)):
        powers[k] = window[0, k].real ** 2 + window[0, k].imag ** 2
    for step in range(len(squares)):
        power = np.float32(1e-30)
        for k in range(width):
            power += powers[np.uint64(step * _STEP + k)]
        gain = np.sqrt(np.float32(width) / power)
        squares[step] = 0
        for k in range(step * _STEP, (step + 1) * _STEP):
            at = k + _LEVEL_REACH
            symbol = window[0, at] * gain
            levelled[0, k], levelled[1, k] = symbol, window[1, at] * gain
            squares[step] += symbol * symbol
            near = np.complex64(0)
            for other in range(at - _QUICK_REACH, at + _QUICK_REACH + 1):
                near += window[0, other] * window[0, other]
            root = np.sqrt(near * gain * gain + np.float32(1e-12))
            # Of the two square roots, keep to the one that continues the last.
            side = np.float32(1 if (root * np.conj(reference[0])).real >= 0 else -1)
            reference[0] = root * (side / np.sqrt(root.real**2 + root.imag**2 + np.float32(1e-30)))
            quick[k] = (symbol * np.conj(reference[0])).real


@kernel
def _derotate(symbols: Complexes, turns: Floats, rows: Floats) -> None:
    for k in range(len(turns)):
        cosine, sine = np.cos(turns[k]), np.sin(turns[k])
        for row in range(2):
            value = symbols[row, k]
            rows[2 * row, k] = value.real * cosine + value.imag * sine
            rows[2 * row + 1, k] = value.imag * cosine - value.real * sine
