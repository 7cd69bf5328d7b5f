"""From an engineering value to a raw one: the one check behind forms, the API and the emulator."""

import math
import re
import struct
import sys
from datetime import UTC, datetime
from functools import cached_property

from satcom.definition.calibration import Inverse, Linear
from satcom.definition.errors import quote, suggest
from satcom.definition.field import Field, Kind, Raw, Storage, Value
from satcom.definition.scalars import read_bool, read_hex, read_integer, read_number
from satcom.errors import InputError
from satcom.times import format_time, parse_time

_LAST_TIME_S = 253_402_300_799  # the end of the year 9999


class Validator:
    def __init__(self, field: Field) -> None:
        self._field = field
        self._whole = field.storage is not Storage.FLOAT
        self._convert = {
            Kind.INTEGER: self._number,
            Kind.FLOAT: self._number,
            Kind.BOOL: self._bool,
            Kind.ENUM: self._enum,
            Kind.FLAGS: self._flags,
            Kind.STRING: self._string,
            Kind.BYTES: self._bytes,
            Kind.TIME: self._time,
        }[field.kind]

    def to_raw(self, value: Value, clamp: bool) -> Raw:
        count = self._field.count
        if count is None:
            return self._element(value, clamp)
        if clamp and not isinstance(value, list | tuple):
            value = [value] * count
        items = _split(value, on_spaces=self._field.kind in (Kind.INTEGER, Kind.FLOAT, Kind.BOOL))
        if len(items) != count:
            raise InputError(f"needs {count} values, not {len(items)}")
        raws = []
        for number, item in enumerate(items, 1):
            try:
                raws.append(self._element(item, clamp))
            except InputError as error:
                raise InputError(f"value {number}: {error.cause}") from None
        return raws

    def _element(self, value: Value, clamp: bool) -> Raw:
        invalid = self._field.invalid
        if clamp and (value is None or (isinstance(value, float) and math.isnan(value))):
            if invalid:
                return min(invalid)
            if not self._whole:
                return math.nan
        if value is None:
            raise InputError("a value is required")
        raw = self._convert(value, clamp)
        if raw in invalid and not clamp:
            raise InputError(f"{quote(value)} would be stored as {raw}, a code that means invalid")
        return raw

    def _bool(self, value: Value, clamp: bool) -> int:
        return int(bool(value) if clamp and isinstance(value, int | float) else read_bool(value))

    def _enum(self, value: Value, clamp: bool) -> int:
        labels = self._field.enum
        if isinstance(value, str):
            word = value.strip()
            codes = [code for code, label in labels.items() if label == word] or [
                code for code, label in labels.items() if label.casefold() == word.casefold()
            ]
            if len(codes) == 1:
                return codes[0]
        try:
            if clamp:
                return int(self._number(value, clamp))
            if (code := read_integer(value)) in labels:
                return code
        except InputError:
            pass
        raise InputError(f"{quote(value)} is not a choice{suggest(value, labels.values())}")

    def _flags(self, value: Value, clamp: bool) -> int:
        bits = {name: bit for bit, name in self._field.flags.items()}
        if isinstance(value, int | float) or (isinstance(value, str) and value.strip()[:1].isdigit()):
            raw = int(self._number(value, clamp)) if clamp else read_integer(value)
            if not clamp and raw & ~sum(1 << bit for bit in bits.values()):
                raise InputError(f"{quote(value)} sets a bit that is not one of the flags")
            return raw
        names = _split(value, on_spaces=True)
        for name in names:
            if not isinstance(name, str) or name not in bits:
                raise InputError(f"{quote(name)} is not a flag{suggest(name, bits)}")
        return sum(1 << bits[name] for name in set(names))

    def _string(self, value: Value, clamp: bool) -> bytes:
        size, encoding = self._field.element_bits // 8, self._field.encoding
        if clamp:
            cut = str(value).encode(encoding, "replace")[:size]
            return cut.decode(encoding, "ignore").encode(encoding).ljust(size, b"\0")
        if not isinstance(value, str):
            raise InputError(f"{quote(value)} is not text")
        if "\0" in value:
            raise InputError("text cannot hold a NUL character, which marks its end")
        try:
            data = value.encode(encoding)
        except UnicodeEncodeError as error:
            raise InputError(f"{value[error.start]!r} cannot be written in {encoding}") from None
        if len(data) > size:
            raise InputError(f"the text takes {len(data)} bytes, and there is room for {size}")
        return data.ljust(size, b"\0")

    def _bytes(self, value: Value, clamp: bool) -> bytes:
        data, size = read_hex(value), self._field.element_bits // 8
        if len(data) != size and not clamp:
            raise InputError(f"needs {size} bytes, not {len(data)}")
        return data[:size].ljust(size, b"\0")

    def _time(self, value: Value, clamp: bool) -> float:
        if isinstance(value, datetime):
            value = (value if value.tzinfo else value.replace(tzinfo=UTC)).timestamp()
        return self._number(parse_time(value[:100]) if isinstance(value, str) else value, clamp)

    def _number(self, value: Value, clamp: bool) -> float:
        low, high = self._span
        if low > high:
            raise InputError("no value is within both the calibration's range and the minimum and maximum")
        if clamp:
            number = value if isinstance(value, int | float) and value == value else read_number(value)
            number = min(max(number, low), high)
        else:
            number = read_integer(value) if self._field.kind is Kind.INTEGER else read_number(value)
            if not low <= number <= high:
                raise InputError(
                    f"{self._show(number)} is out of range: it must be from "
                    f"{self._show(low)} to {self._show(high)} {self._field.unit}".rstrip()
                )
        raw = self._uncalibrate(number)
        if self._field.kind is Kind.INTEGER and not clamp and self._calibrate(raw) != number:
            raise InputError(f"{number} cannot be stored; the nearest value is {self._calibrate(raw)}")
        return raw

    def _uncalibrate(self, number: float) -> float:
        calibration = self._field.calibration
        low, high = self._codes
        if calibration is not None and not isinstance(calibration, Linear):
            exact = self._inverse.find(number)
        else:
            fraction = number if calibration is None else calibration.invert(number)
            exact = round(fraction) if self._whole else float(fraction)
        raw = min(max(exact, low), high)
        if not self._whole:
            return (
                struct.unpack("f", struct.pack("f", raw))[0] if self._field.element_bits == 32 else float(raw)
            )
        # Rounding must not carry a value past the minimum or maximum that it was checked against.
        least, most = self._span
        nearby = (code for code in (raw, raw - 1, raw + 1) if low <= code <= high)
        return next((code for code in nearby if least <= self._calibrate(code) <= most), raw)

    def _calibrate(self, raw: float) -> float:
        return raw if self._field.calibration is None else self._field.calibration.apply(raw)

    def _show(self, number: float) -> str:
        if self._field.kind is Kind.TIME and 0 <= number <= _LAST_TIME_S:
            return format_time(number)
        return f"{number:.10g}" if isinstance(number, float) else quote(number)

    @cached_property
    def _codes(self) -> tuple[float, float]:
        """The raw range, less the invalid codes at its ends."""
        low, high = self._field.raw_range
        while self._whole and low in self._field.invalid:
            low += 1
        while self._whole and high in self._field.invalid:
            high -= 1
        return low, high

    @cached_property
    def _inverse(self) -> Inverse:
        curve = self._field.calibration
        assert curve is not None and not isinstance(curve, Linear)
        return Inverse(curve, *self._codes, whole=self._whole)

    @cached_property
    def _span(self) -> tuple[float, float]:
        """The least and the greatest engineering value that is accepted."""
        field = self._field
        if field.calibration is None or isinstance(field.calibration, Linear):
            low, high = sorted(map(self._calibrate, self._codes))
        else:
            low, high = self._inverse.span
        low, high = max(low, -sys.float_info.max), min(high, sys.float_info.max)
        return (
            low if field.minimum is None else max(low, field.minimum),
            high if field.maximum is None else min(high, field.maximum),
        )


def _split(value: Value, *, on_spaces: bool) -> list[Value]:
    if isinstance(value, list | tuple | set | frozenset):
        return list(value)
    if not isinstance(value, str):
        raise InputError(f"{quote(value)} is not a list")
    text = value.strip().removeprefix("[").removesuffix("]").strip()
    items = text.split() if on_spaces and not re.search("[,;]", text) else re.split("[,;]", text)
    return [item.strip().strip("'\"") for item in items]
