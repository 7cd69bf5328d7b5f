"""A field: how one value is stored, and what it means."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any, Literal

from satcom.definition.calibration import Calibration, Linear
from satcom.definition.expression import Expression
from satcom.definition.limits import Limits, Status, judge
from satcom.times import format_time

ByteOrder = Literal["big", "little"]
# Which type a value has is known only from the definition, when the program runs.
Raw = Any  # int, float, bytes (strings too), or a list of these
Value = Any  # int, float, bool, str, None, or a list of these


class Kind(StrEnum):
    """What a field's engineering value is. An integer calibrated to fractions is a `FLOAT`."""

    INTEGER = "integer"
    FLOAT = "float"
    BOOL = "bool"
    ENUM = "enum"
    FLAGS = "flags"
    STRING = "string"
    BYTES = "bytes"
    TIME = "time"


class Storage(StrEnum):
    """What a field's bits are."""

    UNSIGNED = "unsigned"
    SIGNED = "signed"
    FLOAT = "float"
    BYTES = "bytes"


@dataclass(frozen=True, kw_only=True, eq=False)
class Field:
    """An argument, a result, a detail of an error, or the base of a variable."""

    name: str
    kind: Kind
    storage: Storage
    bits: int
    count: int | None = None
    byte_order: ByteOrder = "big"
    description: str = ""
    unit: str = ""
    default: Value = None
    minimum: float | None = None
    maximum: float | None = None
    enum: Mapping[int, str] = field(default_factory=dict)
    flags: Mapping[int, str] = field(default_factory=dict)
    invalid: frozenset[float] = frozenset()
    # For a time, it gives Unix seconds.
    calibration: Calibration | None = None
    encoding: str = "utf-8"
    limits: Limits | None = None
    emulate: Expression | None = None

    @property
    def key(self) -> str:
        """The name under which a layout holds this field."""
        return self.name

    @property
    def signed(self) -> bool:
        return self.storage in (Storage.SIGNED, Storage.FLOAT)

    @property
    def element_bits(self) -> int:
        return self.bits // (self.count or 1)

    @cached_property
    def raw_range(self) -> tuple[float, float]:
        """The least and the greatest number that one element can store."""
        bits = self.element_bits
        if self.storage is Storage.FLOAT:
            largest = 3.4028234663852886e38 if bits == 32 else 1.7976931348623157e308
            return -largest, largest
        return (-(1 << bits - 1), (1 << bits - 1) - 1) if self.signed else (0, (1 << bits) - 1)

    def to_engineering(self, raw: Raw) -> Value:
        """The value, ready for JSON, or None when `raw` stands for no value."""
        return None if raw is None else self.converter(raw)

    def to_raw(self, value: Value, clamp: bool = False) -> Raw:
        """Check a value, typed or as text, and give its raw form. `clamp` fits it instead of refusing it."""
        return self._validator(value, clamp)

    def to_number(self, raw: Raw) -> float | None:
        """What a chart plots: the value, the code of a state, or a time's Unix seconds."""
        if raw is None or self.count is not None or self.storage is Storage.BYTES:
            return None
        number = self._number(raw)
        return None if number is None else float(number)

    def raw_to_json(self, raw: Raw) -> Value:
        """A raw value that JSON can hold: bytes as hex, and None for NaN and the infinities."""
        if isinstance(raw, list):
            return [self.raw_to_json(element) for element in raw]
        if isinstance(raw, bytes):
            return raw.hex()
        return None if isinstance(raw, float) and not math.isfinite(raw) else raw

    def status(self, value: Value) -> Status:
        """Judge an engineering value by the limits that hold when none of their cases does."""
        return judge(self.limits, value)

    @property
    def is_plain(self) -> bool:
        """Whether the engineering value is always the raw one."""
        return self.kind is Kind.INTEGER and not (self.calibration or self.invalid or self.count)

    @cached_property
    def converter(self) -> Callable[[Raw], Value]:
        """`to_engineering` with its choices already made, for loops over many samples."""
        convert = self._element_converter()
        return convert if self.count is None else lambda raw: list(map(convert, raw))

    def _element_converter(self) -> Callable[[Raw], Value]:
        invalid, labels, flags, encoding = self.invalid, self.enum, self.flags, self.encoding
        match self.kind:
            case Kind.STRING:
                return lambda raw: raw.partition(b"\0")[0].decode(encoding, "replace")
            case Kind.BYTES:
                return bytes.hex
            case Kind.BOOL:
                return lambda raw: None if raw in invalid else raw != 0
            case Kind.ENUM:
                return lambda raw: None if raw in invalid else labels.get(raw) or str(raw)
            case Kind.FLAGS:
                names = [(1 << bit, flags.get(bit, f"bit{bit}")) for bit in range(self.element_bits)]
                return lambda raw: None if raw in invalid else [name for mask, name in names if raw & mask]
            case Kind.TIME:
                return lambda raw: time_text(self._number(raw))
        return self._number

    @cached_property
    def _number(self) -> Callable[[Raw], float | None]:
        invalid, calibration = self.invalid, self.calibration
        if self.storage is not Storage.FLOAT:
            if calibration is None:
                return lambda raw: None if raw in invalid else raw
            if isinstance(calibration, Linear) and self.kind is Kind.FLOAT:
                factor, addend, divisor = calibration.terms
                return lambda raw: None if raw in invalid else (raw * factor + addend) / divisor

        def number(raw: float) -> float | None:
            value = raw if calibration is None else calibration.apply(raw)
            return value if math.isfinite(value) and math.isfinite(raw) and raw not in invalid else None

        return number

    @cached_property
    def _validator(self) -> Callable[[Value, bool], Raw]:
        # Imported here because the validator is written in terms of this class.
        from satcom.definition.validator import Validator

        return Validator(self).to_raw


def time_text(unix_s: float | None) -> str | None:
    """ISO 8601, or None for a clock that reads outside the calendar."""
    try:
        return None if unix_s is None else format_time(unix_s)
    except OverflowError:
        return None
