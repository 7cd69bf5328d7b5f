"""FSK and GMSK, from the output of an FM discriminator."""

import numpy as np

from satcom.modem.arrays import Floats
from satcom.modem.compiled import kernel
from satcom.modem.demodulators.symbols import Symbols
from satcom.modem.dsp.buffers import Lockstep
from satcom.modem.dsp.clock import SAMPLES_PER_SYMBOL, SymbolClock
from satcom.modem.dsp.equaliser import Equaliser
from satcom.modem.dsp.levels import Levels
from satcom.modem.dsp.resampler import Resampler, low_pass

_CUTOFF_BAUDS = 0.62
_FILTER_SYMBOLS = 4.5
_CENTRE, _START, _OFFSET, _GAIN, _DECISION, _QUICK_DROOP, _SLOW_DROOP = range(7)
_TAPS = [
    *((_CENTRE, offset) for offset in range(-2, 3)),
    *((_START, offset) for offset in range(-1, 3)),
    # With these the equaliser takes back as much of the local offset as was only noise.
    (_OFFSET, 0),
    (_GAIN, 0),
    # Subtracting the neighbours, once decided, adds no noise; a filter that cancelled them would.
    (_DECISION, -1),
    (_DECISION, 1),
    # Running means of the decisions restore what a coupling capacitor took away.
    (_QUICK_DROOP, -1),
    (_SLOW_DROOP, -1),
]


class FskDemodulator:
    """Two detectors: a plain slicer, which needs no time to learn, and an equaliser."""

    detectors: tuple[int, ...] = (2,)
    delay_symbols = 360

    def __init__(self, sample_rate_hz: float, baud: float) -> None:
        span_s = _FILTER_SYMBOLS / baud
        pulse = low_pass(min(_CUTOFF_BAUDS * baud, 0.5 * sample_rate_hz), span_s)
        self._baud = baud
        self._resampler = Resampler(sample_rate_hz, SAMPLES_PER_SYMBOL * baud, pulse, span_s)
        self._clock = SymbolClock(1)
        self._levels = Levels()
        self._levelled = Lockstep()
        self._droop = np.zeros(2, np.float32)
        self._equaliser = Equaliser(_TAPS)
        self._output = Lockstep()

    def feed(self, samples: Floats) -> list[Symbols]:
        signal = self._resampler.feed(samples)[None]
        times, starts, centres = self._clock.feed(signal, signal)
        start, centre, (offset, gain) = self._levelled.push(
            starts[0], centres[0], self._levels.feed(centres[0])
        )
        rows = np.empty((_SLOW_DROOP + 1, len(centre)), np.float32)
        _fill_rows(start, centre, np.ascontiguousarray(offset), np.ascontiguousarray(gain), self._droop, rows)
        times, *soft = self._output.push(times, rows[_CENTRE], self._equaliser.feed(rows))
        return [Symbols(times / self._baud, np.array(soft))]


@kernel
def _fill_rows(
    start: Floats, centre: Floats, offset: Floats, gain: Floats, droop: Floats, rows: Floats
) -> None:
    quick, slow = droop[0], droop[1]
    for k in range(len(centre)):
        soft = (centre[k] - offset[k]) * gain[k]
        decision = min(max(soft + soft, np.float32(-1)), np.float32(1))
        # The small constant keeps the means out of the slow denormal range during silence.
        quick = np.float32(0.8) * quick + np.float32(0.2) * (decision + np.float32(1e-6))
        slow = np.float32(0.95) * slow + np.float32(0.05) * (decision + np.float32(1e-6))
        rows[_CENTRE, k], rows[_START, k] = soft, (start[k] - offset[k]) * gain[k]
        rows[_OFFSET, k], rows[_GAIN, k] = offset[k] * gain[k], gain[k]
        rows[_DECISION, k], rows[_QUICK_DROOP, k], rows[_SLOW_DROOP, k] = decision, quick, slow
    droop[0], droop[1] = quick, slow
