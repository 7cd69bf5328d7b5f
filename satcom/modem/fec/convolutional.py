"""The CCSDS convolutional code: rate 1/2, constraint length 7, second output inverted."""

import numpy as np

from satcom.modem.arrays import Floats, Octets
from satcom.modem.compiled import kernel

TAIL_BITS = 6
_STATES = 1 << TAIL_BITS
# The two outputs for each content of the register, whose lowest bit is the newest.
_OUTPUTS = (np.bitwise_count(np.arange(2 * _STATES)[:, None] & np.array((0x4F, 0x6D))) & 1) ^ np.array(
    (0, 1), np.uint8
)
_SIGNS = _OUTPUTS.astype(np.float32) * 2 - 1


def encode(bits: Octets) -> Octets:
    """Encode `bits`, and the tail that empties the register."""
    registers = np.convolve(bits, 1 << np.arange(TAIL_BITS + 1))
    coded: Octets = _OUTPUTS[registers].ravel()
    return coded


def decode(soft: Floats) -> Octets:
    """Viterbi's algorithm, on soft symbols that are positive for one. The tail is dropped."""
    bits = np.empty(len(soft) // 2, np.uint8)
    _viterbi(soft, bits)
    return bits[:-TAIL_BITS]


@kernel
def _viterbi(soft: Floats, bits: Octets) -> None:
    scores, following = np.full(_STATES, -1e6, np.float32), np.empty(_STATES, np.float32)
    scores[0] = 0
    oldest = np.empty((len(bits), _STATES), np.uint8)
    for step in range(len(bits)):
        for state in range(_STATES):
            # Both outputs tap the oldest bit, so the two ways into a state send opposite symbols.
            match = soft[2 * step] * _SIGNS[state, 0] + soft[2 * step + 1] * _SIGNS[state, 1]
            from_zero, from_one = scores[state >> 1] + match, scores[(state + _STATES) >> 1] - match
            oldest[step, state] = from_one > from_zero
            following[state] = max(from_zero, from_one)
        scores, following = following, scores
    state = 0
    for step in range(len(bits) - 1, -1, -1):
        bits[step] = state & 1
        state = (state + _STATES * oldest[step, state]) >> 1
