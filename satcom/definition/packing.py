"""Where each field's bits go, and the decoder that is compiled from that.

Fields are grouped into runs that start and end on a byte boundary. A run is one integer: a
big-endian run fills it from the top, a little-endian one from the bottom, as C bit-fields do.
"""

import struct
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from satcom.definition.errors import quote
from satcom.definition.field import ByteOrder, Field, Raw, Storage
from satcom.errors import InputError

Buffer = bytes | bytearray | memoryview

_PREFIX = {"big": ">", "little": "<"}
_CODES = {
    Storage.UNSIGNED: {8: "B", 16: "H", 32: "I", 64: "Q"},
    Storage.SIGNED: {8: "b", 16: "h", 32: "i", 64: "q"},
    Storage.FLOAT: {32: "f", 64: "d"},
    Storage.BYTES: {},
}


@dataclass(frozen=True)
class Slot:
    """A place in a layout: a field, a field that always holds `constant`, or padding."""

    field: Field | None
    bits: int
    byte_order: ByteOrder = "big"
    constant: Raw = None

    @property
    def varies(self) -> bool:
        return self.field is not None and self.constant is None


@dataclass(frozen=True)
class Run:
    start: int
    size: int
    order: ByteOrder
    # Each slot, and how far its bits are shifted in the run's integer.
    slots: tuple[tuple[Slot, int], ...]


def plan_runs(slots: Sequence[Slot]) -> tuple[Run, ...]:
    runs, start = [], 0
    for group in _groups(slots):
        order = next((slot.byte_order for slot in group if slot.field), group[0].byte_order)
        size = (sum(slot.bits for slot in group) + 7) // 8
        placed, used = [], 0
        for slot in group:
            field = slot.field
            if field and slot.byte_order != order and field.element_bits > 8 and field.element_bits % 8:
                raise InputError(
                    f"{field.key} is {slot.byte_order}-endian but shares a byte with {order}-endian "
                    "fields; give them one byte order, or pad to a whole byte before it"
                )
            placed.append((slot, used if order == "little" else size * 8 - used - slot.bits))
            used += slot.bits
        runs.append(Run(start, size, order, tuple(placed)))
        start += size
    return tuple(runs)


def _groups(slots: Sequence[Slot]) -> Iterator[list[Slot]]:
    group, bits = [], 0
    for slot in slots:
        group.append(slot)
        bits += slot.bits
        if bits % 8 == 0:
            yield group
            group = []
    if group:
        yield group


def to_bits(field: Field, raw: Raw, order: ByteOrder, run_order: ByteOrder) -> int:
    """A raw value as the unsigned integer that its run holds."""
    if field.count is None:
        return _element_to_bits(field, raw, order, run_order)
    if not isinstance(raw, list | tuple) or len(raw) != field.count:
        raise InputError(f"{field.key} needs a list of {field.count} raw values")
    word = 0
    for element in raw if run_order == "big" else reversed(raw):
        word = word << field.element_bits | _element_to_bits(field, element, order, run_order)
    return word


def _element_to_bits(field: Field, raw: Raw, order: ByteOrder, run_order: ByteOrder) -> int:
    bits = field.element_bits
    if field.storage is Storage.BYTES:
        if isinstance(raw, bytes) and len(raw) * 8 <= bits:
            return int.from_bytes(raw.ljust(bits // 8, b"\0"), run_order)
    elif field.storage is Storage.FLOAT:
        try:
            return int.from_bytes(struct.pack(_PREFIX[order] + _CODES[Storage.FLOAT][bits], raw), run_order)
        except (struct.error, OverflowError):
            pass
    elif isinstance(raw, int) and field.raw_range[0] <= raw <= field.raw_range[1]:
        word = raw & (1 << bits) - 1
        swapped = order != run_order and bits > 8
        return int.from_bytes(word.to_bytes(bits // 8, order), run_order) if swapped else word
    raise InputError(f"{field.key} cannot hold the raw value {quote(raw)}")


def _from_bits(field: Field, order: ByteOrder, run_order: ByteOrder) -> Callable[[int], Raw] | None:
    """The inverse of `to_bits`, or None where the bits are the raw value as they stand."""
    read = _element_from_bits(field, order, run_order)
    if field.count is None:
        return read
    mask = (1 << field.element_bits) - 1
    shifts = range(0, field.bits, field.element_bits)[:: -1 if run_order == "big" else 1]
    finish = read or int
    return lambda word: [finish(word >> shift & mask) for shift in shifts]


def _element_from_bits(field: Field, order: ByteOrder, run_order: ByteOrder) -> Callable[[int], Raw] | None:
    bits, signed = field.element_bits, field.signed
    size = bits // 8
    if field.storage is Storage.BYTES:
        return lambda word: word.to_bytes(size, run_order)
    if field.storage is Storage.FLOAT:
        unpack = struct.Struct(_PREFIX[order] + _CODES[Storage.FLOAT][bits]).unpack
        return lambda word: unpack(word.to_bytes(size, run_order))[0]
    if order != run_order and bits > 8:
        return lambda word: int.from_bytes(word.to_bytes(size, run_order), order, signed=signed)
    sign = 1 << bits - 1
    return (lambda word: (word ^ sign) - sign) if signed else None


class Decoder:
    """Reads aligned fields with one `struct` call for each byte order, and the rest with shifts."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self._blank: dict[str, Raw] = {}
        self._arrays: list[tuple[str, int, Callable[[Buffer, int], tuple[Raw, ...]]]] = []
        self._packed: list[tuple[int, int, ByteOrder, list[tuple[str, int, int]]]] = []
        self._finishers: list[tuple[str, Callable[[int], Raw]]] = []
        aligned: dict[ByteOrder, list[tuple[str, str, Run]]] = {}
        for run in runs:
            fields = [(slot.field, slot, shift) for slot, shift in run.slots if slot.field and slot.varies]
            self._blank.update((field.key, None) for field, _, _ in fields)
            if not fields:
                continue
            first = fields[0][0]
            code = _struct_code(first) if len(run.slots) == 1 else None
            if code is None:
                self._add_packed(run, fields)
            elif first.count is None:
                aligned.setdefault(run.order, []).append((first.key, code, run))
            else:
                unpack = struct.Struct(_PREFIX[run.order] + code * first.count).unpack_from
                self._arrays.append((first.key, run.start, unpack))
        self._structs = [_compile_struct(order, members) for order, members in aligned.items()]

    def _add_packed(self, run: Run, fields: list[tuple[Field, Slot, int]]) -> None:
        cuts = [(field.key, shift, (1 << field.bits) - 1) for field, _, shift in fields]
        self._packed.append((run.start, run.start + run.size, run.order, cuts))
        for field, slot, _ in fields:
            if finish := _from_bits(field, slot.byte_order, run.order):
                self._finishers.append((field.key, finish))

    def decode(self, data: Buffer, offset: int) -> dict[str, Raw]:
        # Copying a full dict keeps the fields' order, and is quicker than growing an empty one.
        raw = self._blank.copy()
        for keys, unpack in self._structs:
            raw.update(zip(keys, unpack(data, offset), strict=True))
        for key, start, unpack in self._arrays:
            raw[key] = list(unpack(data, offset + start))
        for start, end, order, cuts in self._packed:
            word = int.from_bytes(data[offset + start : offset + end], order)
            for key, shift, mask in cuts:
                raw[key] = word >> shift & mask
        for key, finish in self._finishers:
            raw[key] = finish(raw[key])
        return raw


def _struct_code(field: Field) -> str | None:
    if field.storage is Storage.BYTES:
        return f"{field.element_bits // 8}s"
    return _CODES[field.storage].get(field.element_bits)


def _compile_struct(
    order: ByteOrder, members: list[tuple[str, str, Run]]
) -> tuple[list[str], Callable[[Buffer, int], tuple[Raw, ...]]]:
    codes, position = [_PREFIX[order]], 0
    for _, code, run in members:
        codes.append(f"{run.start - position}x{code}" if run.start > position else code)
        position = run.start + run.size
    return [key for key, _, _ in members], struct.Struct("".join(codes)).unpack_from
