"""Turns text into keyed audio."""

import numpy as np

from satcom.errors import InputError
from satcom.modem.arrays import Floats
from satcom.modem.modulators import LEVEL
from satcom.modem.morse import code
from satcom.modem.signals import check_sample_rate

MAX_CHARACTERS = 1000
# A gentle rise and fall keeps key clicks off the neighbouring channels.
_EDGE_S = 0.005


def modulate_morse(text: str, sample_rate_hz: float, *, wpm: float = 20, tone_hz: float = 700) -> Floats:
    check_sample_rate(sample_rate_hz)
    if not code.MIN_WPM <= wpm <= code.MAX_WPM:
        raise InputError(f"Morse is sent at {code.MIN_WPM} to {code.MAX_WPM} words a minute, not {wpm:g}")
    if not 0 < tone_hz < sample_rate_hz / 2:
        raise InputError(f"a tone of {tone_hz:g} Hz does not fit a sample rate of {sample_rate_hz:g} Hz")
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"a Morse message holds at most {MAX_CHARACTERS} characters, not {len(text)}")
    keying = np.frombuffer(f"0{dots_of(text)}0".encode(), np.uint8) - ord("0")
    dot = sample_rate_hz * code.DOT_S_AT_ONE_WPM / wpm
    samples = np.arange(int(len(keying) * dot))
    edge = np.hanning(round(_EDGE_S * sample_rate_hz))
    envelope = np.convolve(keying[(samples / dot).astype(np.int64)], edge / edge.sum(), "same")
    audio: Floats = (LEVEL * envelope * np.sin(2 * np.pi * tone_hz / sample_rate_hz * samples)).astype(
        np.float32
    )
    return audio


def dots_of(text: str) -> str:
    """The key's state for each dot's length of time, as 1 and 0."""
    words = text.upper().split()
    for character in "".join(words):
        if character not in code.PATTERNS:
            raise InputError(f"Morse has no code for {character!r}")
    marks = {".": "1", "-": "1" * code.DASH_DOTS}
    return ("0" * code.WORD_GAP_DOTS).join(
        ("0" * code.LETTER_GAP_DOTS).join("0".join(marks[sign] for sign in code.PATTERNS[c]) for c in word)
        for word in words
    )
