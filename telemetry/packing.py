"""How a sample's raw and engineering values fit its columns `number`, `raw` and `detail`."""

import json
from typing import Any

from satcom.definition import Kind, Raw, Value, Variable
from satcom.errors import InputError
from telemetry.models import SampleStatus

STATUS_CODES = {str(status.label): status.value for status in SampleStatus}
STATUS_NAMES = {code: name for name, code in STATUS_CODES.items()}
_NUMERIC = (Kind.INTEGER, Kind.FLOAT)


def pack(variable: Variable, raw: Raw, value: Value) -> tuple[float | None, int | None, str | None]:
    """A derived or imported value has no `raw`, and is then given as its own."""
    kind = type(value)
    if kind is float:
        if type(raw) is int and value != raw and -(2**63) <= raw < 2**63:
            return value, raw, None
        if raw is None or (type(raw) is float and raw == value):
            return value, None, None
    elif kind is int and value == raw and -(2**53) <= value <= 2**53:
        return float(value), raw, None
    shown = value if raw is None else variable.raw_to_json(raw)
    return _number(variable, raw, value), None, json.dumps([shown, value], separators=(",", ":"))


def unpack(number: float | None, raw: int | None, detail: str | None) -> tuple[Any, Any]:
    """A stored sample's raw and engineering values."""
    if detail is not None:
        stored_raw, value = json.loads(detail)
        return stored_raw, value
    if raw is None:
        return number, number
    return raw, raw if raw == number else number


def _number(variable: Variable, raw: Raw, value: Value) -> float | None:
    if value is None:
        return None
    if variable.kind in _NUMERIC and type(value) in (int, float):
        return float(value)
    try:
        return variable.to_number(variable.to_raw(value) if raw is None else raw)
    except InputError:
        return None
