"""An XTCE type as a field of a mission definition. Each function raises `InputError` for what has no equal."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any

from satcom.definition.xtce.model import Comparison, Curve, DataType, Dynamic, Group, Parameter, Reference
from satcom.definition.xtce.values import literal
from satcom.errors import InputError
from satcom.times import parse_time

Spec = dict[str, Any]
_LONGEST_BYTES = 65_535
_EPOCHS = {
    "TAI": "1958-01-01",
    "J2000": "2000-01-01T11:58:55.816",
    "UNIX": "1970-01-01",
    "POSIX": "1970-01-01",
    "GPS": "1980-01-06",
}
_CHARSETS = {"utf-8": "utf-8", "ascii": "ascii", "iso8859-1": "latin-1", "cp1252": "latin-1"}


def field_spec(kind: DataType) -> Spec:
    if kind.members or kind.context_curves or kind.size_tag_bits:
        raise InputError("aggregates, context calibrators and leading sizes cannot be converted")
    spec = _bytes(kind) if kind.encoding in ("string", "binary") else _number(kind)
    if kind.count is not None and isinstance(kind.bits, int):
        spec["count"] = kind.count if isinstance(kind.count, int) else 8 * _LONGEST_BYTES // max(kind.bits, 8)
    return spec


def _bytes(kind: DataType) -> Spec:
    bits = 8 * _LONGEST_BYTES if isinstance(kind.bits, Dynamic) else kind.bits
    if bits % 8 or kind.charset not in _CHARSETS or any(kind.terminator or b""):
        raise InputError("text and binary must be whole bytes, and text in UTF-8 or Latin-1, ended by zeros")
    spec: Spec = {"type": "string" if kind.encoding == "string" else "bytes", "length": bits // 8}
    return spec if kind.charset == "utf-8" else spec | {"encoding": _CHARSETS[kind.charset]}


def _number(kind: DataType) -> Spec:
    letter, bits = {"unsigned": "u", "twosComplement": "i", "IEEE754": "f"}.get(kind.encoding), kind.bits
    if (
        not letter
        or not isinstance(bits, int)
        or bits > 64
        or (letter, bits) == ("f", 16)
        or (kind.little and bits % 8)
    ):
        raise InputError(f"{bits} bits in the encoding {kind.encoding} cannot be converted")
    spec: Spec = {"type": f"{letter}{bits}"} | ({"byte_order": "little"} if kind.little else {})
    if kind.kind == "Boolean":
        return spec | {"type": "bool", "bits": bits}
    if kind.kind == "Enumerated":
        low, high = (-(2 ** (bits - 1)), 2 ** (bits - 1)) if letter == "i" else (0, 2**bits)
        return spec | {"enum": {code: label for code, label in labels_of(kind).items() if low <= code < high}}
    if kind.kind == "AbsoluteTime" and kind.epoch and letter == "u" and kind.unit == "seconds":
        terms = dict(kind.curve.terms) if kind.curve else {1: 1}
        if terms.keys() <= {0, 1} and not terms.get(0) and terms.get(1, 0) > 0:
            parse_time(epoch := _EPOCHS.get(kind.epoch.upper(), kind.epoch))
            return spec | {"type": "time", "bits": bits, "epoch": epoch, "resolution_s": terms[1]}
    return (
        spec
        | ({"unit": kind.unit} if kind.unit else {})
        | ({"calibration": _calibration(kind.curve)} if kind.curve else {})
    )


def labels_of(kind: DataType) -> dict[int, str]:
    """A definition's labels must differ, so one that is shared gets its code."""
    uses = Counter(kind.labels.values())
    return {
        code: label if label and uses[label] == 1 else f"{label} ({code})".strip()
        for code, label in kind.labels.items()
    }


def _calibration(curve: Curve) -> Spec:
    if curve.steps or curve.extrapolate:
        raise InputError("a spline that steps or extrapolates cannot be converted")
    if curve.points:
        return {"table": [list(point) for point in curve.points]}
    degree = max(1, *(exponent for exponent, _ in curve.terms))
    return {
        "polynomial": [
            sum(factor for exponent, factor in curve.terms if exponent == at) for at in range(degree + 1)
        ]
    }


class Formulas:
    """Writes conditions and sizes as expressions, on raw values or on engineering ones."""

    def __init__(self, parameters: dict[str, Parameter], name_of: Callable[[str], str], *, raw: bool) -> None:
        self._parameters, self._name_of, self._raw = parameters, name_of, raw

    def condition(self, condition: Group | Comparison) -> str:
        if isinstance(condition, Group):
            parts = [self.condition(one) for one in condition.members]
            return f"({' or '.join(parts)})" if condition.either else " and ".join(parts) or "true"
        right = (
            self.operand(condition.right)
            if isinstance(condition.right, Reference)
            else repr(self.value(condition))
        )
        return f"{self.operand(condition.left)} {condition.operator} {right}"

    def size(self, size: Dynamic, divisor: int) -> str:
        slope, intercept = size.slope / divisor, size.intercept / divisor
        text = self.operand(size.source) + (f" * {slope:.17g}" if slope != 1 else "")
        return text + (f" {'-' if intercept < 0 else '+'} {abs(intercept):.17g}" if intercept else "")

    def value(self, comparison: Comparison) -> Any:
        parameter = self._parameters[comparison.left.key]
        kind, value = parameter.type, literal(comparison, parameter)
        if kind.encoding in ("string", "binary"):
            raise InputError(f"a condition on the text or bytes of {parameter.key} cannot be converted")
        if kind.kind != "Enumerated":
            return int(value) if isinstance(value, bool) else value
        codes = [code for code, label in kind.labels.items() if value in (code, label)]
        if len(codes) != 1 and (isinstance(value, str) or not self._raw):
            raise InputError(f"{value!r} is not exactly one state of {parameter.key}")
        return (codes[0] if codes else value) if self._raw else labels_of(kind)[codes[0]]

    def operand(self, reference: Reference) -> str:
        curve, name = self._parameters[reference.key].type.curve, self._name_of(reference.key)
        if curve is None or reference.calibrated != self._raw:
            return name
        if not (self._raw and curve.terms):
            raise InputError(f"this condition on {reference.key} cannot be converted")
        return f"({' + '.join(f'{factor!r} * {name} ** {exponent}' for exponent, factor in curve.terms)})"


def one_line(text: str) -> str:
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text).strip()
