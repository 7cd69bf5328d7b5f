"""Turns audio into Morse text, from a file or live."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from satcom.modem.arrays import Floats
from satcom.modem.dsp.samples import clean_blocks
from satcom.modem.morse.spelling import spell
from satcom.modem.morse.timing import Mark, find_marks
from satcom.modem.morse.tone import HOP_TICKS, MARGIN_TICKS, TICK_S, KeyingDetector
from satcom.modem.signals import check_sample_rate

_PAUSE_TICKS = round(2.5 / TICK_S)
_LONGEST_TICKS = round(45 / TICK_S)
_LEAD_TICKS = 100
# Evidence in a run of ticks below this cannot be a mark.
_STIR, _STIR_TICKS = 6.0, 12


@dataclass(frozen=True)
class MorseText:
    """One transmission, or a part of a long one. `#` stands for a doubtful character."""

    offset_s: float
    text: str


class MorseReceiver:
    """Finds the tone and the speed. How the stream is cut into blocks changes nothing."""

    def __init__(self, sample_rate_hz: float) -> None:
        check_sample_rate(sample_rate_hz)
        self._sample_rate_hz = sample_rate_hz
        self._samples_fed = 0
        self._start()

    def feed(self, samples: Floats) -> list[MorseText]:
        texts = []
        for block in clean_blocks(samples):
            self._samples_fed += len(block)
            texts += self._listen(block)
        return texts

    def flush(self) -> list[MorseText]:
        """Return the text that was waiting for more audio. Feeding may go on afterwards."""
        wait_s = (HOP_TICKS + MARGIN_TICKS + _LEAD_TICKS) * TICK_S
        texts = self._listen(np.zeros(math.ceil(wait_s * self._sample_rate_hz), np.float32))
        texts += self._read(find_marks(self._evidence), len(self._evidence))
        self._start()
        return texts

    def _start(self) -> None:
        self._detector = KeyingDetector(self._sample_rate_hz)
        self._evidence: Floats = np.zeros(0, np.float32)
        self._start_s = self._samples_fed / self._sample_rate_hz

    def _listen(self, block: Floats) -> list[MorseText]:
        texts = []
        for hop in self._detector.feed(block):
            self._evidence = evidence = np.concatenate((self._evidence, hop))
            stirs = np.flatnonzero(np.convolve(evidence, np.ones(_STIR_TICKS), "valid") > _STIR)
            quiet_from = len(evidence) - _LEAD_TICKS
            if not len(stirs):
                self._read([], quiet_from)
            elif stirs[-1] < len(evidence) - _PAUSE_TICKS:
                texts += self._read(find_marks(evidence), quiet_from)
            elif len(evidence) >= _LONGEST_TICKS:
                marks = find_marks(evidence)
                texts += self._read(marks, _middle_of_longest_late_gap(marks, len(evidence)))
        return texts

    def _read(self, marks: list[Mark], until: int) -> list[MorseText]:
        """Spell the marks before the tick `until`, and forget that much."""
        marks = [mark for mark in marks if mark.end <= until]
        pauses = [k for k in range(1, len(marks)) if marks[k].start - marks[k - 1].end > _PAUSE_TICKS]
        texts = [
            MorseText(self._start_s + marks[first].start * TICK_S, text)
            for first, end in pairwise((0, *pauses, len(marks)))
            if (text := spell(marks[first:end], self._evidence))
        ]
        self._evidence = self._evidence[until:]
        self._start_s += until * TICK_S
        return texts


def _middle_of_longest_late_gap(marks: list[Mark], ticks: int) -> int:
    edges = [ticks // 3, *(edge for mark in marks if mark.start > ticks // 3 for edge in mark[:2]), ticks]
    start, end = max(zip(edges[::2], edges[1::2], strict=True), key=lambda gap: gap[1] - gap[0])
    return (start + end) // 2
