"""The AO-40 FEC format, which the FUNcube satellites use.

256 bytes go into two interleaved Reed-Solomon codewords, which are randomised, convolutionally
coded and spread over 5200 differentially coded symbols. Every 80th symbol is sync.
"""

import numpy as np

from satcom.modem.arrays import Floats
from satcom.modem.deframers.found import Found
from satcom.modem.deframers.sync import SyncPattern
from satcom.modem.dsp.buffers import Overlap
from satcom.modem.fec import convolutional, reed_solomon
from satcom.modem.fec.sequences import randomise, shift_register, soft_xor

DATA_BYTES = 256
SYNC_SPACING = 80
SYNC_BITS = shift_register((4, 7), 65)
BLOCK_SYMBOLS = SYNC_SPACING * len(SYNC_BITS)
_CODED = np.arange(2 * (8 * (DATA_BYTES + 2 * reed_solomon.PARITY_BYTES) + convolutional.TAIL_BITS))
# Where in the block each coded symbol is sent.
PLACES = _CODED % len(SYNC_BITS) * SYNC_SPACING + _CODED // len(SYNC_BITS) + 1


class Ao40Deframer:
    longest_symbols = BLOCK_SYMBOLS

    def __init__(self) -> None:
        self._overlap = Overlap[np.float32](BLOCK_SYMBOLS, 0)
        self._sync = SyncPattern(SYNC_BITS, threshold=0.45, spacing=SYNC_SPACING)
        self._fed = 0

    def feed(self, soft: Floats) -> list[Found]:
        window, count = self._overlap.push(soft)
        changes = np.clip(soft_xor(window[1:], window[:-1]), -2, 2)
        frames = []
        for place, polarity in self._sync.find(changes, count):
            if decoded := _decode(changes[place + PLACES] * np.float32(polarity)):
                end = self._fed + place + 1
                frames.append(Found(end - BLOCK_SYMBOLS, end, *decoded))
        self._fed += count
        return frames


def _decode(soft: Floats) -> tuple[bytes, bool] | None:
    octets = randomise(np.packbits(convolutional.decode(soft)))
    halves = [reed_solomon.correct(octets[half::2]) for half in (0, 1)]
    guessed = False
    for half in (0, 1):
        if halves[half] is None and (other := halves[1 - half]) is not None:
            # Viterbi's errors come in bursts, so they lie beside the other codeword's.
            wrong = np.zeros(len(octets), np.float32)
            wrong[1 - half :: 2] = other != octets[1 - half :: 2]
            suspicion = np.convolve(wrong, np.ones(3, np.float32), "same")[half::2].astype(np.float32)
            if corrected := reed_solomon.correct_soft(octets[half::2], -suspicion):
                halves[half], guessed = corrected
    even, odd = halves
    if even is None or odd is None:
        return None
    return np.column_stack((even, odd)).tobytes()[:DATA_BYTES], guessed
