"""Opens a recording as mono audio."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile

from satcom.errors import InputError
from satcom.modem.arrays import Floats
from satcom.modem.dsp.samples import BLOCK_SAMPLES


class Recording:
    def __init__(self, sound: soundfile.SoundFile) -> None:
        self._sound = sound
        self.sample_rate_hz: float = sound.samplerate
        self.duration_s: float = sound.frames / sound.samplerate

    def blocks(self, size: int = BLOCK_SAMPLES) -> Iterator[Floats]:
        while len(block := self._sound.read(size, dtype="float32", always_2d=True)):
            yield np.ascontiguousarray(block[:, 0])


@contextmanager
def open_recording(path: Path | str) -> Iterator[Recording]:
    try:
        sound = soundfile.SoundFile(path)
    except soundfile.LibsndfileError as error:
        raise InputError(f"cannot be read as audio: {error.error_string}", source=str(path)) from error
    with sound:
        yield Recording(sound)
