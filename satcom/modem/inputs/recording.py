"""Opens any recording as mono audio."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedIOBase
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from satcom.errors import InputError
from satcom.modem.arrays import Floats
from satcom.modem.dsp.samples import BLOCK_SAMPLES
from satcom.modem.inputs.channels import Downmix
from satcom.modem.inputs.samples import RAW_FORMATS, Source, bytes_left, parse_datatype, raw_source
from satcom.modem.inputs.sigmf import SUFFIXES, sigmf_source
from satcom.modem.inputs.wav import is_wav, wav_source
from satcom.modem.signals import check_sample_rate
from satcom.modem.tuner import Tuner, Tuning, check_iq_rate

# A stereo audio file whose channels are I and Q.
STEREO_IQ = "stereo-iq"
SAMPLE_FORMATS = (*RAW_FORMATS, STEREO_IQ)
_SUFFIX_FORMATS = {f".{name}": name for name in RAW_FORMATS} | {".cfile": "cf32", ".fc32": "cf32"}


class Recording:
    """Audio, or IQ that is tuned and demodulated into audio. It can be read once.

    `duration_s` is 0 when the length is not known beforehand, as in a pipe.
    """

    def __init__(self, source: Source, name: str, channel: int | None) -> None:
        if channel is not None and (source.iq or not 1 <= channel <= source.channels):
            raise InputError(f"has no audio channel {channel}")
        (check_iq_rate if source.iq else check_sample_rate)(source.sample_rate_hz)
        self._source = source
        self._channel = channel
        self._tuner = Tuner(source.sample_rate_hz, Tuning()) if source.iq else None
        self.name = name
        self.duration_s = (source.frames or 0) / source.sample_rate_hz
        self.is_iq = source.iq
        self.source_rate_hz = source.sample_rate_hz
        self.centre_hz = source.centre_hz
        self.start_unix_s = source.start_unix_s
        # What was wrong with the file, though it could be read. Reading may add more.
        self.warnings = source.warnings
        # Is shown the samples before any tuning: audio, or complex IQ.
        self.monitor: Callable[[NDArray[Any]], None] = lambda samples: None

    @property
    def sample_rate_hz(self) -> float:
        """The rate of the audio that `blocks` yields."""
        return self._tuner.audio_rate_hz if self._tuner else self.source_rate_hz

    def tune(self, tuning: Tuning) -> None:
        """Choose how IQ is listened to. Otherwise it is FM at the centre."""
        if not self.is_iq:
            raise InputError("is audio, and only IQ can be tuned", source=self.name)
        with _naming(self.name):
            self._tuner = Tuner(self.source_rate_hz, tuning)

    def blocks(self, size: int = BLOCK_SAMPLES) -> Iterator[Floats]:
        """Yield the audio, at most `size` samples at a time."""
        with _naming(self.name):
            for audio in self._tuned(self._tuner, size) if self._tuner else self._mono(size):
                for start in range(0, len(audio), size):
                    yield audio[start : start + size]

    def _tuned(self, tuner: Tuner, size: int) -> Iterator[Floats]:
        wanted = min(int(size * self.source_rate_hz / tuner.audio_rate_hz), 2 * BLOCK_SAMPLES)
        for frames in self._source.read(max(1, wanted)):
            samples = np.ascontiguousarray(frames).view(np.complex64)[:, 0]
            self.monitor(samples)
            yield tuner.feed(samples)
        yield tuner.flush()

    def _mono(self, size: int) -> Iterator[Floats]:
        for audio in self._one_channel(self._source.read(min(size, BLOCK_SAMPLES))):
            self.monitor(audio)
            yield audio

    def _one_channel(self, blocks: Iterator[Floats]) -> Iterator[Floats]:
        if self._channel or self._source.channels == 1:
            yield from (np.ascontiguousarray(frames[:, (self._channel or 1) - 1]) for frames in blocks)
            return
        downmix = Downmix(self._source.channels)
        for frames in blocks:
            yield from downmix.feed(frames)
        yield from downmix.flush()
        if downmix.unrelated:
            self.warnings.append(
                "its channels differ and were added together; choose one channel, "
                f"or give the sample format {STEREO_IQ} if they are I and Q"
            )


@contextmanager
def open_recording(
    path: Path | str,
    *,
    sample_format: str | None = None,
    sample_rate_hz: float | None = None,
    channel: int | None = None,
) -> Iterator[Recording]:
    """Open WAV, FLAC, Ogg, SigMF or bare samples; `-` is standard input. Channels count from 1.

    Bare samples need `sample_rate_hz`, and `sample_format` unless their suffix names it.
    """
    name = "standard input" if str(path) == "-" else str(path)
    with ExitStack() as files:
        with _naming(name):
            source = _open(Path(path), sample_format, sample_rate_hz, files)
            if source.frames == 0:
                raise InputError("has no samples")
            recording = Recording(source, name, channel)
        yield recording


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", source=name) from error
    except InputError as error:
        if error.source:
            raise
        raise InputError(error.cause, source=name, line=error.line) from error


def _open(path: Path, sample_format: str | None, sample_rate_hz: float | None, files: ExitStack) -> Source:
    if sample_format is not None and sample_format not in SAMPLE_FORMATS:
        raise InputError(f"the sample formats are {', '.join(SAMPLE_FORMATS)}, not {sample_format!r}")
    if sample_format is None and path.suffix.lower() in SUFFIXES:
        source = sigmf_source(path, files)
    else:
        stream = cast(
            BufferedIOBase, sys.stdin.buffer if str(path) == "-" else files.enter_context(path.open("rb"))
        )
        sample_format = sample_format or _SUFFIX_FORMATS.get(path.suffix.lower())
        if datatype := parse_datatype(RAW_FORMATS.get(sample_format or "", "")):
            if sample_rate_hz is None:
                raise InputError(f"bare {sample_format} samples need their sample rate to be given")
            encoding, iq = datatype
            source = raw_source(stream, encoding, sample_rate_hz, 2 if iq else 1, bytes_left(stream))
            source.iq = iq
        else:
            source = _audio_file(stream, files)
    if sample_format == STEREO_IQ:
        if source.channels != 2:
            raise InputError(f"needs two channels to be I and Q, and has {source.channels}")
        source.iq = True
    if sample_rate_hz is not None:
        source.sample_rate_hz = sample_rate_hz
    return source


def _audio_file(stream: BufferedIOBase, files: ExitStack) -> Source:
    header = bytearray(stream.read(12))
    if not header:
        raise InputError("is empty")
    if is_wav(bytes(header)) and (source := wav_source(stream, header)):
        return source
    # Loading libsndfile takes time that plain WAV need not spend.
    from satcom.modem.inputs.compressed import compressed_source

    return compressed_source(stream, bytes(header), files)
