"""Finds the records in a file of packets or frames: hex lines, KISS, or bytes back to back."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import chain, pairwise

from satcom.definition.errors import quote
from satcom.definition.scalars import read_hex
from satcom.errors import InputError
from satcom.protocols.kiss import DATA, KissDecoder
from satcom.text import decode_text

# Two addresses and up to eight digipeaters, the last byte odd, then a UI control byte and a PID.
_EVEN = b"[" + re.escape(bytes(range(0, 256, 2))) + b"]"
_ODD = b"[" + re.escape(bytes(range(1, 256, 2))) + b"]"
UI_HEADER = re.compile(b"%b{13}(?:%b{7}){0,8}%b[\x03\x13]\xf0" % (_EVEN, _EVEN, _ODD))
_CALLSIGN = b"[%b]{6}" % re.escape(bytes(letter << 1 for letter in b" 0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"))
_WELL_FORMED_HEADER = b"(?:%b%b){1,9}%b%b[\x03\x13]\xf0" % (_CALLSIGN, _EVEN, _CALLSIGN, _ODD)

_SAMPLE_BYTES = 1 << 16
_MAX_KISS_FRAME_BYTES = 70_000
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_HEX_LINE = re.compile(r"(?:[0-9A-Fa-f]{2}|0[xX]|\\x|[ \t\xa0,:-])+[0-9A-Fa-f]?")
_TIME = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d")


class Container(StrEnum):
    AUTO = "auto"
    BINARY = "binary"
    HEX = "hex"
    KISS = "kiss"


@dataclass(frozen=True)
class Record:
    place: str
    data: bytes


@dataclass(frozen=True)
class Skipped:
    """A part of the file that gave no packet, and why."""

    place: str
    cause: str


def is_hex_text(data: bytes) -> bool:
    try:
        text = decode_text(data, fallback="latin-1")[:_SAMPLE_BYTES]
    except InputError:
        return False
    cells = map(_hex_cell, text.split("\n"))
    return not _CONTROL.search(text) and any(_HEX_LINE.fullmatch(cell) for cell in cells)


def hex_records(data: bytes) -> Iterator[Record | Skipped]:
    # Only comments could hold more than ASCII, so the code page does not matter.
    for number, line in enumerate(decode_text(data, fallback="latin-1").split("\n"), 1):
        cell = _hex_cell(line)
        try:
            if record := read_hex(cell):
                yield Record(f"line {number}", record)
        except InputError:
            stray = re.search(r"[^0-9A-Fa-f\s,:-]", re.sub(r"\b0[xX]|\\x", "", cell))
            cause = f"{stray[0]!r} is not a hex digit" if stray else "a byte lacks one of its two hex digits"
            yield Skipped(f"line {number}", f"{cause}, in {quote(cell)}")


def _hex_cell(line: str) -> str:
    """The part of a line that should be hex: without a comment, quotes, or the columns of SatNOGS's CSV."""
    text = line.replace("\u200b", "").partition("#")[0].strip().strip("\"',;[] \t")
    return text.split("|")[1].strip() if "|" in text and _TIME.match(text) else text


def kiss_records(data: bytes) -> Iterator[Record | Skipped]:
    decoder, number = KissDecoder(max_bytes=_MAX_KISS_FRAME_BYTES), 0
    # One frame at a time, so that a damaged one can be placed.
    for piece in re.finditer(b"[^\xc0]*\xc0|[^\xc0]+", data):
        discarded = decoder.discarded
        for frame in decoder.feed(piece[0]):
            # Other commands are settings for a modem, or gr-satellites' time stamps.
            if frame.command == DATA:
                number += 1
                yield Record(f"frame {number} (byte {piece.start()})", frame.data)
        if decoder.discarded > discarded:
            yield Skipped(f"byte {piece.start()}", f"{len(piece[0]) - 1} bytes are not a valid KISS frame")
        elif decoder.mid_frame and piece[0].strip():
            yield Skipped(f"byte {piece.start()}", f"the file ends {len(piece[0])} bytes into a KISS frame")


def ui_frame_records(data: bytes) -> Iterator[Record]:
    """AX.25 frames with nothing between them: each runs up to the next header."""
    # Only a well-formed header, or the first one again, ends a frame: telemetry could pass for any other.
    first = UI_HEADER.match(data)
    headers = re.compile((re.escape(first[0]) + b"|" if first else b"") + _WELL_FORMED_HEADER)
    starts = chain([0], (found.start() for found in headers.finditer(data, first.end() if first else 1)))
    for start, end in pairwise(chain(starts, [len(data)])):
        yield Record(f"byte {start}", data[start:end])
