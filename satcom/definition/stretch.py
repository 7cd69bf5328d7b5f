"""A field whose size depends on fields before it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from satcom.definition.expression import Expression
from satcom.definition.field import ByteOrder, Raw
from satcom.definition.layout import Layout
from satcom.definition.packing import Buffer, Slot
from satcom.definition.subsystem import Variable
from satcom.errors import InputError


@dataclass(frozen=True, eq=False)
class Stretch:
    """`size` counts an array's elements, or else bytes. The variable's own size is the most that it may be."""

    variable: Variable
    byte_order: ByteOrder
    size: Expression
    following: Layout

    def decode(self, data: Buffer, offset: int, known: Mapping[str, Raw]) -> tuple[dict[str, Raw], int]:
        """Its raw value and those of the fixed fields after it, and where they end."""
        layout = _sized(self, self._size(known))
        raw = {self.variable.key: [] if self.variable.count else b""} | layout.decode(data, offset)
        end = offset + layout.size_bytes
        return raw | self.following.decode(data, end), end + self.following.size_bytes

    def encode(self, raw: Mapping[str, Raw]) -> bytes:
        size, key = self._size(raw), self.variable.key
        return _sized(self, size).encode({key: raw[key][:size]}) + self.following.encode(raw)

    def _size(self, known: Mapping[str, Raw]) -> int:
        size, most = self.size.evaluate(known), self.variable.count or self.variable.size_bytes
        if not isinstance(size, int | float) or not 0 <= size <= most or size % 1:
            raise InputError(
                f"the size of {self.variable.key} comes to {size!r}, not a whole number up to {most}"
            )
        return int(size)


@lru_cache(maxsize=1024)
def _sized(stretch: Stretch, size: int) -> Layout:
    whole = stretch.variable
    bits = size * (whole.element_bits if whole.count else 8)
    sized = replace(whole, bits=bits, count=size if whole.count else None)
    return Layout([Slot(sized, bits, stretch.byte_order)] if size else [])
