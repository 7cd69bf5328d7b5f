"""The extended Golay (24, 12) code as GomSpace radios send it: parity first, then the value."""

from functools import cache

import numpy as np

from satcom.modem.arrays import Floats, Octets

WORD_BITS = 24
_PARITY_CHECKS = (0x8ED, 0x1DB, 0x3B5, 0x769, 0xED1, 0xDA3, 0xB47, 0x68F, 0xD1D, 0xA3B, 0x477, 0xFFE)


@cache
def codewords() -> Octets:
    """The bits of every codeword, indexed by its value."""
    values = np.arange(1 << 12)[:, None]
    parity = np.bitwise_count(values & np.array(_PARITY_CHECKS)) & 1
    return np.hstack((parity, values >> np.arange(11, -1, -1) & 1)).astype(np.uint8)


@cache
def _signs() -> Floats:
    return codewords() * np.float32(2) - np.float32(1)


def decode(soft: Floats) -> int:
    """The likeliest value, from soft bits that are positive for one."""
    return int(np.argmax(np.einsum("wb,b->w", _signs(), soft)))
