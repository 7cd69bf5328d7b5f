"""Makes one channel of several."""

import numpy as np

from satcom.modem.arrays import Doubles, Floats

# Correlations: channels beyond the first are copies; those under the second have nothing in common.
_ALIKE, _UNRELATED = 0.5, 0.2
_SILENT = 0.02
_SURVEY_FRAMES = 8192
_STRIDE = 31


class Downmix:
    """Adds the channels up, turning over any that is wired the other way round and would cancel."""

    def __init__(self, channels: int) -> None:
        self._signs: Floats | None = None
        self._survey: list[Floats] = []
        self._covariance = np.zeros((channels, channels))

    @property
    def unrelated(self) -> bool:
        """Whether a channel that is not silent has carried something other than the loudest has."""
        likeness, sizes = _compare(self._covariance)
        return bool(np.any((np.abs(likeness) < _UNRELATED) & (sizes > _SILENT * sizes.max())))

    def feed(self, frames: Floats) -> list[Floats]:
        self._covariance += _covariance(frames[::_STRIDE])
        if self._signs is not None:
            return [_mix(frames, self._signs)]
        if self._survey:
            self._survey.append(frames)
            silence = []
        else:
            # Silence at the start says nothing about the wiring.
            sound = np.flatnonzero(frames.any(axis=1))
            start = int(sound[0]) if len(sound) else len(frames)
            silence = [np.zeros(start, np.float32)] if start else []
            self._survey = [frames[start:]] if len(sound) else []
        return silence + (self.flush() if sum(map(len, self._survey)) >= _SURVEY_FRAMES else [])

    def flush(self) -> list[Floats]:
        held, self._survey = self._survey, []
        if not held:
            return []
        likeness, _ = _compare(_covariance(np.concatenate(held)[:_SURVEY_FRAMES]))
        self._signs = signs = np.where(likeness < -_ALIKE, -1, 1).astype(np.float32) / np.float32(
            len(likeness)
        )
        return [_mix(frames, signs) for frames in held]


def _covariance(frames: Floats) -> Doubles:
    values = np.nan_to_num(frames, posinf=0, neginf=0).astype(np.float64)
    values -= values.mean(axis=0)
    covariance: Doubles = np.einsum("ta,tb->ab", values, values)
    return covariance


def _compare(covariance: Doubles) -> tuple[Doubles, Doubles]:
    """Each channel's correlation with the loudest, and its size."""
    sizes = np.sqrt(np.diagonal(covariance))
    loudest = int(sizes.argmax())
    return covariance[loudest] / (sizes * sizes[loudest] + 1e-30), sizes


def _mix(frames: Floats, signs: Floats) -> Floats:
    mono: Floats = frames[:, 0] * signs[0]
    for channel in range(1, len(signs)):
        mono += frames[:, channel] * signs[channel]
    return mono
