"""Files of frames with their times: KISS with time stamps, SatNOGS's CSV, and lines of hex."""

import re
from collections.abc import Iterator
from functools import cache
from typing import BinaryIO, NamedTuple

from satcom.definition.errors import quote
from satcom.definition.scalars import read_hex
from satcom.errors import InputError
from satcom.protocols import kiss
from satcom.tables.dates import ORDERS, date_orders, read_cell_time
from satcom.tables.numbers import tidy
from satcom.tables.records import read_lines

MAX_FRAME_BYTES = 65_542
_DATED = re.compile(r"[^|;\t]{0,40}?\d:\d\d[^|;\t]{0,20}[|;\t]|[^,]{0,40}?\d:\d\d[^,]{0,20},")
_STAMPED = re.compile(r"\[?(\d{4}-\d\d-\d\d[ T][\d:.]+Z?)\]?:? +(.*)")
_ONLY_HEX = re.compile(r"(?:[0-9A-Fa-f]{2}[:,] ?)+[0-9A-Fa-f]{2}")
# What a spreadsheet makes of hex that happens to be all digits.
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)


class TimedFrame(NamedTuple):
    place: str
    data: bytes
    time_s: float | None = None
    observer: str = ""


def read_kiss(file: BinaryIO) -> Iterator[TimedFrame | InputError]:
    decoder, time_s, count, discarded = kiss.KissDecoder(max_bytes=MAX_FRAME_BYTES), None, 0, 0
    file.seek(0)
    while chunk := file.read(1 << 16):
        for frame in decoder.feed(chunk):
            if frame.command == kiss.TIME_STAMP and len(frame.data) == 8:
                time_s = int.from_bytes(frame.data) / 1000
            elif frame.command == kiss.DATA and frame.data:
                yield TimedFrame(f"frame {(count := count + 1)}", frame.data, time_s)
                time_s = None
        if decoder.discarded > discarded:
            yield InputError(
                f"{decoder.discarded - discarded} frames are not valid KISS",
                source=f"before byte {file.tell()}",
            )
            discarded = decoder.discarded
    if decoder.mid_frame:
        yield InputError("the file ends inside a frame", source=f"after frame {count}")


def read_frame_lines(
    file: BinaryIO, encoding: str | None = None, date_order: str | None = None
) -> Iterator[TimedFrame | InputError]:
    """Each line is hex, or a time and hex, and then maybe SatNOGS's observation and observer."""

    @cache
    def orders() -> set[str]:
        allowed = {date_order} if date_order else set(ORDERS)
        for line in () if date_order else read_lines(file, encoding):
            allowed &= date_orders(_cells(line)[0]) or allowed
        return allowed

    for number, line in enumerate(read_lines(file, encoding), 1):
        time, text, *more = _cells(line)
        try:
            if _ROUNDED.fullmatch(text):
                raise InputError(f"a spreadsheet has turned the frame into the number {text}")
            if not (data := _hex(text)) and time:
                raise InputError("there is no frame after the time")
            if len(data) > MAX_FRAME_BYTES:
                raise InputError(f"the frame is longer than {MAX_FRAME_BYTES:,} bytes")
            if data:
                observer = "".join(filter(str.isprintable, more[1]))[:100] if len(more) > 1 else ""
                yield TimedFrame(
                    f"line {number}", data, read_cell_time(time, orders) if time else None, observer
                )
        except InputError as error:
            yield InputError(error.cause, line=number)


def _cells(line: str) -> list[str]:
    line = line.partition("#")[0].replace('"', "").strip().rstrip(",;")
    if not _ONLY_HEX.fullmatch(line):
        if dated := _DATED.match(line):
            return [tidy(cell.strip()) for cell in line.split(dated[0][-1])]
        if stamped := _STAMPED.fullmatch(line):
            return list(stamped.groups())
    return ["", tidy(line)]


def _hex(text: str) -> bytes:
    try:
        return read_hex(text)
    except InputError:
        raise InputError(f"{quote(text)} is not a frame in hex") from None
