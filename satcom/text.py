"""Turns files into text, however they were saved."""

import codecs
import re
from pathlib import Path

from satcom.errors import InputError

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path, *, max_bytes: int) -> bytes:
    """Read a whole file, refusing one that is larger than `max_bytes`."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", source=str(path)) from error
    if len(data) > max_bytes:
        raise InputError(f"is larger than the limit of {max_bytes:,} bytes", source=str(path))
    return data


def read_text(path: Path, *, max_bytes: int, fallback: str | None = None) -> str:
    """Read a whole file as `decode_text` does."""
    return decode_text(read_bytes(path, max_bytes=max_bytes), source=str(path), fallback=fallback)


def decode_text(data: bytes, *, source: str | None = None, fallback: str | None = None) -> str:
    """Decode UTF-8, UTF-16 or UTF-32 and end every line with LF.

    A legacy code page cannot be told from its bytes, so it is refused unless the
    caller, knowing the format, names one as `fallback`.
    """
    encoding = detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if fallback is None or not encoding.startswith("utf-8"):
            raise InputError(
                f"byte 0x{error.object[error.start]:02X} is not {encoding.upper().removesuffix('-SIG')} "
                "text; save the file as UTF-8",
                source=source,
                line=error.object.count(b"\n", 0, error.start) + 1,
            ) from error
        text = data.removeprefix(codecs.BOM_UTF8).decode(fallback, errors="replace")
    # Files joined with `cat` carry a mark in the middle; DOS tools end with Ctrl-Z.
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def decode_declared(data: bytes, source: str | None = None) -> str:
    """As `decode_text`, but an XML file may be in the code page that it names."""
    return decode_text(data, source=source, fallback=_declared_encoding(data))


def _declared_encoding(data: bytes) -> str | None:
    """The code page that an XML file names, if it names one that exists."""
    declared = re.match(rb"""<\?xml[^>]{0,80}encoding=["'](?!utf)([\w-]{1,20})""", data, re.IGNORECASE)
    try:
        return declared[1].decode() if declared and b"<".decode(declared[1].decode()) == "<" else None
    except (LookupError, UnicodeError):
        return None


def detect_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, mostly-ASCII UTF-16 shows as a zero in every other byte.
    head = data[:512]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if odd > len(head) / 4 and even < odd / 8:
        return "utf-16-le"
    if even > len(head) / 4 and odd < even / 8:
        return "utf-16-be"
    return "utf-8"
