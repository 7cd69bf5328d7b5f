"""From a parameter's bits to its raw value, and from that to its engineering value."""

import math
import operator
import struct
from bisect import bisect_right
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from satcom.definition.xtce.model import Comparison, Curve, DataType, Dynamic, Group, Parameter, Reference
from satcom.definition.xtce.tree import number
from satcom.errors import InputError

Values = dict[str, Any]
Test = Callable[[Values, Values], bool]

FLOAT_CODES = {16: "e", 32: "f", 64: "d"}
_OPERATORS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def from_bits(kind: DataType, bits: int) -> Callable[[int], Any] | None:
    """How the bits, read as an unsigned number, become the raw value. None where they are it."""
    size, sign = (bits + 7) // 8, 1 << max(bits - 1, 0)
    readers: dict[str, Callable[[int], Any]] = {
        "binary": lambda word: word.to_bytes(size),
        "string": lambda word: (word << -bits % 8).to_bytes(size),
        "twosComplement": lambda word: (word & 2 * sign - 1 ^ sign) - sign,
        "onesComplement": lambda word: word + 1 - 2 * sign if word & sign else word,
        "signMagnitude": lambda word: sign - word if word & sign else word,
        "packedBCD": lambda word: _decimal(f"{word:x}"),
        "BCD": lambda word: _decimal(
            "".join(f"{byte:x}" if byte < 10 else "?" for byte in word.to_bytes(size))
        ),
        "IEEE754": lambda word: struct.unpack(f">{FLOAT_CODES[bits]}", word.to_bytes(size))[0],
        "MILSTD_1750A": lambda word: math.ldexp(
            (word >> 8 ^ 1 << 23) - (1 << 23), (word & 255 ^ 128) - 128 - 23
        ),
    }
    read = readers.get(kind.encoding)
    if not kind.little:
        return read
    return lambda word: (read or int)(int.from_bytes(word.to_bytes(size), "little"))


def _decimal(digits: str) -> int | None:
    return int(digits) if digits.isdigit() else None


def converter(kind: DataType) -> Callable[[Any], Any] | None:
    """From one raw value to its engineering value. None where they are the same."""
    if kind.kind == "Enumerated":
        labels = kind.labels
        return lambda raw: labels.get(raw, str(raw))
    if kind.kind == "Boolean":
        return bool
    if kind.encoding == "string":
        return lambda raw: _text(kind, raw)
    return calibrator(kind.curve) if kind.curve else None


def calibrator(curve: Curve) -> Callable[[Any], float | None]:
    def polynomial(raw: Any) -> float | None:
        with suppress(OverflowError, TypeError):
            return sum(float(factor) * raw**exponent for exponent, factor in curve.terms)
        return None

    def spline(raw: Any) -> float | None:
        points = curve.points
        if raw is None or not (curve.extrapolate or points[0][0] <= raw <= points[-1][0]):
            return None
        index = bisect_right(points, (raw, math.inf))
        if curve.steps:
            return float(points[max(index - 1, 0)][1])
        (left, start), (right, end) = points[(at := min(max(index, 1), len(points) - 1)) - 1], points[at]
        return float(start + (end - start) / (right - left) * (raw - left))

    return polynomial if curve.terms else spline


def _text(kind: DataType, raw: bytes) -> str:
    if skip := kind.size_tag_bits // 8:
        # Some writers count the size in bits, and the standard's own examples in bytes.
        size = int.from_bytes(raw[:skip])
        raw = raw[
            skip : skip
            + (
                size // 8
                if size % 8 == 0 and (size > len(raw) - skip or not any(raw[skip + size // 8 :]))
                else size
            )
        ]
    text = raw.decode(kind.charset, "replace")
    if kind.terminator:
        end = kind.terminator.decode(kind.charset, "replace") if any(kind.terminator) else "\0"
        return text.partition(end)[0]
    return text


def literal(comparison: Comparison, parameter: Parameter) -> Any:
    """The value that a comparison's text stands for, in the form of what it is compared with."""
    kind, text, calibrated = parameter.type, str(comparison.right), comparison.left.calibrated
    if kind.encoding == "string":
        return text if calibrated else text.encode(kind.charset, "replace")
    if kind.encoding == "binary":
        with suppress(ValueError):
            return bytes.fromhex(text.removeprefix("0x"))
    if kind.kind == "Enumerated" and calibrated:
        # Files often give the code where the label is due.
        return (
            text
            if text in kind.labels.values()
            else kind.labels.get(int(number(text, "a compared value")), text)
        )
    if kind.kind == "Boolean" and text.lower() in ("true", "false"):
        return text.lower() == "true"
    return number(text, f"the value compared with {parameter.key}")


def compile_test(condition: Group | Comparison, parameters: Mapping[str, Parameter]) -> Test:
    """A test of the raw and engineering values so far. One on a parameter that is absent fails."""
    if isinstance(condition, Group):
        tests, join = (
            [compile_test(one, parameters) for one in condition.members],
            any if condition.either else all,
        )
        return tests[0] if len(tests) == 1 else lambda raw, values: join(test(raw, values) for test in tests)
    left, right, compare = condition.left, condition.right, _OPERATORS[condition.operator]
    fixed: Any = None if isinstance(right, Reference) else literal(condition, parameters[left.key])

    def test(raw: Values, values: Values) -> bool:
        try:
            other = (
                (values if right.calibrated else raw)[right.key] if isinstance(right, Reference) else fixed
            )
            return bool(compare((values if left.calibrated else raw)[left.key], other))
        except (KeyError, TypeError):
            return False

    return test


def size_now(size: int | Dynamic, raw: Values, values: Values) -> int:
    if isinstance(size, int):
        return size
    source = (values if size.source.calibrated else raw).get(size.source.key)
    found = source * size.slope + size.intercept if isinstance(source, int | float) else -1
    if not 0 <= found < 2**31 or found % 1:
        raise InputError(f"{size.source.key} is {source!r}, which gives no size")
    return int(found)
