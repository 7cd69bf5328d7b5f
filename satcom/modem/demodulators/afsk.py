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
_TAPS = [(row, offset) for row in (1, 2) for offset in (-1, 0, 1)] + [(3, 0), (3, 1), (4, 0), (4, 1), (5, 0)]


class AfskDemodulator:
    """Two detectors: one weighs the tones' strengths, and one follows their phase over several symbols."""

    detectors = 2
    delay_symbols = 400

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
        self._overlap = Overlap[np.complex64](_REACH, _REACH)
        self._produced = 0
        self._clock = SymbolClock(4, reach_symbols=64)
        self._levels = Levels()
        self._levelled = Lockstep()
        self._equaliser = Equaliser(_TAPS)
        self._guided = Lockstep()
        self._sequence = ToneSequenceDetector()
        self._output = Lockstep()

    def feed(self, samples: Floats) -> Symbols:
        window, count = self._overlap.push(self._resampler.feed_band(samples))
        tones, keying = np.empty((4, count), np.float32), np.empty((1, count), np.float32)
        _correlate(window, self._tones, self._produced, self._centre, tones, keying)
        self._produced += count
        times, starts, centres = self._clock.feed(keying, tones)

        both = np.concatenate((centres, starts))
        strengths = np.sqrt(both[0::2] ** 2 + both[1::2] ** 2)
        strengths, (offset, gain) = self._levelled.push(
            strengths, self._levels.feed(strengths[0] - strengths[1])
        )
        plain = (strengths[0] - strengths[1] - offset) * gain
        equalised = self._equaliser.feed(np.vstack((plain, strengths * gain, np.ones_like(gain))))

        centres, plain = self._guided.push(centres, plain)
        times, *soft = self._output.push(times, equalised, self._sequence.feed(centres, plain))
        return Symbols(times / self._baud, np.array(soft))


@kernel
def _correlate(
    band: Complexes, tones: Complexes, first: int, centre: float, output: Floats, keying: Floats
) -> None:
    """Match each tone over one symbol, and move the result near 0 Hz, where it can be interpolated."""
    for index in range(output.shape[1]):
        mark = space = np.complex64(0)
        for k in range(2 * _REACH + 1):
            mark += band[index + k] * tones[0, k]
            space += band[index + k] * tones[1, k]
        angle = np.float32(-2 * np.pi * ((first + index) * centre % 1))
        turn = np.complex64(complex(np.cos(angle), np.sin(angle)))
        mark, space = mark * turn, space * turn
        output[0, index], output[1, index] = mark.real, mark.imag
        output[2, index], output[3, index] = space.real, space.imag
        keying[0, index] = np.sqrt(mark.real**2 + mark.imag**2) - np.sqrt(space.real**2 + space.imag**2)
