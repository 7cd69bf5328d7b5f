"""Loads element sets from text or a file. A bad record is named, and the rest load."""

from dataclasses import dataclass
from pathlib import Path

from satcom.errors import InputError
from satcom.orbit.elements.element_set import ElementSet
from satcom.orbit.elements.records import Record, split_records
from satcom.text import decode_declared, read_bytes

MAX_ELEMENTS_BYTES = 100_000_000
_MAX_PROBLEMS = 10_000
_ARCHIVE_MARKS = {b"PK\x03\x04": "a ZIP archive or a workbook", b"\x1f\x8b": "compressed with gzip"}


@dataclass(frozen=True)
class LoadedElements:
    sets: list[ElementSet]
    problems: list[InputError]


def read_elements(path: Path | str) -> LoadedElements:
    """Read a file as `parse_elements` reads text."""
    data = read_bytes(Path(path), max_bytes=MAX_ELEMENTS_BYTES)
    for mark, kind in _ARCHIVE_MARKS.items():
        if data.startswith(mark):
            raise InputError(f"is {kind}; unpack it or save it as text", source=str(path))
    return parse_elements(decode_declared(data, str(path)), str(path))


def parse_elements(text: str, source: str | None = None) -> LoadedElements:
    """Read TLEs, or OMM as JSON, CSV, XML or KVN. Raises `InputError` if no set loads."""
    if len(text) > MAX_ELEMENTS_BYTES:
        raise InputError(f"is larger than the limit of {MAX_ELEMENTS_BYTES:,} bytes", source=source)
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    sets: list[ElementSet] = []
    problems: list[InputError] = []
    try:
        for count, record in enumerate(split_records(text), 1):
            try:
                sets.append(_build(record))
            except InputError as error:
                cause = f"{_label(record, count)}{error.cause}"
                problems.append(InputError(cause, source=source, line=record.line))
            if len(problems) >= _MAX_PROBLEMS:
                raise InputError(f"was read no further after {_MAX_PROBLEMS:,} bad records")
    except InputError as error:
        problems.append(InputError(error.cause, source=source, line=error.line))
    if sets:
        return LoadedElements(sets, problems)
    if problems:
        raise problems[0]
    opening = text.strip().partition("\n")[0][:100]
    cause = f"holds no TLE or OMM element sets; it begins {opening!r}" if opening else "is empty"
    raise InputError(cause, source=source)


def _build(record: Record) -> ElementSet:
    if record.problem:
        raise InputError(record.problem)
    keywords = record.keywords
    line1 = keywords.get("TLE1") or keywords.get("TLE_LINE1") or keywords.get("LINE1")
    if "MEAN_MOTION" in keywords or not line1:
        return ElementSet.from_omm(keywords)
    line2 = keywords.get("TLE2") or keywords.get("TLE_LINE2") or keywords.get("LINE2")
    if not line2:
        raise InputError("the TLE's second line is missing or malformed")
    return ElementSet.from_tle(str(line1), str(line2), _name(record))


def _name(record: Record) -> str:
    names = (record.keywords.get(keyword) for keyword in ("OBJECT_NAME", "TLE0", "TLE_LINE0", "NAME"))
    return " ".join(str(next(filter(None, names), "")).split()).removeprefix("0 ")


def _label(record: Record, count: int) -> str:
    name = _name(record)[:60]
    name = name if name.isprintable() else repr(name)
    if record.line is None:
        return f"record {count} ({name}): " if name else f"record {count}: "
    return f"{name}: " if name else ""
