"""NOAA's Automatic Picture Transmission: two lines a second, as the amplitude of a 2400 Hz tone."""

import numpy as np

from satcom.errors import InputError
from satcom.modem.arrays import Floats, Octets
from satcom.modem.dsp.buffers import Tape
from satcom.modem.dsp.resampler import BandResampler, low_pass
from satcom.modem.dsp.samples import clean_blocks
from satcom.modem.signals import check_sample_rate

SUBCARRIER_HZ = 2400
WORDS_PER_S = 4160
LINE_WORDS = 2080
# Each half of a line opens with its sync: seven cycles at 1040 Hz for channel A, and at 832 Hz for B.
SYNC_A = np.array([0] * 4 + [1, 1, 0, 0] * 7 + [0] * 7)
SYNC_B = np.array([0] * 4 + [1, 1, 1, 0, 0] * 7)
MAX_MINUTES = 60
MIN_APT_RATE_HZ = 8000
_PER_WORD = 2
_LINE = LINE_WORDS * _PER_WORD
_SYNC = len(SYNC_A) * _PER_WORD
# Lines are placed a batch at a time, by the syncs of a longer stretch.
_BATCH_LINES, _SURVEY_LINES = 6, 16
_MAX_RATE_ERROR = 0.005
# The least correlation with the syncs to lock on one line, and to place a line by itself.
_LOCKED, _CLEAR = 0.7, 0.55


class AptReceiver:
    """Collects lines. How the stream is cut into blocks changes nothing."""

    def __init__(self, sample_rate_hz: float) -> None:
        check_sample_rate(sample_rate_hz)
        if sample_rate_hz < MIN_APT_RATE_HZ:
            raise InputError(
                f"apt needs a sample rate of {MIN_APT_RATE_HZ} Hz or more, not {sample_rate_hz:g}"
            )
        span_s = 0.005
        pulse = low_pass(min(WORDS_PER_S / 2, sample_rate_hz / 2 - SUBCARRIER_HZ), span_s)
        self._resampler = BandResampler(sample_rate_hz, WORDS_PER_S * _PER_WORD, pulse, span_s, SUBCARRIER_HZ)
        self._tape = Tape(np.zeros(_LINE, np.float32))
        self._next = 0.0
        self._period = float(_LINE)
        self._locked = False
        self._lines: list[Floats] = []
        self._synced: list[bool] = []
        # When the picture's first line began.
        self.offset_s = 0.0

    @property
    def full(self) -> bool:
        """Whether the picture has reached its limit, after which lines are dropped."""
        return len(self._lines) >= MAX_MINUTES * 60 * WORDS_PER_S // LINE_WORDS

    def feed(self, samples: Floats) -> None:
        for block in clean_blocks(samples):
            self._tape.append(np.hypot(*self._resampler.feed_band(block)))
            while self._tape.end >= self._next + (_SURVEY_LINES + 2) * _LINE:
                self._place_lines(_SURVEY_LINES)

    def picture(self) -> Octets:
        """End the stream. Return both channels side by side, from the first line in sync to the last."""
        end = self._tape.end
        self._tape.append(np.zeros(3 * _LINE, np.float32))
        while (count := int((end - self._next) / _LINE + 0.5)) > 0:
            if not self._place_lines(min(count, _SURVEY_LINES), end + _SYNC):
                break
        if True not in self._synced:
            return np.zeros((0, LINE_WORDS), np.uint8)
        lines = self._lines[: len(self._synced) - self._synced[::-1].index(True)]
        sample = np.array([line[::7] for line, synced in zip(lines, self._synced, strict=False) if synced])
        black, white = np.percentile(sample, (0.5, 99.5))
        gain = 255 / max(white - black, 1e-20)
        return np.array([np.clip((line - black) * gain, 0, 255).round().astype(np.uint8) for line in lines])

    def _place_lines(self, survey_lines: int, end: float = np.inf) -> bool:
        # Once locked, the next line is expected in the middle of the search.
        origin = round(self._next) - (_LINE // 2 if self._lines else _SYNC // 2)
        envelope = self._tape.between(origin, origin + (survey_lines + 2) * _LINE)
        syncs = _sync_correlations(envelope)
        first, period, score = self._survey(syncs, survey_lines)
        # Chance agreement falls with the root of the number of lines.
        self._locked = score > _LOCKED / np.sqrt(survey_lines)
        if self._locked:
            self._period = period
            if not self._lines:
                self._keep_lead_in(origin + first)
        else:
            first = self._next - origin
        match = _both(syncs, self._period)
        for line in range(min(_BATCH_LINES, survey_lines)):
            start, clear = _refine(match, first + line * self._period)
            if origin + start + self._period > end:
                return False
            if self._lines or self._locked or clear:
                self._keep(envelope, start, self._locked or clear, origin)
            self._next = origin + start + self._period
        self._tape.forget_before(int(self._next) - (_BATCH_LINES + 1) * _LINE)
        return True

    def _keep_lead_in(self, first: float) -> None:
        """The lines just before the first lock were too faint to place, and now can be."""
        for start in first - self._period * np.arange(_BATCH_LINES, 0, -1):
            if start >= max(self._tape.start, 0):
                self._keep(self._tape.items, start - self._tape.start, False, self._tape.start)

    def _survey(self, syncs: Floats, lines: int) -> tuple[float, float, float]:
        """The first sync's place and the line period that together fit best, and how well."""
        reach = 0.5 if self._locked else _MAX_RATE_ERROR * _LINE
        middle = self._period if self._locked else _LINE
        periods = middle + np.linspace(-reach, reach, 2 * int(reach * lines) + 1)
        best = (0.0, self._period, 0.0)
        for period in periods.tolist() if lines > 1 else [self._period]:
            total = np.zeros(_LINE, np.float32)
            for line in range(lines):
                total += syncs[0, round(line * period) :][:_LINE]
                total += syncs[1, round((line + 0.5) * period) :][:_LINE]
            if (score := float(total.max()) / (2 * lines)) > best[2]:
                best = (float(total.argmax()), period, score)
        return best

    def _keep(self, envelope: Floats, start: float, synced: bool, origin: int) -> None:
        if self.full:
            return
        if not self._lines:
            self.offset_s = max(0.0, origin + start) / (WORDS_PER_S * _PER_WORD)
        centres = start + (_PER_WORD - 1) / 2 + np.arange(LINE_WORDS) * (self._period / LINE_WORDS)
        self._lines.append(np.interp(centres, np.arange(len(envelope)), envelope).astype(np.float32))
        self._synced.append(synced)


def _sync_correlations(envelope: Floats) -> Floats:
    """Two rows: the correlation with sync A, and with sync B, if it began at each place."""
    values = envelope.astype(np.float64)
    means = np.convolve(values, np.ones(_SYNC) / _SYNC, "valid")
    powers = np.convolve(values**2, np.ones(_SYNC) / _SYNC, "valid")
    spreads = np.sqrt(np.maximum(powers - means**2, 1e-4 * powers) + 1e-30)
    patterns = [np.repeat((sync - sync.mean()) / sync.std(), _PER_WORD) / _SYNC for sync in (SYNC_A, SYNC_B)]
    return np.array([np.correlate(values, pattern) / spreads for pattern in patterns], np.float32)


def _both(syncs: Floats, period: float) -> Floats:
    """The mean of the two correlations, for a line that began at each place."""
    half, fraction = int(period / 2), period / 2 % 1
    match: Floats = (
        syncs[0, : -half - 1] + (1 - fraction) * syncs[1, half:-1] + fraction * syncs[1, half + 1 :]
    ) / 2
    return match


def _refine(match: Floats, expected: float) -> tuple[float, bool]:
    """Let a clear sync place its own line, which follows a recording that dropped samples."""
    first = max(1, round(expected) - _LINE // 2)
    peak = first + int(match[first : min(first + _LINE, len(match) - 1)].argmax())
    below, top, above = match[peak - 1 : peak + 2].tolist()
    # The sync repeats every four words, so a peak elsewhere must be clearly the better.
    rival = 0 if abs(peak - expected) < _PER_WORD else match[min(round(expected), len(match) - 1)] + 0.3
    if top < max(_CLEAR, rival, below, above):
        return expected, False
    return peak + (above - below) / (2 * max(2 * top - above - below, 1e-9)), True
