"""Streams of bare samples, and what is known about them."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from io import BufferedIOBase

import numpy as np

from satcom.modem.arrays import Floats

# The names that SDR programs use, and the same formats in SigMF's words.
RAW_FORMATS = {
    "cu8": "cu8",
    "cs8": "ci8",
    "cs16": "ci16_le",
    "cf32": "cf32_le",
    "u8": "ru8",
    "s16": "ri16_le",
    "f32": "rf32_le",
}
_DATATYPE = re.compile(r"([cr])(f32|f64|[iu](?:8|16|32))(?:_(le|be))?")


@dataclass(frozen=True)
class Encoding:
    kind: str  # numpy's letter: i, u or f
    width: int
    order: str = "<"

    def decode(self, data: bytes) -> Floats:
        """Full scale becomes 1."""
        if self.width == 3:
            wide = np.zeros((len(data) // 3, 4), np.uint8)
            wide[:, 1:] = np.frombuffer(data, np.uint8).reshape(-1, 3)
            return Encoding("i", 4).decode(wide.tobytes())
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.frombuffer(data, f"{self.order}{self.kind}{self.width}").astype(np.float32)
        if self.kind != "f":
            half = 1 << (8 * self.width - 1)
            if self.kind == "u":
                values -= half - 0.5
            values *= 1 / half
        return values


@dataclass
class Source:
    """`read(size)` yields arrays of up to `size` rows, with a column for each channel, or for I and Q."""

    read: Callable[[int], Iterator[Floats]]
    sample_rate_hz: float
    channels: int
    frames: int | None
    iq: bool = False
    centre_hz: float | None = None
    start_unix_s: float | None = None
    warnings: list[str] = field(default_factory=list)


def parse_datatype(name: str) -> tuple[Encoding, bool] | None:
    """The encoding of a SigMF datatype, and whether it is complex."""
    if not (match := _DATATYPE.fullmatch(name)):
        return None
    shape, number, order = match.groups()
    return Encoding(number[0], int(number[1:]) // 8, ">" if order == "be" else "<"), shape == "c"


def raw_source(
    stream: BufferedIOBase, encoding: Encoding, sample_rate_hz: float, channels: int, size_bytes: int | None
) -> Source:
    """Samples from where `stream` stands, for `size_bytes` or to its end."""
    frame_bytes = encoding.width * channels

    def read(size: int) -> Iterator[Floats]:
        left, held = size_bytes, b""
        wanted = size * frame_bytes
        # `read1` returns what a pipe has, so live samples do not wait for a whole block.
        while data := stream.read1(min(wanted - len(held), wanted if left is None else left)):
            left = None if left is None else left - len(data)
            data = held + data
            whole = len(data) - len(data) % frame_bytes
            held = data[whole:]
            if whole:
                yield encoding.decode(data[:whole]).reshape(-1, channels)

    return Source(read, sample_rate_hz, channels, None if size_bytes is None else size_bytes // frame_bytes)


def bytes_left(stream: BufferedIOBase) -> int | None:
    if not stream.seekable():
        return None
    here = stream.tell()
    end = stream.seek(0, 2)
    stream.seek(here)
    return end - here
