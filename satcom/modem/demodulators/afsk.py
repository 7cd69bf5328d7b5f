"""Bell 202 AFSK: 1200 Hz and 2200 Hz tones at 1200 baud."""

import numpy as np

from satcom.modem.arrays import Complexes, Floats
from satcom.modem.compiled import kernel
from satcom.modem.demodulators.symbols import Symbols
from satcom.modem.demodulators.tone_sequence import ToneSequenceDetector
from satcom.modem.dsp.buffers import Lockstep, Overlap
from satcom.modem.dsp.clock import SAMPLES_PER_SYMBOL, SymbolClock
from satcom.modem.dsp.equaliser import Equaliser
from satcom.modem.dsp.levels import Levels
from satcom.modem.dsp.resampler import BandResampler, low_pass

MARK_HZ, SPACE_HZ = 1200.0, 2200.0
_HALF_BAND_HZ = 1300.0
_FILTER_S = 0.0025
_REACH = SAMPLES_PER_SYMBOL // 2
_TURNS = np.exp(-2j * np.pi * np.arange(1024) / 1024).astype(np.complex64)
_TAPS = [(row, offset) for row in (1, 2) for offset in (-1, 0, 1)] + [(3, 0), (3, 1), (4, 0), (4, 1), (5, 0)]


class AfskDemodulator:
    """One detector weighs the two tones' strengths, and one follows their phase over several symbols.

    A third, on a clock of its own, listens to mark alone: a distorted mark's second harmonic can
    fill the space filter, and then space says nothing.
    """

    detectors: tuple[int, ...] = (2, 1)
    delay_symbols = 360

    def __init__(self, sample_rate_hz: float, baud: float) -> None:
        rate_hz = SAMPLES_PER_SYMBOL * baud
        self._baud = baud
        self._centre = (MARK_HZ + SPACE_HZ) / 2 / rate_hz
        self._resampler = BandResampler(
            sample_rate_hz, rate_hz, low_pass(_HALF_BAND_HZ, _FILTER_S), _FILTER_S, (MARK_HZ + SPACE_HZ) / 2
        )
        offsets = np.arange(-_REACH, _REACH + 1)
        one_symbol = np.where(np.abs(offsets) == _REACH, 0.5, 1.0)
        tones = one_symbol * np.exp(-2j * np.pi * np.outer((MARK_HZ, SPACE_HZ), offsets) / rate_hz)
        self._tones = tones.astype(np.complex64)
        self._overlap = Overlap[np.float32](_REACH, _REACH)
        self._produced = 0
        self._clock = SymbolClock(4, reach_symbols=64)
        self._levels = Levels()
        self._levelled = Lockstep()
        self._equaliser = Equaliser(_TAPS)
        self._guided = Lockstep()
        self._sequence = ToneSequenceDetector()
        self._output = Lockstep()
        self._mark_clock = SymbolClock(1, reach_symbols=64)
        self._mark_levels = Levels()
        self._mark_output = Lockstep()

    def feed(self, samples: Floats) -> list[Symbols]:
        window, count = self._overlap.push(self._resampler.feed_band(samples))
        tones, strengths = np.empty((4, count), np.float32), np.empty((2, count), np.float32)
        _correlate(window, self._tones, self._produced, self._centre, tones, strengths)
        self._produced += count
        return [self._both_tones(tones, strengths), self._mark_alone(strengths[:1])]

    def _both_tones(self, tones: Floats, strengths: Floats) -> Symbols:
        times, starts, centres = self._clock.feed(strengths[:1] - strengths[1:], tones)
        both = np.concatenate((centres, starts))
        sizes = np.sqrt(both[0::2] ** 2 + both[1::2] ** 2)
        sizes, (offset, gain) = self._levelled.push(sizes, self._levels.feed(sizes[0] - sizes[1]))
        plain = (sizes[0] - sizes[1] - offset) * gain
        equalised = self._equaliser.feed(np.vstack((plain, sizes * gain, np.ones_like(gain))))
        centres, plain = self._guided.push(centres, plain)
        times, *soft = self._output.push(times, equalised, self._sequence.feed(centres, plain))
        return Symbols(times / self._baud, np.array(soft))

    def _mark_alone(self, mark: Floats) -> Symbols:
        times, _, sizes = self._mark_clock.feed(mark, mark)
        times, sizes, (offset, gain) = self._mark_output.push(times, sizes, self._mark_levels.feed(sizes[0]))
        return Symbols(times / self._baud, (sizes - offset) * gain)


@kernel
def _correlate(
    band: Floats, tones: Complexes, first: int, centre: float, output: Floats, strengths: Floats
) -> None:
    """Match each tone over one symbol, and move the result near 0 Hz, where it can be interpolated."""
    count = output.shape[1]
    cosines, sines = np.empty(count, np.float32), np.empty(count, np.float32)
    for index in range(count):
        entry = np.uint64(int((first + index) * centre * len(_TURNS) + 0.5) & (len(_TURNS) - 1))
        cosines[index], sines[index] = _TURNS[entry].real, _TURNS[entry].imag
    for tone in range(2):
        reals, imaginaries, sizes = output[2 * tone], output[2 * tone + 1], strengths[tone]
        # The taps are symmetrical, which halves the work.
        near, far = tones[tone, _REACH + 1], tones[tone, _REACH + 2]
        x, y = band[0], band[1]
        for k in range(count):
            real = x[k + 2] + near.real * (x[k + 3] + x[k + 1]) + far.real * (x[k + 4] + x[k])
            reals[k] = real - near.imag * (y[k + 3] - y[k + 1]) - far.imag * (y[k + 4] - y[k])
        for k in range(count):
            imaginary = y[k + 2] + near.real * (y[k + 3] + y[k + 1]) + far.real * (y[k + 4] + y[k])
            imaginaries[k] = imaginary + near.imag * (x[k + 3] - x[k + 1]) + far.imag * (x[k + 4] - x[k])
        for k in range(count):
            real, imaginary = reals[k], imaginaries[k]
            reals[k], imaginaries[k] = (
                real * cosines[k] - imaginary * sines[k],
                real * sines[k] + imaginary * cosines[k],
            )
            sizes[k] = np.sqrt(real * real + imaginary * imaginary)
