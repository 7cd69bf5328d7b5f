"""FLAC, Ogg and whatever else libsndfile reads."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from io import BufferedIOBase

import numpy as np
import soundfile

from satcom.errors import InputError
from satcom.modem.arrays import Floats
from satcom.modem.inputs.samples import RAW_FORMATS, Source

# A read that meets damage gives nothing, so each is small.
_READ_FRAMES = 4096
_UNKNOWN_LENGTH = 1 << 60


class _ForwardOnly(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after each read, which fails on a FLAC file that does not state its length."""

    def seekable(self) -> bool:
        return False


def compressed_source(stream: BufferedIOBase, header: bytes, files: ExitStack) -> Source:
    """`header` is what has already been read from `stream`."""
    descriptor = stream.fileno()
    if not stream.seekable():
        # These formats cannot be read without seeking.
        copy = files.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        copy.write(header)
        shutil.copyfileobj(stream, copy)
        copy.flush()
        descriptor = copy.fileno()
    os.lseek(descriptor, 0, os.SEEK_SET)
    try:
        sound = files.enter_context(_ForwardOnly(os.dup(descriptor)))
    except soundfile.LibsndfileError as error:
        raise InputError(
            f"cannot be read as WAV, FLAC or Ogg ({error.error_string.rstrip('.')}); "
            f"bare samples need their format ({', '.join(RAW_FORMATS)}) and sample rate to be given"
        ) from error

    def read(size: int) -> Iterator[Floats]:
        parts: list[Floats] = []
        done = held = 0
        try:
            while len(part := sound.read(min(size - held, _READ_FRAMES), "float32", always_2d=True)):
                parts.append(part)
                done, held = done + len(part), held + len(part)
                if held == size:
                    yield np.concatenate(parts)
                    parts, held = [], 0
        except soundfile.LibsndfileError:
            source.warnings.append(
                f"is damaged or cut short, and was read up to {done / sound.samplerate:.1f} s"
            )
        if parts:
            yield np.concatenate(parts)

    source = Source(
        read, sound.samplerate, sound.channels, sound.frames if sound.frames < _UNKNOWN_LENGTH else None
    )
    return source
