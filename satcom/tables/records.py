"""From the bytes of a table to its lines and cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from satcom.errors import InputError
from satcom.text import detect_encoding as detect_encoding

MAX_LINE_CHARACTERS = 1_000_000
_CHUNK_BYTES = 1 << 16
_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")
# Marks from joined files, the end of a DOS file, and spaces that have no width.
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\x1a\u200b\u200e\u200f"))
# A spreadsheet's #N/A, #REF! and ##### are cells, not comments.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|#+[,;\t|])")


def read_lines(file: BinaryIO, encoding: str | None) -> Iterator[str]:
    """Each reader keeps its own place, so several may share a file.

    A byte that is not UTF-8 becomes a lone surrogate, because it matters only in a cell that is used.
    """
    file.seek(0)
    head = file.read(512)
    if head.startswith(_NOT_TEXT):
        raise InputError("is a workbook or an archive, not text; save the table as CSV")
    try:
        encoding = encoding or detect_encoding(head)
        " ".encode(encoding)
    except LookupError:
        raise InputError(f"{encoding!r} is not the name of an encoding") from None
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)("surrogateescape"), True)
    offset, count, rest, chunk = 0, 0, "", head
    while chunk:
        file.seek(offset)
        chunk = file.read(_CHUNK_BYTES)
        offset += len(chunk)
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError:
            raise InputError(f"is damaged {encoding.upper()} text; save the file as UTF-8") from None
        *lines, rest = (rest + text.translate(_INVISIBLE)).split("\n")
        count += len(lines)
        yield from (f"{line}\n" for line in lines)
        if len(rest) > MAX_LINE_CHARACTERS:
            raise InputError(f"is longer than {MAX_LINE_CHARACTERS:,} characters", line=count + 1)
    if rest:
        yield rest


def read_records(lines: Iterable[str], separator: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    """Yield the line on which each row starts, and its trimmed cells. Blank rows are left out."""
    taken: list[str] = []

    def tracked() -> Iterator[str]:
        size = 0
        for text in lines:
            size = size + len(text) if taken else len(text)
            if size > MAX_LINE_CHARACTERS:
                raise csv.Error
            # A comment may hold a lone quotation mark.
            taken.append("\n" if not taken and _COMMENT.match(text) and line > first_line else text)
            yield taken[-1]

    line = first_line
    try:
        for cells in csv.reader(tracked(), delimiter=separator, skipinitialspace=True):
            if len(taken) > 1:
                # A stray quotation mark must not swallow the rows that follow it.
                list(csv.reader(taken, delimiter=separator, skipinitialspace=True, strict=True))
            if any(trimmed := [cell.strip() for cell in cells]):
                yield line, trimmed
            line += len(taken)
            taken.clear()
    except csv.Error:
        raise InputError("a quotation mark is not closed, or a cell is too long", line=line) from None


def undecoded(text: str) -> bool:
    return not text.isascii() and any("\udc80" <= character <= "\udcff" for character in text)
