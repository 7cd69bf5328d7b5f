"""Shifts a stream in frequency."""

import numpy as np

from satcom.modem.arrays import Complexes, Doubles, Floats
from satcom.modem.compiled import kernel

_LANES = 32


class Mixer:
    """An oscillator that is retuned every `hop` samples, with no break in its phase."""

    def __init__(self, hop: int) -> None:
        self._hop = hop
        self._cycles = 0.0

    def feed(self, samples: Floats | Complexes, frequencies: Doubles) -> tuple[Floats, Floats]:
        """Move each hop's frequency, in cycles a sample, to zero. Return the real and imaginary parts."""
        count = len(frequencies) * self._hop
        real, imaginary = np.empty(count, np.float32), np.empty(count, np.float32)
        self._cycles = _mix(samples, frequencies, self._hop, self._cycles, real, imaginary)
        return real, imaginary


@kernel
def _mix(
    samples: Floats | Complexes,
    frequencies: Doubles,
    hop: int,
    cycles: float,
    real: Floats,
    imaginary: Floats,
) -> float:
    cosines, sines = np.empty(_LANES, np.float32), np.empty(_LANES, np.float32)
    for index in range(len(frequencies)):
        turn = np.exp(-2j * np.pi * frequencies[index])
        stride = 1 + 0j
        for lane in range(_LANES):
            cosines[lane], sines[lane] = stride.real, stride.imag
            stride *= turn
        phasor = np.exp(-2j * np.pi * cycles)
        end = (index + 1) * hop
        for start in range(index * hop, end, _LANES):
            x, y = np.float32(phasor.real), np.float32(phasor.imag)
            for lane in range(min(_LANES, end - start)):
                at = np.uint64(start + lane)
                cosine, sine = cosines[lane] * x - sines[lane] * y, cosines[lane] * y + sines[lane] * x
                value = samples[at]
                real[at] = value.real * cosine - value.imag * sine
                imaginary[at] = value.real * sine + value.imag * cosine
            phasor *= stride
        cycles = (cycles + frequencies[index] * hop) % 1
    return cycles
