"""Reads a file of any supported kind as records for the archive."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO, NamedTuple

from missions.definitions import Versions
from satcom.definition import Mission
from satcom.definition.packet import CCSDS_HEADER, ccsds_length
from satcom.definition.packet_file import UI_HEADER, ui_frame_records
from satcom.errors import InputError
from satcom.tables import Table
from satcom.tables.frames import TimedFrame, read_frame_lines, read_kiss
from satcom.text import detect_encoding
from telemetry.ingest.clocks import is_credible
from telemetry.ingest.decoding import BARE, ROW, decode_record, splitter_of, write_row

FORMATS = ("auto", "kiss", "satnogs", "hex", "ccsds", "table")
_EARLIEST_S, _AHEAD_S = 0.0, 86_400.0
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_LONG_HEX = re.compile(r"(?:[0-9A-Fa-f]{2} ?){8}")


class Record(NamedTuple):
    data: bytes
    time_s: float
    record_of: str = ""
    observer: str = ""


class ImportReader:
    """Iterating gives records, and an `InputError` for each part that fails. A file that fails raises one."""

    def __init__(self, file: BinaryIO, versions: Versions, options: Mapping[str, Any], now_s: float) -> None:
        self._file, self._versions, self._options, self._now_s = file, versions, options, now_s
        self._mission = versions.at(options.get("start_s") or now_s)
        self.notes: list[str] = []
        self.format = options.get("format", "auto")
        if self.format == "auto":
            self.format = self._detect()
        self._table = self._open_table() if self.format == "table" else None

    def __iter__(self) -> Iterator[Record | InputError]:
        if self._table:
            yield from self._rows(self._table)
            return
        options, untimed = self._options, 0
        for one in self._frames():
            if isinstance(one, InputError):
                yield one
                continue
            mission = self._mission if one.time_s is None else self._versions.at(one.time_s)
            record_of, onboard_s = self._identify(mission, one.data)
            time_s = onboard_s if one.time_s is None else one.time_s
            if time_s is None and options.get("start_s") is not None:
                time_s, untimed = options["start_s"] + untimed * options.get("interval_s", 1), untimed + 1
            if time_s is None:
                yield InputError("it has no time of its own; give the file's start", source=one.place)
            else:
                yield self._checked(Record(one.data, time_s, record_of, one.observer), one.place)

    def _detect(self) -> str:
        self._file.seek(0)
        head = self._file.read(1 << 16)
        if not head:
            raise InputError("the file is empty")
        text = head.decode(self._options.get("encoding") or detect_encoding(head), "replace")
        if head[0] == 0xC0 and head[1:2] in (b"\0", b"\x09", b"\xc0"):
            return "kiss"
        if _CONTROL.search(text) and not head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
            return "ccsds"
        try:
            self._open_table()
        except InputError:
            if not _LONG_HEX.search(text) and not isinstance(
                next(read_frame_lines(self._file), None), TimedFrame
            ):
                raise
            return "hex"
        return "table"

    def _open_table(self) -> Table:
        chosen: dict[str, Any] = {
            name: self._options.get(name) for name in ("encoding", "decimal", "date_order")
        }
        table = Table(self._file, self._mission.variables, **chosen)
        self.notes = table.ignored
        return table

    def _rows(self, table: Table) -> Iterator[Record | InputError]:
        for row in table:
            if isinstance(row, InputError):
                yield row
            elif row.raw:
                values = {
                    variable.full_name: variable.to_engineering(raw) for variable, raw in row.raw.items()
                }
                yield self._checked(Record(write_row(values), row.time_s, ROW), f"line {row.line}")

    def _frames(self) -> Iterator[TimedFrame | InputError]:
        if self.format == "kiss":
            return read_kiss(self._file)
        if self.format == "ccsds":
            return self._packets()
        return read_frame_lines(self._file, self._options.get("encoding"), self._options.get("date_order"))

    def _packets(self) -> Iterator[TimedFrame | InputError]:
        self._file.seek(0)
        data = self._file.read()
        if UI_HEADER.match(data):
            yield from (TimedFrame(*vars(one).values()) for one in ui_frame_records(data))
            return
        for piece in splitter_of(self._mission).split(data):
            start = piece.start
            # A sound CCSDS packet that no layout describes is kept, for a later definition to read.
            while start < piece.end:
                end = (
                    piece.end
                    if piece.packet
                    else start + ccsds_length(data[start : start + CCSDS_HEADER.size_bytes])
                )
                if end > piece.end or (
                    not piece.packet and (data[start] >> 5 or not any(data[start : start + 6]))
                ):
                    yield InputError(f"{piece.end - start:,} bytes are no packet", source=f"byte {start}")
                    break
                yield TimedFrame(f"byte {start}", data[start:end])
                start = end

    def _identify(self, mission: Mission, data: bytes) -> tuple[str, float | None]:
        """Whether it is a frame or a bare packet, and its onboard time if that can be believed."""
        bare = self.format == "ccsds" and not UI_HEADER.match(data)
        for record_of in ([BARE] if bare else ["", BARE]) if mission.link.protocol != "raw" else [""]:
            if found := decode_record(mission, data, record_of):
                stamps = [
                    one.time_s for one in found.readings if one.time_s and is_credible(mission, one.time_s)
                ]
                return record_of, max(stamps, default=None)
        return BARE if bare and mission.link.protocol != "raw" else "", None

    def _checked(self, record: Record, place: str) -> Record | InputError:
        if _EARLIEST_S <= record.time_s <= self._now_s + _AHEAD_S:
            return record
        return InputError("its time is in the future, or before 1970", source=place)
