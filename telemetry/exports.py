"""Writes rows as CSV or XML, and frames as pcap, a piece at a time."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import TypeVar
from xml.sax.saxutils import quoteattr

from django.db.models import Q, QuerySet

from satcom.protocols import pcap
from satcom.spreadsheet import csv_cell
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
        csv.writer(text).writerows([csv_cell(row[column]) for column in columns] for row in batch)
        yield text.getvalue().encode()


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


def each_frame(frames: QuerySet[Frame]) -> Iterator[list[Frame]]:
    """Oldest first, in batches."""
    ordered = frames.order_by("time", "pk")
    batch = list(ordered[:_BATCH])
    while batch:
        yield batch
        last = batch[-1]
        batch = list(ordered.filter(Q(time__gt=last.time) | Q(pk__gt=last.pk), time__gte=last.time)[:_BATCH])


def as_pcap(frames: QuerySet[Frame]) -> Iterator[bytes]:
    yield pcap.header()
    for batch in each_frame(frames):
        yield b"".join(
            pcap.record(min(max(f.time.timestamp(), 0), 2**32 - 1), bytes(f.data)[:65535]) for f in batch
        )
