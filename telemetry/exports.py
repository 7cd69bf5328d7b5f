"""Writes samples as CSV, JSON or XML, and frames as KISS, SatNOGS CSV or pcap, a piece at a time."""

import csv
import heapq
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, groupby, islice
from operator import itemgetter
from typing import TypeVar
from xml.sax.saxutils import quoteattr

from django.db.models import Q, QuerySet

from satcom.downlink import MORSE
from satcom.protocols import kiss, pcap
from satcom.spreadsheet import csv_cell
from telemetry.ingest.decoding import ROW
from telemetry.models import Frame

Row = Mapping[str, object]
_T = TypeVar("_T")
_BATCH = 2000
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _batches(items: Iterable[_T]) -> Iterator[list[_T]]:
    remaining = iter(items)
    while batch := list(islice(remaining, _BATCH)):
        yield batch


def as_csv(rows: Iterable[Row], columns: Sequence[str]) -> Iterator[bytes]:
    for batch in _batches(chain([dict(zip(columns, columns, strict=True))], rows)):
        text = io.StringIO()
        csv.writer(text).writerows([csv_cell(row.get(column)) for column in columns] for row in batch)
        yield text.getvalue().encode()


def as_table(series: Mapping[str, Iterable[tuple[int, Row]]]) -> Iterator[bytes]:
    """A row for each time and a column for each variable, which can be imported again."""

    def cells(name: str) -> Iterator[tuple[int, Row]]:
        return ((time_us, {"time": row["time"], name: row["value"]}) for time_us, row in series[name])

    moments = groupby(heapq.merge(*map(cells, series), key=itemgetter(0)), itemgetter(0))
    rows = ({name: value for _, cell in group for name, value in cell.items()} for _, group in moments)
    return as_csv(rows, ["time", *series])


def as_json(rows: Iterable[Row], about: Row) -> Iterator[bytes]:
    yield json.dumps({**about, "next": None, "previous": None, "results": []})[:-2].encode()
    for number, batch in enumerate(_batches(rows)):
        yield (",\n" * bool(number) + json.dumps(batch)[1:-1]).encode()
    yield b"]}\n"


def as_xml(rows: Iterable[Row], about: Row) -> Iterator[bytes]:
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<samples{_attributes(about)}>\n'.encode()
    for batch in _batches(rows):
        yield "".join(f"  <sample{_attributes(row)}/>\n" for row in batch).encode()
    yield b"</samples>\n"


def _attributes(row: Row) -> str:
    texts = {
        name: value if isinstance(value, str) else json.dumps(value)
        for name, value in row.items()
        if value is not None
    }
    return "".join(f" {name}={quoteattr(_NOT_XML.sub(chr(0xFFFD), text))}" for name, text in texts.items())


def each_frame(frames: QuerySet[Frame], *, newest_first: bool = False) -> Iterator[list[Frame]]:
    """In batches, leaving out Morse and rows of tables, which are no frames to other programs."""
    sign, beyond = ("-", "lt") if newest_first else ("", "gt")
    ordered = frames.exclude(record_of__in=(MORSE, ROW)).order_by(f"{sign}time", f"{sign}pk")
    batch = list(ordered[:_BATCH])
    while batch:
        yield batch
        last = batch[-1]
        following = Q(**{f"time__{beyond}": last.time}) | Q(**{f"pk__{beyond}": last.pk})
        batch = list(ordered.filter(following, **{f"time__{beyond}e": last.time})[:_BATCH])


def as_kiss(frames: QuerySet[Frame]) -> Iterator[bytes]:
    for batch in each_frame(frames):
        yield b"".join(kiss.encode_timed(bytes(one.data), one.time.timestamp()) for one in batch)


def as_satnogs_csv(frames: QuerySet[Frame]) -> Iterator[bytes]:
    for batch in each_frame(frames, newest_first=True):
        yield "".join(f"{one.time:%Y-%m-%d %H:%M:%S}|{one.hex.upper()}\n" for one in batch).encode()


def as_pcap(frames: QuerySet[Frame]) -> Iterator[bytes]:
    yield pcap.header()
    for batch in each_frame(frames):
        yield b"".join(
            pcap.record(min(max(f.time.timestamp(), 0), 2**32 - 1), bytes(f.data)[:65535]) for f in batch
        )
