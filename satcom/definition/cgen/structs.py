"""A layout as a C struct: each member's type, and where its bits are."""

from collections.abc import Iterator
from dataclasses import dataclass

from satcom.definition.calibration import Linear
from satcom.definition.field import Field, Kind, Storage
from satcom.definition.layout import Layout

# What a struct's name is followed by in the names of its functions and macros.
SUFFIXES = ("_encode", "_decode", "_encode_field", "_decode_field", "_bytes")


@dataclass(frozen=True)
class Member:
    """`bit` counts from the start of the struct's bytes, in the direction that `packing` names."""

    name: str
    field: Field
    bit: int
    packing: tuple[str, ...]
    # The definition fixes its value, so the encoder does not read it.
    matched: bool = False

    @property
    def c_type(self) -> str:
        field = self.field
        if field.storage is Storage.BYTES:
            return "char" if field.kind is Kind.STRING else "uint8_t"
        if field.storage is Storage.FLOAT:
            return "float" if field.element_bits == 32 else "double"
        width = next(width for width in (8, 16, 32, 64) if field.element_bits <= width)
        return f"{'' if field.signed else 'u'}int{width}_t"

    @property
    def dimensions(self) -> str:
        length = self.field.element_bits // 8 if self.field.storage is Storage.BYTES else None
        return "".join(f"[{size}]" for size in (self.field.count, length) if size)

    @property
    def note(self) -> str:
        return describe(self.field) + (" Fixed by the packet's match." if self.matched else "")


@dataclass(frozen=True, kw_only=True)
class Struct:
    """The encoder starts from `preset`, and the decoder checks the bits of it that `mask` marks."""

    name: str
    note: str
    size: int
    members: tuple[Member, ...]
    preset: bytes = b""
    mask: bytes = b""
    # Whether bytes may follow, and the member that takes them, if one does.
    open_ended: bool = False
    rest: str | None = None
    ccsds: bool = False


@dataclass(frozen=True)
class Constant:
    name: str
    value: int | str
    note: str = ""


def places(layout: Layout, start_byte: int = 0) -> Iterator[tuple[Field, int, tuple[str, ...]]]:
    """Each field that varies, its first bit, and its packing."""
    for run in layout.runs:
        bit = 8 * (start_byte + run.start)
        for slot, _ in run.slots:
            if (field := slot.field) and slot.varies:
                is_number = field.storage is not Storage.BYTES
                swapped = is_number and slot.byte_order != run.order and field.element_bits > 8
                yield field, bit, (run.order, "swapped") if swapped else (run.order,)
            bit += slot.bits


def plain_field(name: str, bits: int, storage: Storage = Storage.UNSIGNED) -> Field:
    kind = Kind.BYTES if storage is Storage.BYTES else Kind.INTEGER
    return Field(name=name, kind=kind, storage=storage, bits=bits)


def describe(field: Field) -> str:
    """What a programmer needs to know to fill in the raw value."""
    facts = [field.description.strip().rstrip(".")]
    if isinstance(field.calibration, Linear):
        factor, addend, divisor = field.calibration.terms
        offset = f" {'-' if addend < 0 else '+'} {abs(addend) / divisor:.15g}" if addend else ""
        unit = "Unix time" if field.kind is Kind.TIME else field.unit or "Value"
        facts.append(f"{unit} = raw * {factor / divisor:.15g}{offset}")
    elif field.calibration:
        facts.append("Calibrated on the ground" + (field.unit and f" to {field.unit}"))
    elif field.unit:
        facts.append(f"In {field.unit}")
    if field.storage is not Storage.BYTES and field.element_bits not in (8, 16, 32, 64):
        facts.append(f"Width in bits: {field.element_bits}")
    bounds = (("Least", field.minimum), ("Greatest", field.maximum))
    facts += [f"{which} value: {bound}" for which, bound in bounds if bound is not None]
    if field.invalid:
        facts.append(f"No value: {', '.join(map(str, sorted(field.invalid)))}")
    return " ".join(f"{fact}." for fact in facts if fact)
