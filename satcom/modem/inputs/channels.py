"""Makes one channel of several."""

import numpy as np

from satcom.modem.arrays import Floats

# Correlations: channels beyond the first are copies; those under the second have nothing in common.
_ALIKE, _UNRELATED = 0.5, 0.2
_SURVEY_FRAMES = 8192


class Downmix:
    """Adds the channels up, turning over any that is wired the other way round and would cancel."""

    def __init__(self) -> None:
        self._signs: Floats | None = None
        self._survey: list[Floats] = []
        # Whether there is a second channel, as loud as the first, that carries something else.
        self.unrelated = False

    def feed(self, frames: Floats) -> list[Floats]:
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
        sample = np.nan_to_num(np.concatenate(held)[:_SURVEY_FRAMES], posinf=0, neginf=0).astype(np.float64)
        sample -= sample.mean(axis=0)
        sizes = np.sqrt(np.square(sample).sum(axis=0)) + 1e-30
        loudest = int(sizes.argmax())
        likeness = (sample * sample[:, loudest, None]).sum(axis=0) / (sizes * sizes[loudest])
        self.unrelated = bool(np.any((np.abs(likeness) < _UNRELATED) & (sizes > 0.1 * sizes[loudest])))
        self._signs = signs = np.where(likeness < -_ALIKE, -1, 1).astype(np.float32) / np.float32(len(sizes))
        return [_mix(frames, signs) for frames in held]


def _mix(frames: Floats, signs: Floats) -> Floats:
    mono: Floats = frames[:, 0] * signs[0]
    for channel in range(1, len(signs)):
        mono += frames[:, channel] * signs[channel]
    return mono
