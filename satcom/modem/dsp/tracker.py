"""Follows the phase of a weak tone near zero frequency: a symbol clock, or a squared carrier.

A loop would have to choose between locking quickly and holding on in noise. Here a bank of
resonators knows the frequency, and the phase is measured over a window on both sides of each
instant, so a burst is tracked from its first symbols.
"""

import math

import numpy as np

from satcom.modem.arrays import Complexes, Doubles, Floats
from satcom.modem.compiled import kernel
from satcom.modem.dsp.buffers import Overlap


class ToneTracker:
    """Gives the unwrapped phase, in cycles, at the middle of each `hop` items.

    `max_frequency` is in cycles per item. `reach` is half the phase window and `memory` the
    time constant of the resonators, both in items.
    """

    def __init__(self, *, max_frequency: float, reach: int, memory: float, hop: int) -> None:
        side = math.ceil(max_frequency * memory * 5)
        self._frequencies = np.linspace(-max_frequency, max_frequency, 2 * side + 1)
        poles = np.exp(2j * np.pi * self._frequencies - 1 / memory)
        # Small offsets are the likelier ones, which settles close calls.
        favour = 1 - 0.35 * np.sqrt(np.abs(self._frequencies) / max_frequency)
        self._poles = np.array([poles.real, poles.imag, favour], np.float32)
        self._bank = np.zeros((2, len(poles)), np.float32)
        offsets = np.arange(2 * reach + hop) - reach - (hop - 1) / 2
        taper = np.cos(np.pi * offsets / (len(offsets) + 1))
        probes = taper * np.exp(-2j * np.pi * self._frequencies[:, None] * offsets)
        self._probes = np.array([probes.real, probes.imag], np.float32)
        self._overlap = Overlap[np.float32](reach, reach, hop)
        self._hop = hop
        self._phase = 0.0

    def feed(self, tone: Floats | Complexes) -> Doubles:
        """`tone` is complex, or two rows that hold its real and imaginary parts."""
        window, count = self._overlap.push(np.array((tone.real, tone.imag) if tone.ndim == 1 else tone))
        phases = np.empty(count // self._hop)
        self._phase = _track(
            window, self._hop, self._frequencies, self._poles, self._probes, self._bank, self._phase, phases
        )
        return phases


@kernel
def _track(
    tone: Floats,
    hop: int,
    frequencies: Doubles,
    poles: Floats,
    probes: Floats,
    bank: Floats,
    phase: float,
    phases: Doubles,
) -> float:
    width = probes.shape[2]
    # Keeps the resonators out of the slow denormal range during silence.
    hiss = np.float32(1e-12)
    for index in range(len(phases)):
        start = index * hop
        for item in range(start + width - hop, start + width):
            new_real, new_imaginary = tone[0, item] + hiss, tone[1, item]
            for k in range(len(frequencies)):
                real, imaginary = bank[0, k], bank[1, k]
                bank[0, k] = real * poles[0, k] - imaginary * poles[1, k] + new_real
                bank[1, k] = real * poles[1, k] + imaginary * poles[0, k] + new_imaginary
        best, strongest = 0, np.float32(-1)
        for k in range(len(frequencies)):
            power = (bank[0, k] * bank[0, k] + bank[1, k] * bank[1, k]) * poles[2, k]
            if power > strongest:
                best, strongest = k, power
        real = imaginary = np.float32(0)
        for k in range(width):
            at = np.uint64(start + k)
            real += tone[0, at] * probes[0, best, k] - tone[1, at] * probes[1, best, k]
            imaginary += tone[0, at] * probes[1, best, k] + tone[1, at] * probes[0, best, k]
        measured = math.atan2(imaginary, real) / (2 * math.pi)
        phase = measured + math.floor(phase + frequencies[best] * hop - measured + 0.5)
        phases[index] = phase
    return phase
