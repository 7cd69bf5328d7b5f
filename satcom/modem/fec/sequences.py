"""Pseudo-random sequences, and soft forms of the operations that scramblers use."""

import numpy as np

from satcom.modem.arrays import Floats, Octets

G3RUH_TAPS = (12, 17)


def shift_register(taps: tuple[int, ...], count: int) -> Octets:
    """Start with ones; each later bit is the parity of those that lie `taps` before it."""
    bits = [1] * max(taps)
    while len(bits) < count:
        bits.append(sum(bits[-tap] for tap in taps) & 1)
    return np.array(bits, np.uint8)


_CCSDS_RANDOMISER = np.packbits(shift_register((1, 3, 5, 8), 255 * 8))


def randomise(octets: Octets) -> Octets:
    """Apply the CCSDS pseudo-randomiser, or undo it."""
    return octets ^ np.resize(_CCSDS_RANDOMISER, len(octets))


def scramble(bits: Octets) -> Octets:
    """The G3RUH scrambler."""
    near, far = G3RUH_TAPS
    sent = [0] * far
    for bit in bits.tolist():
        sent.append(bit ^ sent[-near] ^ sent[-far])
    return np.array(sent[far:], np.uint8)


def soft_xor(a: Floats, b: Floats) -> Floats:
    """Exclusive-or of soft bits that are positive for one. It is as sure as the less sure of them."""
    soft: Floats = np.copysign(np.minimum(np.abs(a), np.abs(b)), -a * b)
    return soft
