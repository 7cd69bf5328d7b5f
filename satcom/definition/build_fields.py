"""Makes fields from their entries in a definition, and checks that each one's keys agree."""

import re
import struct
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from types import MappingProxyType
from typing import Any

from satcom.definition.calibration import Calibration, Formula, Linear, Polynomial, Table
from satcom.definition.document import Mistake
from satcom.definition.errors import quote, suggest
from satcom.definition.expression import FUNCTIONS, Expression
from satcom.definition.field import ByteOrder, Field, Kind, Raw, Storage
from satcom.definition.limits import Limits
from satcom.definition.scalars import read_bool, read_hex
from satcom.definition.schema import (
    MAX_PAYLOAD_BYTES,
    CalibrationSpec,
    FieldSpec,
    LimitsSpec,
    RangesSpec,
    TypeSpec,
)
from satcom.definition.schema_values import as_text, integer, number, refuse_octal
from satcom.errors import InputError
from satcom.times import parse_time

_TYPES = "u1 to u64, i1 to i64, f32, f64, bool, enum, flags, time, string or bytes"
_NAMED_TYPES = {
    "f32": (Kind.FLOAT, Storage.FLOAT, 32),
    "f64": (Kind.FLOAT, Storage.FLOAT, 64),
    "bool": (Kind.BOOL, Storage.UNSIGNED, 8),
    "enum": (Kind.ENUM, Storage.UNSIGNED, 8),
    "flags": (Kind.FLAGS, Storage.UNSIGNED, 8),
    "time": (Kind.TIME, Storage.UNSIGNED, 32),
    "string": (Kind.STRING, Storage.BYTES, 0),
    "bytes": (Kind.BYTES, Storage.BYTES, 0),
}
_C_TYPES = {
    "float": "f32",
    "double": "f64",
    "char": "string",
    "str": "string",
    "text": "string",
    "byte": "u8",
}
_NUMBERS = (Kind.INTEGER, Kind.FLOAT)
_KINDS_FOR_KEY: dict[str, Collection[Kind]] = {
    "length": (Kind.STRING, Kind.BYTES),
    "encoding": (Kind.STRING,),
    "enum": (Kind.ENUM,),
    "flags": (Kind.FLAGS,),
    "epoch": (Kind.TIME,),
    "resolution_s": (Kind.TIME,),
    "calibration": _NUMBERS,
    "minimum": _NUMBERS,
    "maximum": _NUMBERS,
    "invalid": (*_NUMBERS, Kind.BOOL, Kind.ENUM, Kind.FLAGS, Kind.TIME),
    "limits": (*_NUMBERS, Kind.BOOL, Kind.ENUM, Kind.FLAGS),
}


@dataclass(frozen=True)
class Defaults:
    """What a field takes from its mission or its packet."""

    byte_order: ByteOrder
    epoch_s: float


def build_field(name: str, spec: TypeSpec, defaults: Defaults) -> Field:
    kind, storage, bits = _read_type(spec)
    for key in sorted(spec.model_fields_set & _KINDS_FOR_KEY.keys()):
        if kind not in _KINDS_FOR_KEY[key]:
            hint = "; for an array, write count" if key == "length" else "; remove it or change the type"
            raise Mistake(f"does not apply to {kind} fields{hint}", key)
    if bits * (spec.count or 1) > 8 * MAX_PAYLOAD_BYTES:
        raise Mistake(f"makes the field larger than the limit of {MAX_PAYLOAD_BYTES:,} bytes", "count")
    field = Field(
        name=name,
        kind=kind,
        storage=storage,
        bits=bits * (spec.count or 1),
        count=spec.count,
        byte_order=spec.byte_order or defaults.byte_order,
        description=spec.description,
        encoding=spec.encoding,
    )
    return _add_meaning(field, spec, defaults) if isinstance(spec, FieldSpec) else field


def _read_type(spec: TypeSpec) -> tuple[Kind, Storage, int]:
    if spec.type is None:
        raise Mistake(f"the key 'type' is missing; it is one of {_TYPES}")
    if spec.bits and spec.type not in ("bool", "enum", "flags", "time"):
        raise Mistake("applies only to the types bool, enum, flags and time; write u12 for 12 bits", "bits")
    if spec.type in _NAMED_TYPES:
        kind, storage, bits = _NAMED_TYPES[spec.type]
        if storage is Storage.BYTES:
            if spec.length is None:
                raise Mistake(f"a {kind} field needs 'length', its size in bytes", "type")
            return kind, storage, 8 * spec.length
        if kind in (Kind.ENUM, Kind.FLAGS) and not getattr(spec, kind, None):
            raise Mistake(f"needs its labels, such as {kind}: {{0: first, 1: second}}", "type")
        return kind, storage, spec.bits or bits
    found = re.fullmatch(r"([ui])([1-9][0-9]?)", spec.type)
    if not found or int(found[2]) > 64:
        raise Mistake(f"{quote(spec.type)} is not a type{_suggest_type(spec.type)}", "type")
    kind = Kind.ENUM if getattr(spec, "enum", None) else Kind.INTEGER
    if found[1] == "i":
        return kind, Storage.SIGNED, int(found[2])
    return Kind.FLAGS if getattr(spec, "flags", None) else kind, Storage.UNSIGNED, int(found[2])


def _suggest_type(word: str) -> str:
    if found := re.fullmatch(r"(uint|int|sint|s|float)(8|16|24|32|64)(_t)?", word):
        return f"; did you mean '{found[1][0].replace('s', 'i')}{found[2]}'?"
    if found := re.fullmatch(r"(\w+) *\[([0-9]{1,5})\]", word):
        return f"; for an array, write type: {found[1]} and count: {found[2]}"
    hint = suggest(_C_TYPES.get(word, word), [*_NAMED_TYPES, "u8"])
    return hint if "did you mean" in hint else f"; expected {_TYPES}"


def _add_meaning(field: Field, spec: FieldSpec, defaults: Defaults) -> Field:
    kind, calibration = field.kind, None
    if kind is Kind.TIME:
        epoch_s = defaults.epoch_s if spec.epoch is None else parse_time(spec.epoch)
        resolution_s = _fraction(spec.resolution_s, "resolution_s")
        if resolution_s <= 0:
            raise Mistake("must be above zero", "resolution_s")
        calibration = Linear(resolution_s, Fraction(str(epoch_s)))
    curve = _calibration(spec.calibration) if spec.calibration else calibration
    if spec.calibration and not (isinstance(curve, Linear) and curve.terms[2] == 1):
        kind = Kind.FLOAT
    if spec.minimum is not None and spec.maximum is not None and spec.minimum > spec.maximum:
        raise Mistake(f"is above the maximum, {spec.maximum}; swap them", "minimum")
    field = replace(
        field,
        kind=kind,
        calibration=curve,
        unit=spec.unit,
        minimum=spec.minimum,
        maximum=spec.maximum,
        enum=_labels("enum", spec.enum, *field.raw_range) if spec.enum else field.enum,
        flags=_labels("flags", spec.flags, 0, field.element_bits - 1) if spec.flags else field.flags,
        invalid=frozenset(_raw_number(field, code, "invalid") for code in spec.invalid),
        emulate=None if spec.emulate is None else Expression(spec.emulate),
    )
    return replace(field, limits=_limits(field, spec.limits)) if spec.limits else field


def _labels(key: str, written: Mapping[str, str], low: float, high: float) -> Mapping[int, str]:
    labels: dict[int, str] = {}
    seen = set()
    for text, label in written.items():
        try:
            code = integer(text)
        except InputError as error:
            raise Mistake(f"{error.cause}; each entry is NUMBER: LABEL", key, text) from None
        if not low <= code <= high:
            what = "the bit's number, from the least significant," if key == "flags" else "the code"
            raise Mistake(f"{what} must be from {low} to {high}", key, text)
        if code in labels or label in seen or not label:
            raise Mistake("each number needs one label, different from the others", key, text)
        labels[code] = label
        seen.add(label)
    return MappingProxyType(labels)


def _fraction(ratio: float | str, *place: str) -> Fraction:
    above, _, below = str(ratio).partition("/")
    fraction = Fraction(above) / Fraction(below or 1)
    if max(abs(fraction.numerator), fraction.denominator) > 10**60:
        raise Mistake(f"{ratio} is too large or too small", *place)
    return fraction


def _calibration(spec: CalibrationSpec) -> Calibration:
    forms = {"scale" if key == "offset" else key for key in spec.model_fields_set}
    if len(forms) != 1:
        raise Mistake("takes one of: scale and offset, polynomial, table, expression", "calibration")
    if "polynomial" in forms:
        if not 2 <= len(spec.polynomial) <= 20:
            raise Mistake("needs 2 to 20 coefficients, the constant first", "calibration", "polynomial")
        return Polynomial(tuple(map(float, spec.polynomial)))
    if "table" in forms:
        points = tuple(sorted(spec.table))
        if len(points) < 2 or any(left[0] == right[0] for left, right in pairwise(points)):
            raise Mistake("needs two or more [raw, value] points, each raw only once", "calibration", "table")
        return Table(points)
    if spec.expression is not None:
        return Formula(checked_expression(spec.expression, ["raw"], "calibration", "expression"))
    scale = _fraction(spec.scale, "calibration", "scale")
    if scale == 0:
        raise Mistake("cannot be zero; write decimals with a point", "calibration", "scale")
    return Linear(scale, _fraction(spec.offset, "calibration", "offset"))


def checked_expression(text: str, known: Collection[str], *place: str | int) -> Expression:
    """An expression that uses only the `known` names and the built-in functions."""
    expression = Expression(text)
    for name in sorted(expression.names):
        if name not in known:
            raise Mistake(f"unknown name {quote(name)}{suggest(name, known)}", *place)
    for name in sorted(expression.functions - FUNCTIONS.keys()):
        raise Mistake(f"unknown function {quote(name)}{suggest(name, FUNCTIONS)}", *place)
    return expression


def _limits(field: Field, spec: LimitsSpec) -> Limits:
    if spec.hysteresis and field.kind not in _NUMBERS:
        raise Mistake(f"does not apply to {field.kind} fields; remove it", "limits", "hysteresis")

    def ranges(part: RangesSpec) -> Limits:
        limits = replace(_ranges(field, part), hysteresis=spec.hysteresis, persistence=spec.persistence)
        for low, high in (limits.warning, limits.critical):
            if low is not None and high is not None and spec.hysteresis and high - low < 2 * spec.hysteresis:
                raise Mistake("is over half the range, so an alarm could never end", "limits", "hysteresis")
        return limits

    return replace(ranges(spec), cases=tuple((Expression(case.when), ranges(case)) for case in spec.cases))


def _ranges(field: Field, spec: RangesSpec) -> Limits:
    if field.kind not in _NUMBERS:
        return Limits(
            warning_states=_states(field, spec.warning, "warning"),
            critical_states=_states(field, spec.critical, "critical"),
        )
    warning, critical = _span(spec.warning, "warning"), _span(spec.critical, "critical")
    for inner, outer in ((critical[0], warning[0]), (warning[1], critical[1])):
        if inner is not None and outer is not None and inner > outer:
            raise Mistake("the warning range must lie within the critical range; swap them", "limits")
    return Limits(warning, critical)


def _span(ends: list[Any], level: str) -> tuple[float | None, float | None]:
    try:
        if len(ends) not in (0, 2):
            raise InputError("must be [low, high], with null for an open end and a point for decimals")
        low, high = (None if end is None else number(end) for end in ends or [None, None])
        if low is not None and high is not None and low > high:
            raise InputError(f"the low end is above the high end; did you mean [{high}, {low}]?")
    except InputError as error:
        raise Mistake(error.cause, "limits", level) from None
    return low, high


def _states(field: Field, written: list[Any], level: str) -> frozenset[str | bool]:
    labels = [*field.enum.values(), *field.flags.values()]
    try:
        if field.kind is Kind.BOOL:
            return frozenset(map(read_bool, written))
        for state in as_text(written):
            if state not in labels:
                raise InputError(f"{quote(state)} is not one of the labels{suggest(state, labels)}")
    except InputError as error:
        raise Mistake(error.cause, "limits", level) from None
    return frozenset(as_text(written))


def _raw_number(field: Field, code: float, *place: str) -> float:
    low, high = field.raw_range
    if field.storage is Storage.FLOAT and low <= code <= high:
        return struct.unpack("f", struct.pack("f", code))[0] if field.element_bits == 32 else float(code)
    if not low <= code <= high or code != int(code):
        hint = ""
        if field.storage is Storage.SIGNED and high < code < -2 * low:
            hint = f"; did you mean {code + 2 * low}?"
        raise Mistake(f"{quote(code)} is not a raw value of this field, from {low} to {high}{hint}", *place)
    return int(code)


def written_raw(field: Field, written: Any, *place: str) -> Raw:
    """The raw value of a constant or a match: a number, a label, text or hex."""
    text = as_text(written)
    try:
        if field.count is not None or not isinstance(text, str):
            raise InputError("must be a single value, of a field that is not an array")
        if field.kind is Kind.BYTES:
            return field.to_raw(read_hex(text))
        if field.kind in (Kind.STRING, Kind.BOOL) or (field.enum and not re.match(r"-?[0-9]", text)):
            return field.to_raw(text)
        return _raw_number(field, number(text))
    except InputError as error:
        raise Mistake(error.cause, *place) from None


def with_default(field: Field, written: Any) -> Field:
    text = as_text(written)
    try:
        for item in (text if isinstance(text, list) else [text]) if field.kind in _NUMBERS else []:
            refuse_octal(item)
        default = field.to_engineering(field.to_raw(text))
    except InputError as error:
        raise Mistake(error.cause, "default") from None
    return replace(field, default=default)
