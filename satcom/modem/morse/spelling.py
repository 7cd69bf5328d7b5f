"""Turns marks into text, and says which characters are in doubt."""

from itertools import pairwise

import numpy as np

from satcom.modem.arrays import Doubles, Floats
from satcom.modem.morse import code
from satcom.modem.morse.timing import Mark

# Lengths in dots that divide dots from dashes, elements from letters, and letters from words.
_DASH, _LETTER_GAP, _WORD_GAP = 1.85, 1.85, 4.8
# The log odds below which a dot's worth of keying counts as doubtful.
_SURE = 1.5
_MIN_MARKS = 5
_MIN_EVIDENCE = 100.0
_MIN_EVIDENCE_PER_MARK = 7.0
_MIN_MARKS_PER_CHARACTER = 1.45
_MAX_DOUBTFUL_SHARE = 0.5
_CLEARLY_WIDER = 1.3


def spell(marks: list[Mark], evidence: Floats) -> str:
    """The text of one transmission, or nothing if it is more like noise than like Morse."""
    totals = np.concatenate(([0], np.cumsum(evidence, dtype=np.float64)))
    support = sum(totals[mark.end] - totals[mark.start] for mark in marks)
    if len(marks) < _MIN_MARKS or support < max(_MIN_EVIDENCE, _MIN_EVIDENCE_PER_MARK * len(marks)):
        return ""
    gaps = [(after.start - before.end + before.weight) / before.dot for before, after in pairwise(marks)]
    ends = [index for index, gap in enumerate(gaps, 1) if gap > _LETTER_GAP]
    word_gap = _word_gap([gaps[end - 1] for end in ends])
    text = ""
    for first, end in pairwise((0, *ends, len(marks))):
        if first and gaps[first - 1] > word_gap:
            text += " "
        text += _characters(marks[first:end], gaps[first : end - 1], totals)
    characters = len(ends) + 1
    # Static and bursts of data spell little but E and T.
    if len(marks) < _MIN_MARKS_PER_CHARACTER * characters:
        return ""
    return text if text.count(code.DOUBTFUL) <= _MAX_DOUBTFUL_SHARE * characters else ""


def _word_gap(letter_gaps: list[float]) -> float:
    """Some senders stretch the gaps between letters, and those between words with them."""
    usual = float(np.quantile(letter_gaps, 0.3)) if len(letter_gaps) > 3 else code.LETTER_GAP_DOTS
    return max(_WORD_GAP, usual * _WORD_GAP / code.LETTER_GAP_DOTS)


def _is_dash(mark: Mark) -> bool:
    return (mark.end - mark.start - mark.weight) / mark.dot > _DASH


def _characters(marks: list[Mark], gaps: list[float], totals: Doubles) -> str:
    if _least_support(marks, totals) < _SURE:
        return code.DOUBTFUL
    pattern = "".join("-" if _is_dash(mark) else "." for mark in marks)
    if pattern in code.CHARACTERS:
        return code.CHARACTERS[pattern]
    # A hand runs letters together. They are parted where one gap is clearly the widest.
    *_, second, widest = sorted(gaps)
    cut = gaps.index(widest) + 1
    letters = code.CHARACTERS.get(pattern[:cut], "") + code.CHARACTERS.get(pattern[cut:], "")
    parted = widest > _CLEARLY_WIDER * max(second, 1) and len(letters) == 2 and letters.isalpha()
    return letters if parted else code.DOUBTFUL


def _least_support(marks: list[Mark], totals: Doubles) -> float:
    """The evidence for the weakest dot-long part of a character, with the gaps on either side."""
    gap = _LETTER_GAP * marks[0].dot - marks[0].weight
    parts = [(marks[0].start - gap, marks[0].start, -1), (marks[-1].end, marks[-1].end + gap, -1)]
    parts += [(before.end, after.start, -1) for before, after in pairwise(marks)]
    for mark in marks:
        edges = np.linspace(mark.start, mark.end, code.DASH_DOTS + 1 if _is_dash(mark) else 2)
        parts += [(left, right, 1) for left, right in pairwise(edges.tolist())]
    starts, ends, signs = np.array(parts).T
    inside = (starts >= 0) & (ends < len(totals) - 1)
    supports = signs[inside] * (
        totals[ends[inside].round().astype(int)] - totals[starts[inside].round().astype(int)]
    )
    return float(supports.min(initial=np.inf))
