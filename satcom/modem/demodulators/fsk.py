"""FSK and GMSK, from the output of an FM discriminator."""

import numpy as np

from satcom.modem.arrays import Floats
from satcom.modem.demodulators.symbols import Symbols
from satcom.modem.dsp.buffers import Lockstep
from satcom.modem.dsp.clock import SAMPLES_PER_SYMBOL, SymbolClock
from satcom.modem.dsp.equaliser import Equaliser
from satcom.modem.dsp.levels import Levels
from satcom.modem.dsp.resampler import Resampler, low_pass

_CUTOFF_BAUDS = 0.62
_FILTER_SYMBOLS = 4.5
_CENTRE, _START, _OFFSET, _GAIN = range(4)
_TAPS = [
    *((_CENTRE, offset) for offset in range(-2, 3)),
    *((_START, offset) for offset in range(-1, 3)),
    # With these the equaliser takes back as much of the local offset as was only noise.
    (_OFFSET, 0),
    (_GAIN, 0),
]


class FskDemodulator:
    """Two detectors: a plain slicer, which needs no time to learn, and an equaliser."""

    detectors = 2
    delay_symbols = 360

    def __init__(self, sample_rate_hz: float, baud: float) -> None:
        span_s = _FILTER_SYMBOLS / baud
        pulse = low_pass(min(_CUTOFF_BAUDS * baud, 0.5 * sample_rate_hz), span_s)
        self._baud = baud
        self._resampler = Resampler(sample_rate_hz, SAMPLES_PER_SYMBOL * baud, pulse, span_s)
        self._clock = SymbolClock(1)
        self._levels = Levels()
        self._levelled = Lockstep()
        self._equaliser = Equaliser(_TAPS)
        self._output = Lockstep()

    def feed(self, samples: Floats) -> Symbols:
        signal = self._resampler.feed(samples)[None]
        times, starts, centres = self._clock.feed(signal, signal)
        start, centre, (offset, gain) = self._levelled.push(
            starts[0], centres[0], self._levels.feed(centres[0])
        )
        rows = np.array(((centre - offset) * gain, (start - offset) * gain, offset * gain, gain))
        times, *soft = self._output.push(times, rows[_CENTRE], self._equaliser.feed(rows))
        return Symbols(times / self._baud, np.array(soft))
