"""Uncompressed WAV, read without trusting its stated length.

A recorder that is killed, or that writes to a pipe, leaves a length of zero or a stale one, and
libsndfile then stops early.
"""

import re
import struct
from io import BufferedIOBase

from satcom.errors import InputError
from satcom.modem.inputs.samples import Encoding, Source, bytes_left, raw_source

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_ENCODINGS = {
    (_PCM, 1): Encoding("u", 1),
    **{(_PCM, width): Encoding("i", width) for width in (2, 3, 4)},
    **{(_FLOAT, width): Encoding("f", width) for width in (4, 8)},
}
_MAX_HEADER_BYTES = 16 << 20
_MAX_CHANNELS = 64


def is_wav(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RF64") and start[8:12] == b"WAVE"


def wav_source(stream: BufferedIOBase, header: bytearray) -> Source | None:
    """Read on from the first 12 bytes, adding all that is read to `header`. Compressed WAV gives None."""

    def take(count: int) -> bytes:
        if len(header) + count > _MAX_HEADER_BYTES:
            raise InputError(
                f"has no samples in its first {_MAX_HEADER_BYTES >> 20} MB; its header is damaged"
            )
        data = stream.read(count)
        if len(data) < count:
            raise InputError("ends inside its WAV header, before any samples")
        header.extend(data)
        return data

    layout = b""
    while True:
        name, size = struct.unpack("<4sI", take(8))
        if name == b"data":
            break
        if not _is_chunk_name(name):
            raise InputError(f"has a damaged WAV header at byte {len(header) - 8}")
        chunk = take(size + size % 2)
        layout = chunk if name == b"fmt " else layout
    if len(layout) < 16:
        raise InputError("has a WAV header that does not give the sample format")
    tag, channels, sample_rate_hz, _, _, bits = struct.unpack_from("<HHIIHH", layout)
    if tag == _EXTENSIBLE:
        tag = int.from_bytes(layout[24:26], "little")
    if not 0 < channels <= _MAX_CHANNELS:
        raise InputError(f"has {channels} channels; 1 to {_MAX_CHANNELS} can be read")
    if (encoding := _ENCODINGS.get((tag, (bits + 7) // 8))) is None:
        return None
    real_size = _real_size(stream, size)
    source = raw_source(stream, encoding, sample_rate_hz, channels, real_size)
    if real_size is not None and real_size < size < 0x7FFF0000:
        source.warnings.append(
            f"is cut short: it has {real_size:,} of the {size:,} bytes that its header gives"
        )
    return source


def _real_size(stream: BufferedIOBase, stated: int) -> int | None:
    """The stated size if another chunk follows it, or else all that there is."""
    left = bytes_left(stream)
    if left is None or stated + 8 > left:
        return left
    here = stream.tell()
    stream.seek(here + stated + stated % 2)
    following = stream.read(8)
    stream.seek(here)
    fits = stated + 8 + int.from_bytes(following[4:], "little") <= left
    return stated if _is_chunk_name(following[:4]) and fits else left


def _is_chunk_name(name: bytes) -> bool:
    return re.fullmatch(rb"[ -~]{4}", name) is not None
