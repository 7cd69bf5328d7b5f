"""The kinds of scalar that the schema is made of, each read from YAML's text."""

import json
import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, PlainValidator

from satcom.definition.document import Plain
from satcom.definition.errors import quote
from satcom.definition.expression import Expression
from satcom.definition.scalars import read_bool, read_hex, read_integer, read_number
from satcom.errors import InputError
from satcom.times import parse_time

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,63}")
_CALLSIGN = re.compile(r"[A-Z0-9]{1,6}(-(1[0-5]|[0-9]))?")


def refuse_octal(value: object) -> None:
    """YAML 1.1 and C read 010 as eight; people and YAML 1.2 read it as ten."""
    found = re.fullmatch(r"[-+]?0+([1-7][0-7]+)", value.strip()) if isinstance(value, str) else None
    if found:
        raise InputError(f"{value} is ambiguous; write {found[1]} for decimal or 0o{found[1]} for octal")


def integer(value: object) -> int:
    refuse_octal(value)
    return read_integer(value)


def number(value: object) -> float:
    refuse_octal(value)
    return read_number(value)


def _text(value: object) -> str:
    if value is None:
        raise InputError("needs some text; put it in quotes if it is null, ~ or starts with #")
    if not isinstance(value, str):
        raise InputError("must be text; put it in quotes if it starts with [ or { or holds ': '")
    return str(value).strip()


def _name(value: object) -> str:
    if not _NAME.fullmatch(name := str(value)):
        fixed = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")
        hint = f"; did you mean {fixed!r}?" if _NAME.fullmatch(fixed) else ""
        raise InputError(f"a name is a letter, then letters, digits or _, up to 64 in all{hint}")
    return name


def _callsign(value: object) -> str:
    if not _CALLSIGN.fullmatch(callsign := _text(value).upper()):
        raise InputError(
            f"{quote(value)} is not an AX.25 callsign: up to 6 letters or digits, then -0 to -15"
        )
    return callsign


def _ratio(value: object) -> float | str:
    if isinstance(value, str) and value.count("/") == 1:
        above, below = map(number, value.split("/"))
        if below == 0:
            raise InputError(f"{value} divides by zero")
        return f"{above}/{below}"
    return number(value)


def _literal(value: object) -> Any:
    """Give a scalar a type only if that loses nothing: its field may yet want `1.10` or `0x10` as text."""
    if isinstance(value, dict):
        raise InputError("must be a single value or a list")
    if isinstance(value, list):
        return [_literal(item) for item in value]
    if isinstance(value, Plain) and re.fullmatch(r"true|false|-?(0|[1-9][0-9]{0,30})(\.[0-9]+)?", value):
        typed = json.loads(value)
        return typed if json.dumps(typed) == value else str(value)
    return None if value is None else str(value)


def as_text(literal: Any) -> Any:
    """A `Written` value as it was written."""
    if isinstance(literal, list):
        return [as_text(item) for item in literal]
    return literal if literal is None or isinstance(literal, str) else json.dumps(literal)


def _guess(value: object) -> Any:
    """For a value that has no field to give it a type."""
    if isinstance(value, Plain):
        if value.lower() in ("true", "false"):
            return read_bool(value)
        refuse_octal(value)
        try:
            return read_number(value)
        except InputError:
            pass
    return [_guess(item) for item in value] if isinstance(value, list) else _text(value)


def _expression(value: object) -> str:
    return Expression(_text(value)).text


def _time(value: object) -> str:
    parse_time(text := _text(value)[:100])
    return text


def _positive(value: float) -> float:
    if not 1e-12 <= value <= 1e12:
        raise InputError(f"{value} is out of range: it must be above zero, from 1e-12 to 1e12")
    return value


def within(low: int, high: int, hint: str = "") -> AfterValidator:
    def check(value: int) -> int:
        if not low <= value <= high:
            raise InputError(f"{quote(value)} is out of range: it must be from {low:,} to {high:,}{hint}")
        return value

    return AfterValidator(check)


Text = Annotated[str, BeforeValidator(_text)]
Name = Annotated[str, BeforeValidator(_name)]
Callsign = Annotated[str, BeforeValidator(_callsign)]
Integer = Annotated[int, BeforeValidator(integer)]
Number = Annotated[int | float, BeforeValidator(number)]
Seconds = Annotated[Number, AfterValidator(_positive)]
Ratio = Annotated[int | float | str, BeforeValidator(_ratio)]
Truth = Annotated[bool, BeforeValidator(read_bool)]
Hex = Annotated[str, BeforeValidator(lambda value: read_hex(value).hex())]
TimeText = Annotated[str, BeforeValidator(_time)]
EpochText = Annotated[str, BeforeValidator(lambda value: "boot" if value == "boot" else _time(value))]
ExpressionText = Annotated[str, BeforeValidator(_expression)]
Written = Annotated[Any, PlainValidator(_literal)]
Guessed = Annotated[Any, PlainValidator(_guess)]
AnyCase = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
