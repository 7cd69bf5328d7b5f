"""Finds a BPSK carrier anywhere in the audio band, and moves it to 0 Hz."""

import math

import numpy as np

from satcom.modem.arrays import Complexes, Doubles, Floats, Integers
from satcom.modem.compiled import kernel
from satcom.modem.dsp.buffers import Overlap
from satcom.modem.dsp.mixer import Mixer

_WINDOW_SYMBOLS = 320
_HOPS_PER_WINDOW = 4
_BAND_BAUDS = 1.5
# Only the loudest bands are squared.
_CANDIDATES = 3
_LONE_TONE = 3.5
_CONVINCING = 4.0


class CarrierFinder:
    """Squaring strips the modulation and leaves a line at twice the carrier. It is done in bands
    as wide as the signal, since squaring the whole audio would bury the line in noise."""

    def __init__(self, sample_rate_hz: float, baud: float) -> None:
        size = _fast_size(_WINDOW_SYMBOLS * sample_rate_hz / baud)
        self._size, self._hop = size, size // _HOPS_PER_WINDOW
        margin = (size - self._hop) // 2
        self._overlap = Overlap[np.float32](margin, margin, self._hop)
        self._taper = np.sin(np.pi * (np.arange(size) + 0.5) / size).astype(np.float32) ** np.float32(0.5)
        # Bands are two cells apart, and a cell is an eighth of the baud rate.
        self._cell = round(baud * size / sample_rate_hz / 8)
        self._band = round(8 * _BAND_BAUDS) * self._cell
        # The top is flat, so that the two tones of alternating symbols outweigh either alone.
        arch = np.sin(np.pi * (np.arange(self._band) + 0.5) / self._band)
        self._shape = np.minimum(2 * arch, 1).astype(np.float32)
        self._squared_size = _fast_size(2 * self._band)
        self._mixer = Mixer(self._hop)
        self._carrier = size / 4

    def feed(self, samples: Floats) -> tuple[Floats, Floats]:
        """Return the real and imaginary parts of the shifted signal."""
        window, count = self._overlap.push(samples)
        carriers = np.zeros(0)
        if count:
            frames = np.lib.stride_tricks.sliding_window_view(window, self._size)[: count : self._hop]
            carriers = self._carriers(frames * self._taper) / self._size
        return self._mixer.feed(window[(self._size - self._hop) // 2 :], carriers)

    def _carriers(self, frames: Floats) -> Doubles:
        """Each frame's carrier, in bins."""
        from scipy import fft  # In single precision it is several times faster than numpy's.

        spectra = fft.rfft(frames)
        bands = np.zeros((len(frames), _CANDIDATES, self._squared_size), np.complex64)
        firsts = np.zeros((len(frames), _CANDIDATES), np.int64)
        _choose_bands(spectra, self._cell, self._shape, bands, firsts)
        lines = np.abs(fft.fft(np.square(fft.ifft(bands, overwrite_x=True)), overwrite_x=True))
        # A carrier lies near its band's middle. Further out are the lines of the symbol clock.
        low, high = self._band - 6 * self._cell, self._band + 6 * self._cell
        band, line = np.divmod(lines[:, :, low:high].reshape(len(frames), -1).argmax(axis=1), high - low)
        each = np.arange(len(frames))
        below, peak, above = (lines[each, band, low + line + step].astype(np.float64) for step in (-1, 0, 1))
        between = np.clip((above - below) / (2 * np.maximum(2 * peak - above - below, 1e-30)), -0.5, 0.5)
        carriers: Doubles = firsts[each, band] + (low + line + between) / 2
        prominences = peak / (lines[each, band, low:high].mean(axis=1) + 1e-30)
        # Through a fade, or a run of equal bytes, the last carrier is a better guess than a faint line.
        for index, (carrier, prominence) in enumerate(
            zip(carriers.tolist(), prominences.tolist(), strict=True)
        ):
            if prominence > _CONVINCING or abs(carrier - self._carrier) < self._cell / 4:
                self._carrier = carrier
            carriers[index] = self._carrier
        return carriers


def _fast_size(least: float) -> int:
    """The next multiple of eight that has only small factors."""
    return min(odd << max(3, math.ceil(math.log2(least / odd))) for odd in (1, 3, 5, 9, 15, 25))


@kernel
def _choose_bands(spectra: Complexes, cell: int, shape: Floats, bands: Complexes, firsts: Integers) -> None:
    cells, span = spectra.shape[1] // cell, len(shape) // cell
    sizes, limits = np.empty(cells * cell, np.float32), np.empty(cells, np.float32)
    means, scores = np.empty(cells, np.float32), np.empty(cells, np.float32)
    for frame in range(len(spectra)):
        for k in range(len(sizes)):
            sizes[k] = np.sqrt(spectra[frame, k].real ** 2 + spectra[frame, k].imag ** 2)
        # Hum and birdies square to lines too, so no bin may stand far above its neighbourhood.
        for index in range(cells):
            limits[index] = np.inf
        for _ in range(2):
            for index in range(cells):
                total = np.float32(0)
                for k in range(cell):
                    total += min(sizes[np.uint64(index * cell + k)], limits[index])
                means[index] = total / cell
            for index in range(cells):
                total = np.float32(0)
                for near in range(index - 2, index + 3):
                    total += means[min(max(near, 0), cells - 1)]
                limits[index] = _LONE_TONE * total / 5
        for index in range(cells):
            scores[index] = -1
            if 3 <= index <= cells - 3:
                for near in range(max(index - span // 2, 0), min(index + span // 2, cells)):
                    weight = shape[(near - index + span // 2) * cell + cell // 2]
                    scores[index] = max(scores[index], 0) + (means[near] * weight) ** 2
        scale = np.float32(1)
        for candidate in range(bands.shape[1]):
            best = 0
            for index in range(cells):
                if scores[index] > scores[best]:
                    best = index
            if candidate == 0:
                scale = np.float32(1) / np.sqrt(scores[best] + np.float32(1e-30))
            for near in range(max(best - 3, 0), min(best + 4, cells)):
                scores[near] = -1
            first = firsts[frame, candidate] = (best - span // 2) * cell
            for k in range(max(first, 0), min(first + len(shape), len(sizes))):
                gain = min(np.float32(1), limits[k // cell] / (sizes[k] + np.float32(1e-30)))
                bands[frame, candidate, k - first] = spectra[frame, k] * (gain * shape[k - first] * scale)
