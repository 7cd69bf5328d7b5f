"""Follows a keyed tone through the audio band, and weighs whether the key is down."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from satcom.modem.arrays import Doubles, Floats, Integers
from satcom.modem.compiled import kernel
from satcom.modem.dsp.buffers import Overlap
from satcom.modem.dsp.resampler import Resampler, low_pass

Tone = NDArray[np.complex128]
TICK_S = 0.005
_RATE_HZ = 8000
_TICK = round(_RATE_HZ * TICK_S)
HOP_TICKS = 600
MARGIN_TICKS = 400
_FRAME = 1024
_FRAME_TICKS = 6
_LOWEST_BIN, _HIGHEST_BIN = 24, 472  # About 190 Hz and 3700 Hz.
_GROUP_BINS = 32
_STEP_COST, _JUMP_COST = 1.2, 14.0
# Signal-to-noise ratios for one tick. Fainter tones are taken for noise, and stronger ones are
# given no more weight, since their own flaws then matter more than the noise does.
_FAINTEST, _CLEAREST = 0.7, 5.0
# From this ratio up, fades can be told from noise.
_STRONG = 4.0
# The ratio that averaging over a few ticks aims for.
_ENOUGH = 12.0
_SURVEY_TICKS = 7
_LEVEL_REACHES = (50, 300)
_TAPER = np.hanning(_FRAME).astype(np.float32)


class KeyingDetector:
    """Gives for each tick the log of how much likelier it is that the key is down than up."""

    def __init__(self, sample_rate_hz: float) -> None:
        span_s = 0.004
        pulse = low_pass(0.48 * min(_RATE_HZ, sample_rate_hz), span_s)
        self._resampler = Resampler(sample_rate_hz, _RATE_HZ, pulse, span_s)
        self._overlap = Overlap[np.float32](MARGIN_TICKS * _TICK, MARGIN_TICKS * _TICK, HOP_TICKS * _TICK)

    def feed(self, samples: Floats) -> list[Floats]:
        """Return the evidence for each hop that `samples` complete."""
        window, count = self._overlap.push(self._resampler.feed(samples))
        size = (HOP_TICKS + 2 * MARGIN_TICKS) * _TICK
        return [
            _evidence(window[start : start + size])[MARGIN_TICKS:-MARGIN_TICKS]
            for start in range(0, count, HOP_TICKS * _TICK)
        ]


def _evidence(audio: Floats) -> Floats:
    ticks = len(audio) // _TICK
    frames = sliding_window_view(np.pad(audio, _FRAME // 2), _FRAME)[:: _FRAME_TICKS * _TICK]
    powers = np.abs(np.fft.rfft(frames * _TAPER)).astype(np.float64) ** 2
    live = powers.max(axis=1) > 0
    if live.sum() < 8:
        return np.full(ticks, -_FAINTEST, np.float32)
    powers += powers.max() * 1e-9
    path, bins = _follow(powers, live)
    frame_ticks = np.arange(len(frames)) * _FRAME_TICKS
    cycles_per_tick = np.interp(np.arange(ticks), frame_ticks, bins) * _TICK / _FRAME
    angles = (2 * np.pi * (np.cumsum(np.repeat(cycles_per_tick / _TICK, _TICK)) % 1)).astype(np.float32)
    real, imaginary = ((audio * wave(angles)).reshape(-1, _TICK).sum(axis=1) for wave in (np.cos, np.sin))
    tone = real - 1j * imaginary
    beside = np.interp(np.arange(ticks), frame_ticks, _noise_beside(powers, path))
    return _weigh(tone.astype(np.complex128), beside * _TICK / float(np.square(_TAPER).sum()))


def _follow(powers: Doubles, live: NDArray[np.bool_]) -> tuple[Integers, Doubles]:
    """The tone's nearest bin in each frame, and its frequency in fractions of a bin."""
    band = powers[:, _LOWEST_BIN:_HIGHEST_BIN]
    # A bin's floor is its neighbourhood's noise or, for a carrier that never stops, its own level.
    low, middle, high = np.sort(band[live], axis=0)[(np.array((0.1, 0.5, 0.9)) * live.sum()).astype(int)]
    around = np.median(middle.reshape(-1, _GROUP_BINS), axis=1) / 0.69
    steady = _running_max(np.where(low > 0.3 * high, high, 0), 2)
    floor = np.maximum(steady, np.repeat(_running_max(around, 1), _GROUP_BINS))
    # What is far below the loudest sound is its echo or distortion, or lies outside the radio's filter.
    ratios = band / np.maximum(floor, np.quantile(band.max(axis=1), 0.8) * 1e-3)
    path = np.empty(len(band), np.int64)
    _best_path(np.log1p(ratios / 3), path)
    each = np.arange(len(path))
    strong = ratios[each, path] > np.maximum(5, 0.2 * _running_max(ratios[each, path], 8))
    path += _LOWEST_BIN
    if not strong.any():
        return path, path.astype(np.float64)
    near = path[:, None] + np.arange(-2, 3)
    weights = powers[each[:, None], near] ** 2
    centres = (near * weights).sum(axis=1) / weights.sum(axis=1)
    # Averaging the frames nearby steadies a faint tone, unless it has jumped.
    steps = np.diff(path, prepend=path[0])
    jumps = np.cumsum(steps * (np.abs(steps) > 1))
    heard = ratios[each, path - _LOWEST_BIN] * strong
    centres = _mean_where(centres - jumps, heard, 9) + jumps
    return path, np.interp(each, each[strong], centres[strong])


def _noise_beside(powers: Doubles, path: Integers) -> Doubles:
    """The noise on the louder side of the tone. It rises at once for a crash of static."""
    each, offsets = np.arange(len(path))[:, None], np.arange(5, 19)
    sides = [np.median(powers[each, path[:, None] + side * offsets], axis=1) / 0.72 for side in (-1, 1)]
    slow = np.maximum(*(_running_mean(side, 41) for side in sides))
    sudden = np.minimum(*sides)
    noise: Doubles = np.maximum(slow, np.where(sudden > 2 * slow, sudden, 0))
    return noise


def _weigh(tone: Tone, noise: Doubles) -> Floats:
    powers = np.abs(_running_mean(tone, _SURVEY_TICKS)) ** 2
    brief, lasting = (_key_down_power(powers, reach) - noise / _SURVEY_TICKS for reach in _LEVEL_REACHES)
    # A strong tone is followed through fades, and listened for at less than its full level.
    trust = np.clip(lasting / noise / _STRONG - 1, 0, 1)
    level = (1 - trust) * lasting + trust * np.minimum(brief, np.maximum(brief / 3, _STRONG * noise))
    # Key clicks and echoes are not a fainter station.
    level = np.maximum(np.maximum(level, 0.06 * _running_max(level, 300)), _FAINTEST * noise)
    noise = np.maximum(noise, level / _CLEAREST)
    # Average no longer than the noise demands, so that fast keying keeps its edges.
    width = int(np.clip(round(_ENOUGH / np.quantile(level / noise, 0.75)), 3, 9)) | 1
    match = 2 * width * np.sqrt(level) * np.abs(_running_mean(tone, width)) / noise
    # The logarithm of the Bessel function I0, in a form that cannot overflow.
    log_bessel = np.log(np.i0(np.minimum(match, 100))) + np.maximum(match - 100, 0)
    evidence: Floats = np.minimum(log_bessel / width - level / noise, 1.2 * level / noise).astype(np.float32)
    return evidence


def _key_down_power(powers: Doubles, reach: int) -> Doubles:
    rough = _mean_where(powers, powers, 2 * reach + 1)
    return _mean_where(powers, np.where(powers > 0.45 * rough, 1.0, 0.0), 2 * reach + 1)


def _mean_where(values: Doubles, weights: Doubles, width: int) -> Doubles:
    means: Doubles = _running_mean(values * weights, width) / np.maximum(_running_mean(weights, width), 1e-30)
    return means


def _running_mean(values: NDArray[Any], width: int) -> NDArray[Any]:
    sums = np.cumsum(np.pad(values, (width // 2 + 1, (width - 1) // 2), "edge"))
    means: NDArray[Any] = (sums[width:] - sums[:-width]) / width
    return means


def _running_max(values: Doubles, reach: int) -> Doubles:
    peaks, covered = np.pad(values, reach, "edge"), 1
    while covered <= 2 * reach:
        step = min(covered, 2 * reach + 1 - covered)
        peaks, covered = np.maximum(peaks[step:], peaks[:-step]), covered + step
    return peaks


@kernel
def _best_path(rewards: Doubles, path: Integers) -> None:
    """The path that gathers most reward. It may drift a bin a frame, or pay dearly to jump."""
    frames, bins = rewards.shape
    scores, following = np.zeros(bins), np.empty(bins)
    origins = np.empty((frames, bins), np.int16)
    leader = 0
    for frame in range(frames):
        jump = scores[leader] - _JUMP_COST
        for k in range(bins):
            best, origin = jump, leader
            for source in range(max(k - 1, 0), min(k + 2, bins)):
                score = scores[source] - _STEP_COST * (source != k)
                if score > best:
                    best, origin = score, source
            following[k], origins[frame, k] = best + rewards[frame, k], origin
        scores, following = following, scores
        for k in range(bins):
            if scores[k] > scores[leader]:
                leader = k
    for frame in range(frames - 1, -1, -1):
        path[frame] = leader
        leader = origins[frame, leader]
