"""Reads numbers, truth values and bytes, given as such or as the text that people type."""

import math
import re

from satcom.definition.errors import quote
from satcom.errors import InputError

_MAX_NUMBER_CHARACTERS = 100
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_WHOLE = re.compile(rf"[-+]?{_DIGITS}")
_PREFIXED = re.compile(r"[-+]?0(?:x(?:_?[0-9a-f])+|o(?:_?[0-7])+|b(?:_?[01])+)")
_DECIMAL = re.compile(rf"[-+]?(?:{_DIGITS}\.?(?:{_DIGITS})?|\.{_DIGITS})(?:e[-+]?[0-9]+)?")
_TRUTH = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}


def read_number(value: object) -> float:
    """A finite number, which stays an exact `int` if it is written as one."""
    number = _parse_number(value) if isinstance(value, str) else value
    if isinstance(number, bool) or not isinstance(number, int | float):
        raise InputError(f"{quote(value)} is not a number")
    if number.bit_length() > 1000 if isinstance(number, int) else not math.isfinite(number):
        raise InputError(f"{quote(value)} is not a finite number")
    return number


def _parse_number(written: str) -> float:
    text = written.strip().lower().replace("\N{MINUS SIGN}", "-")
    if len(text) > _MAX_NUMBER_CHARACTERS:
        raise InputError(f"{quote(written)} is too long for a number")
    if _WHOLE.fullmatch(text):
        return int(text)
    if _PREFIXED.fullmatch(text):
        return int(text, 0)
    if _DECIMAL.fullmatch(text):
        return float(text)
    hint = ""
    if re.fullmatch(r"[-+]?[0-9.]*[0-9][,\s][0-9.,\s]+", text):
        hint = "; write decimals with a point, and no separator between thousands"
    elif re.fullmatch(r"[0-9]+(:[0-9]+)+", text):
        hint = "; write one plain number, such as 90 for 1:30"
    elif re.fullmatch(r"[-+]?[0-9.]+\s*[^0-9\s]+", text):
        hint = "; leave out the unit"
    raise InputError(f"{quote(written)} is not a number{hint}")


def read_integer(value: object) -> int:
    number = read_number(value)
    if isinstance(number, float):
        if not number.is_integer():
            raise InputError(f"{quote(value)} is not a whole number")
        if abs(number) > 2**53:
            raise InputError(f"{quote(value)} is too large to be exact; write out all its digits")
    return int(number)


def read_bool(value: object) -> bool:
    if isinstance(value, int) and value in (0, 1):
        return bool(value)
    if isinstance(value, str) and (word := value.strip().lower()) in _TRUTH:
        return _TRUTH[word]
    raise InputError(f"{quote(value)} is not true or false")


def read_hex(value: object) -> bytes:
    """Bytes as pairs of hex digits, perhaps with 0x, spaces, commas or colons."""
    if isinstance(value, bytes | bytearray):
        return bytes(value)
    if isinstance(value, str):
        try:
            return bytes.fromhex(re.sub(r"\b0[xX]|\\x|[,:\s-]", " ", value))
        except ValueError:
            pass
    raise InputError(f"{quote(value)} is not hex; write two digits for each byte, such as 0A FF")
