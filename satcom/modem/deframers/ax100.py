"""The two framings of GomSpace's AX100 radio. Each frame is a CSP packet.

Both send a sync word, a length and one Reed-Solomon codeword. In ASM mode the length is a Golay
codeword, and the rest is usually randomised. In RS mode the length is one bare byte that counts
itself, and the G3RUH scrambler covers everything.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from satcom.modem.arrays import Floats, Octets
from satcom.modem.deframers.found import Found
from satcom.modem.deframers.sync import SyncPattern
from satcom.modem.dsp.buffers import Overlap, Tape
from satcom.modem.fec import golay, reed_solomon
from satcom.modem.fec.sequences import G3RUH_TAPS, randomise, soft_xor

SYNC_WORD = bytes.fromhex("930b51de")
_SYNC_BITS = 8 * len(SYNC_WORD)
CSP_HEADER_BYTES = 4
_SHORTEST_BYTES = reed_solomon.PARITY_BYTES + CSP_HEADER_BYTES
_DOUBTFUL = 0.45


class _Attempt(NamedTuple):
    end: int
    start: int
    polarity: int
    size: int
    guessed: bool


class _Ax100Deframer(ABC):
    longest_symbols = _SYNC_BITS + golay.WORD_BITS + 255 * 8

    def __init__(self, length_bits: int, sync_threshold: float) -> None:
        self._header_bits = _SYNC_BITS + length_bits
        self._sync = SyncPattern(np.unpackbits(np.frombuffer(SYNC_WORD, np.uint8)), sync_threshold)
        self._tape = Tape(np.zeros(self._header_bits, np.float32))
        self._waiting: list[_Attempt] = []

    def feed(self, soft: Floats) -> list[Found]:
        tape = self._tape
        first = tape.end - self._header_bits
        tape.append(soft)
        for place, polarity in self._sync.find(tape.between(first, tape.end), len(soft)):
            start = first + place
            body = start + self._header_bits
            sizes = self._sizes(tape.between(start + _SYNC_BITS, body) * np.float32(polarity))
            self._waiting += [
                _Attempt(body + 8 * size, start, polarity, size, rank > 0)
                for rank, size in enumerate(sizes)
                if size >= _SHORTEST_BYTES
            ]
        due = [attempt for attempt in self._waiting if attempt.end <= tape.end]
        self._waiting = [attempt for attempt in self._waiting if attempt.end > tape.end]
        frames = [frame for attempt in due if (frame := self._read(attempt))]
        tape.forget_before(tape.end - self.longest_symbols)
        return frames

    def _read(self, attempt: _Attempt) -> Found | None:
        soft = self._tape.between(attempt.end - 8 * attempt.size, attempt.end) * np.float32(attempt.polarity)
        confidence = -np.exp(-6 * np.abs(soft)).reshape(-1, 8).sum(axis=1)
        for received in self._readings(np.packbits(soft > 0)):
            if (corrected := reed_solomon.correct_soft(received, confidence)) is None:
                continue
            codeword, guessed = corrected
            # The code is cyclic: with too great a length, it "corrects" the surplus to zeros.
            padded = codeword[-1] == 0 and (attempt.guessed or received[-1] != 0)
            # A stuck line is a codeword too.
            if not padded and codeword.min() != codeword.max():
                data = codeword[: -reed_solomon.PARITY_BYTES].tobytes()
                return Found(attempt.start, attempt.end, data, guessed or attempt.guessed)
        return None

    @abstractmethod
    def _sizes(self, soft: Floats) -> list[int]:
        """The codeword's size in bytes, and then any guesses at it."""

    @abstractmethod
    def _readings(self, octets: Octets) -> list[Octets]:
        """What the codeword may be."""


class Ax100AsmDeframer(_Ax100Deframer):
    def __init__(self) -> None:
        super().__init__(golay.WORD_BITS, sync_threshold=0.72)

    def _sizes(self, soft: Floats) -> list[int]:
        decoded, as_received = golay.decode(soft) & 0xFF, int(np.packbits(soft[-8:] > 0)[0])
        return [decoded] if decoded == as_received else [decoded, as_received]

    def _readings(self, octets: Octets) -> list[Octets]:
        # The header has a flag for the randomiser, but radios do not set it reliably.
        return [randomise(octets), octets]


class Ax100RsDeframer(_Ax100Deframer):
    def __init__(self) -> None:
        super().__init__(8, sync_threshold=0.7)
        self._overlap = Overlap[np.float32](max(G3RUH_TAPS), 0)

    def feed(self, soft: Floats) -> list[Found]:
        near, far = G3RUH_TAPS
        window, count = self._overlap.push(soft)
        return super().feed(soft_xor(soft_xor(soft, window[far - near :][:count]), window[:count]))

    def _sizes(self, soft: Floats) -> list[int]:
        length = int(np.packbits(soft > 0)[0])
        doubtful = [0x80 >> bit for bit in np.flatnonzero(np.abs(soft) < _DOUBTFUL).tolist()]
        return [(length ^ flip) - 1 for flip in (0, *doubtful)]

    def _readings(self, octets: Octets) -> list[Octets]:
        return [octets]
