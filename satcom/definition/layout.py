"""Fields in a row, packed to the bit: the body of a packet, a command or a reply."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

from satcom.definition.errors import ArgumentError, suggest
from satcom.definition.field import Field, Kind, Raw, Value
from satcom.definition.packing import Buffer, Decoder, Slot, plan_runs, to_bits
from satcom.errors import InputError

_MAX_HINTS = 20


class Layout:
    """Values are keyed by `Field.key`: a variable's full name, any other field's own."""

    def __init__(self, entries: Iterable[Field | Slot] = ()) -> None:
        self.slots = tuple(
            entry if isinstance(entry, Slot) else Slot(entry, entry.bits, entry.byte_order)
            for entry in entries
        )
        self.fields = tuple(slot.field for slot in self.slots if slot.field and slot.varies)
        self.runs = plan_runs(self.slots)
        self.size_bytes = sum(run.size for run in self.runs)

    def __repr__(self) -> str:
        return f"Layout({', '.join(field.key for field in self.fields)})"

    def encode(self, raw: Mapping[str, Raw]) -> bytes:
        """Pack raw values. Constants are filled in and padding is zero."""
        if missing := [field.key for field in self.fields if field.key not in raw]:
            raise InputError(f"no value is given for {', '.join(missing)}")
        return self.pattern(raw)[1]

    def pattern(self, raw: Mapping[str, Raw]) -> tuple[bytes, bytes]:
        """A mask of the bits that the constants and these fields take up, and what those bits hold."""
        masks, words = [], []
        for run in self.runs:
            mask = word = 0
            for slot, shift in run.slots:
                if slot.field and (not slot.varies or slot.field.key in raw):
                    value = raw[slot.field.key] if slot.varies else slot.constant
                    word |= to_bits(slot.field, value, slot.byte_order, run.order) << shift
                    mask |= (1 << slot.bits) - 1 << shift
            masks.append(mask.to_bytes(run.size, run.order))
            words.append(word.to_bytes(run.size, run.order))
        return b"".join(masks), b"".join(words)

    def decode(self, data: Buffer, offset: int = 0) -> dict[str, Raw]:
        """Unpack raw values from `offset` on. Bytes after the layout are left alone."""
        if offset < 0 or len(data) - offset < self.size_bytes:
            found = max(len(data) - offset, 0)
            raise InputError(f"the data is too short: {found} bytes where {self.size_bytes} are needed")
        return self._decoder.decode(data, offset)

    def to_raw(self, values: Mapping[str, Value]) -> dict[str, Raw]:
        """Check engineering values and convert them. One that is absent or blank takes its default."""
        raw, errors = {}, {}
        for field in self.fields:
            value = values.get(field.key)
            blank_is_a_value = field.kind in (Kind.STRING, Kind.FLAGS) and field.count is None
            if value is None or (isinstance(value, str) and not value.strip() and not blank_is_a_value):
                value = field.default
            try:
                if value is None:
                    raise InputError("a value is required")
                raw[field.key] = field.to_raw(value)
            except InputError as error:
                errors[field.key] = error.cause
        keys = dict.fromkeys(field.key for field in self.fields)
        for name in values:
            if name not in keys:
                hint = suggest(name, keys) if len(errors) < _MAX_HINTS else ""
                errors[str(name)] = f"there is no such field{hint}"
        if errors:
            raise ArgumentError(errors)
        return raw

    def to_engineering(self, raw: Mapping[str, Raw]) -> dict[str, Value]:
        """Convert the raw values that `decode` or `to_raw` gave."""
        values = dict(raw)
        for key, convert in self._converters:
            values[key] = convert(values[key])
        return values

    @cached_property
    def _decoder(self) -> Decoder:
        return Decoder(self.runs)

    @cached_property
    def _converters(self) -> list[tuple[str, Callable[[Raw], Value]]]:
        return [(field.key, field.converter) for field in self.fields if not field.is_plain]
