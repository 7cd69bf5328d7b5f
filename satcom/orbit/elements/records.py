"""Splits text in each syntax into records, leaving their meaning to `tle` and `omm`."""

import csv
import io
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from satcom.errors import InputError
from satcom.orbit.elements.omm import NUMBERS, keyword_of


@dataclass(slots=True)
class Record:
    """OMM keywords, or the keywords TLE0 to TLE2 for a TLE's lines, or else why there are none."""

    keywords: dict[str, Any] = field(default_factory=dict)
    line: int | None = None
    problem: str | None = None


# Comments, and the fences round a paste from a chat. Their lines stay, blank, to keep the numbering.
_REMARK = re.compile(r"^[ \t]*(?:```|//|# ).*", re.MULTILINE)
_KVN_LINE = re.compile(r"[ \t]*([A-Za-z_0-9]+)[ \t]*=(.*)")
_KVN_MARK = re.compile(r"^[ \t]*(CCSDS_OMM_VERS|MEAN_MOTION)[ \t]*=", re.MULTILINE | re.IGNORECASE)
_CSV_MARK = re.compile(r"\bMEAN[_ ]MOTION\b", re.IGNORECASE)
_JSON_MARK = re.compile(r'\[\s*[\[{\]"]|\{')
_TLE_START = re.compile(r"(?<!\S)(?:1 [A-Z]?\d{1,5} ?[A-Z]? (?=.{0,12}\d\.\d)|2 [A-Z]?\d{1,5} (?=\d*\.\d))")
_TLE_FRAGMENT = re.compile(r"[12] [A-Z\d]\d{4}[A-Z]?(?: |$)")
_NAME_AFTER_LINE_2 = re.compile(r"((?:\S+ ){7}(?:\d*\.\d{9,}|\S+ \d+)) (\S.*)")
# What word processors and spreadsheets do to a pasted TLE.
_TLE_DAMAGE = str.maketrans('\u2212\u2013\u2011;,"', "---   ", "\u200b")


def split_records(text: str) -> Iterator[Record]:
    """Tell the syntax from the content, since file names lie."""
    text = _REMARK.sub("", text)
    head = text.lstrip()[:200].lower()
    if head.startswith(("<!doctype html", "<html")):
        title = re.search(r"<title>([^<]{1,200})", text, re.IGNORECASE)
        raise InputError("is a web page, not element sets" + (f": {title[1].strip()!r}" if title else ""))
    if head.startswith("<"):
        return _xml_records(text)
    if _JSON_MARK.match(head):
        return _json_records(text)
    if _KVN_MARK.search(text):
        return _kvn_records(text)
    if header := _CSV_MARK.search(text):
        return _csv_records(text, text.rfind("\n", 0, header.start()) + 1)
    return _tle_records(text)


def _tle_records(text: str) -> Iterator[Record]:
    name = ""
    waiting: Record | None = None
    for number, kind, piece in _tle_pieces(text):
        if kind == "2":
            if waiting:
                waiting.keywords["TLE2"] = piece
            yield waiting or Record({"TLE0": name}, number, "the TLE's first line is missing or malformed")
            name, waiting = "", None
            continue
        if waiting:
            yield waiting
            name, waiting = "", None
        if kind == "1":
            waiting = Record({"TLE0": name, "TLE1": piece}, number)
        else:
            name = piece
    if waiting:
        yield waiting


def _tle_pieces(text: str) -> Iterator[tuple[int, str, str]]:
    """Each name ("0"), first line ("1") and second line ("2"), even where a paste has joined them."""
    for number, raw in enumerate(text.split("\n"), 1):
        line = " ".join(raw.translate(_TLE_DAMAGE).split())
        if not line or line.startswith("#"):
            continue
        starts = [match.start() for match in _TLE_START.finditer(line)]
        if not starts and _TLE_FRAGMENT.match(line):
            starts = [0]
        if not starts:
            yield number, "0", raw.strip().rstrip(";,").strip('"')
            continue
        if name := line[: starts[0]].strip("> "):
            yield number, "0", name
        for start, end in zip(starts, [*starts[1:], len(line)], strict=True):
            piece = line[start:end]
            joined = _NAME_AFTER_LINE_2.match(piece) if piece[0] == "2" and end < len(line) else None
            yield number, piece[0], joined[1] if joined else piece
            if joined:
                yield number, "0", joined[2]


def _json_records(text: str) -> Iterator[Record]:
    decoder = json.JSONDecoder()
    text = text.rstrip()
    position = 0
    # Several documents in a row are JSON Lines, or files joined with `cat`.
    while start := re.compile(r"\S").search(text, position):
        try:
            document, position = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            cause = f"is not valid JSON at column {error.colno}: {error.msg}"
            raise InputError(cause, line=error.lineno) from None
        except (RecursionError, ValueError):
            raise InputError("is JSON nested too deeply, or with a number too long, to read") from None
        if isinstance(document, dict):
            document = document.get("results", [document])
        for item in document if isinstance(document, list) else [document]:
            if not isinstance(item, dict):
                yield Record(problem="is not a JSON object")
            elif len(item) == 1:
                yield Record(problem=f"is a message, not elements: {json.dumps(item)[:200]}")
            else:
                yield Record({keyword_of(key): value for key, value in item.items()})


def _xml_records(text: str) -> Iterator[Record]:
    # Imported here because stations, which must start quickly, never read XML.
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"is not valid XML: {error}") from None
    except DefusedXmlException:
        raise InputError("is XML that declares entities, which are not accepted") from None
    for segment in root.iter():
        if segment.tag.rpartition("}")[2] == "segment":
            yield Record({item.tag.rpartition("}")[2]: item.text for item in segment.iter()})


def _kvn_records(text: str) -> Iterator[Record]:
    record = Record()
    for number, line in enumerate(text.split("\n"), 1):
        if not (match := _KVN_LINE.match(line)) or match[1].upper() == "COMMENT":
            continue
        keyword, value = match[1].upper(), match[2].strip()
        # Messages pasted without their headers are told apart by the first keyword that repeats.
        if record.keywords and (keyword == "CCSDS_OMM_VERS" or keyword in record.keywords):
            yield record
            record = Record()
        record.line = record.line or number
        record.keywords[keyword] = value.partition("[")[0] if keyword in NUMBERS else value
    yield record


def _csv_records(text: str, header_offset: int) -> Iterator[Record]:
    lines_above = text.count("\n", 0, header_offset)
    table = text[header_offset:]
    delimiter = max(",;\t|", key=table.partition("\n")[0].count)
    reader = csv.reader(io.StringIO(table), delimiter=delimiter, skipinitialspace=True)
    try:
        header = [keyword_of(label) for label in next(reader)]
        if repeated := sorted(keyword for keyword in NUMBERS | {"EPOCH"} if header.count(keyword) > 1):
            raise InputError(f"has more than one column named {repeated[0]}", line=lines_above + 1)
        width = max(index for index, keyword in enumerate(header, 1) if keyword)
        for cells in reader:
            if not "".join(cells).strip() or any(keyword_of(cell) == "MEAN_MOTION" for cell in cells):
                continue
            record = Record(line=lines_above + reader.line_num)
            for keyword, cell in zip(header, cells, strict=False):
                record.keywords[keyword] = _decimal_point(keyword, cell)
            if len(cells) < width or "".join(cells[len(header) :]).strip():
                record.problem = f"has {len(cells)} cells, but the header has {width}"
            yield record
    except csv.Error as error:
        raise InputError(f"is not valid CSV: {error}", line=lines_above + reader.line_num) from None


def _decimal_point(keyword: str, cell: str) -> str:
    """No element reaches a thousand, so its comma is decimal. A count's comma or point groups digits."""
    if keyword in ("NORAD_CAT_ID", "REV_AT_EPOCH", "ELEMENT_SET_NO"):
        grouped = re.fullmatch(r"\d{1,3}(?:[,.'\s]\d{3})+", cell.strip())
        return re.sub(r"\D", "", cell) if grouped else cell.replace(",", ".")
    return cell.replace(",", ".") if keyword in NUMBERS else cell
