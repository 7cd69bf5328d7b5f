"""The CCSDS Reed-Solomon (255, 223) code in the conventional basis, shortened to any length."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from satcom.modem.arrays import Floats, Integers, Octets
from satcom.modem.compiled import kernel

PARITY_BYTES = 32
MAX_DATA_BYTES = 223
_FIELD_POLYNOMIAL = 0x187
_FIRST_ROOT = 112
_ROOT_STEP = 11
# Each erasure weakens the check. At 16, noise passes at worst about once in 100,000 tries.
_ERASURE_COUNTS = (6, 10, 14, 16)


def _tables() -> tuple[Integers, Integers]:
    """Powers and logarithms. The logarithm of zero points into zeros, so products need no test."""
    powers, logs = np.zeros(1024, np.int64), np.full(256, 510, np.int64)
    value = 1
    for power in range(255):
        powers[power] = powers[power + 255] = value
        logs[value] = power
        value = value << 1 ^ (_FIELD_POLYNOMIAL if value & 0x80 else 0)
    return powers, logs


_POWERS, _LOGS = _tables()


class Corrected(NamedTuple):
    codeword: Octets
    # True when it took a guess at which bytes were wrong.
    guessed: bool


def encode(data: bytes) -> bytes:
    if not 0 < len(data) <= MAX_DATA_BYTES:
        raise ValueError(f"a codeword holds 1 to {MAX_DATA_BYTES} bytes, not {len(data)}")
    # Parity is what the decoder fills in when all of it is erased.
    codeword = np.frombuffer(data + bytes(PARITY_BYTES), np.uint8).copy()
    _correct(codeword, np.arange(len(data), len(codeword)))
    return codeword.tobytes()


def correct(received: Octets, erasures: Sequence[int] = ()) -> Octets | None:
    codeword = received.copy()
    return codeword if _correct(codeword, np.array(erasures, np.int64)) else None


def correct_soft(received: Octets, confidence: Floats) -> Corrected | None:
    """Correct `received`, and failing that, erase the bytes of least `confidence` and try again."""
    if (codeword := correct(received)) is not None:
        return Corrected(codeword, False)
    weakest = np.argsort(confidence, kind="stable").tolist()
    for count in _ERASURE_COUNTS:
        if (codeword := correct(received, weakest[:count])) is not None:
            return Corrected(codeword, True)
    return None


@kernel
def _times(a: int, b: int) -> int:
    return int(_POWERS[_LOGS[a] + _LOGS[b]])


@kernel
def _evaluate(polynomial: Integers, log_x: int) -> int:
    total = 0
    for degree in range(len(polynomial) - 1, -1, -1):
        total = _POWERS[_LOGS[total] + log_x] ^ polynomial[degree]
    return total


@kernel
def _locator(syndromes: Integers, erased: Integers) -> Integers:
    """Berlekamp and Massey's method, started from the logarithms of the erased places."""
    locator = np.zeros(PARITY_BYTES + 1, np.int64)
    locator[0] = 1
    for place in erased:
        for k in range(PARITY_BYTES, 0, -1):
            locator[k] ^= _times(locator[k - 1], _POWERS[place])
    spare = locator.copy()
    length = len(erased)
    for step in range(len(erased), PARITY_BYTES):
        miss = 0
        for k in range(step + 1):
            miss ^= _times(locator[k], syndromes[step - k])
        grows = miss != 0 and 2 * length <= step + len(erased)
        for k in range(PARITY_BYTES, -1, -1):
            shifted = spare[k - 1] if k else 0
            spare[k] = _times(locator[k], _POWERS[255 - _LOGS[miss]]) if grows else shifted
            locator[k] ^= _times(miss, shifted)
        if grows:
            length = step + 1 + len(erased) - length
    return locator[: length + 1]


@kernel
def _correct(codeword: Octets, erasures: Integers) -> bool:
    size = len(codeword)
    syndromes = np.zeros(PARITY_BYTES, np.int64)
    for byte in codeword:
        for k in range(PARITY_BYTES):
            syndromes[k] = _POWERS[_LOGS[syndromes[k]] + (_FIRST_ROOT + k) * _ROOT_STEP % 255] ^ byte
    erased = np.empty(len(erasures), np.int64)
    for k in range(len(erasures)):
        erased[k] = (size - 1 - erasures[k]) * _ROOT_STEP % 255
    locator = _locator(syndromes, erased)
    faults = len(locator) - 1
    if 2 * faults - len(erasures) > PARITY_BYTES:
        return False

    # Chien's search finds the places, and Forney's formula the values.
    evaluator, slope = np.zeros(faults, np.int64), np.zeros(faults, np.int64)
    for degree in range(faults):
        slope[degree] = 0 if degree & 1 else locator[degree + 1]
        for k in range(degree + 1):
            evaluator[degree] ^= _times(locator[k], syndromes[degree - k])
    for index in range(size):
        log_x = -(size - 1 - index) * _ROOT_STEP % 255
        if _evaluate(locator, log_x) == 0:
            divisor = _evaluate(slope, log_x)
            if divisor == 0:
                return False
            scale = _POWERS[(log_x * (_FIRST_ROOT - 1) - _LOGS[divisor]) % 255]
            codeword[index] ^= _times(_evaluate(evaluator, log_x), scale)
            faults -= 1
    return faults == 0
