"""The steps that decode a container's entries. Each takes the position in bits and gives the next."""

import struct
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from satcom.definition.xtce.model import DataType, Parameter
from satcom.definition.xtce.values import (
    FLOAT_CODES,
    Values,
    calibrator,
    compile_test,
    converter,
    from_bits,
    size_now,
)
from satcom.errors import InputError

Step = Callable[[bytes, int, Values, Values], int]

_CODES = {
    "unsigned": {8: "B", 16: "H", 32: "I", 64: "Q"},
    "twosComplement": {8: "b", 16: "h", 32: "i", 64: "q"},
    "IEEE754": FLOAT_CODES,
}


def is_fixed(kind: DataType) -> bool:
    return isinstance(kind.bits, int) and kind.count is None and not kind.context_curves


def too_short(data: bytes, end: int) -> InputError:
    return InputError(f"it has {len(data):,} bytes, and its fields need at least {(end + 7) // 8:,}")


class Run:
    """Fields of fixed size that start `offset` bits into a byte: one `struct` call, and shifts for the rest."""

    def __init__(self, parameters: Sequence[Parameter], offset: int) -> None:
        sizes = [one.type.bits for one in parameters if isinstance(one.type.bits, int)]
        self.bits = sum(sizes)
        little = 2 * sum(one.type.little for one in parameters) > sum(size > 8 for size in sizes)
        # A parameter that is listed twice keeps its last value.
        last = {one.key: index for index, one in enumerate(parameters)}
        self._blank = dict.fromkeys(last)
        self._keys: list[str] = []
        codes, coded, start = ["<" if little else ">"], 0, offset
        cuts: list[tuple[Parameter, int, int]] = []
        for index, (one, bits) in enumerate(zip(parameters, sizes, strict=True)):
            kind, start = one.type, start + bits
            if last[one.key] != index:
                continue
            code = (
                f"{bits // 8}s"
                if kind.encoding in ("string", "binary")
                else _CODES.get(kind.encoding, {}).get(bits)
            )
            if (
                code
                and start % 8 == bits % 8 == 0
                and (kind.little == little or bits == 8 or code.endswith("s"))
            ):
                codes.append(f"{(start - bits) // 8 - coded}x{code}")
                coded = start // 8
                self._keys.append(one.key)
            else:
                cuts.append((one, start - bits, start))
        self._unpack = struct.Struct("".join(codes)).unpack_from
        self._words = _words(cuts)
        self._readers = [
            (one.key, read) for one, first, end in cuts if (read := from_bits(one.type, end - first))
        ]
        self._converters = [
            (key, convert) for key, at in last.items() if (convert := converter(parameters[at].type))
        ]

    def decode(self, data: bytes, at: int) -> tuple[Values, Values]:
        """The raw and engineering values from the byte `at` on. They are one dict if nothing is converted."""
        raw: Values = self._blank.copy()
        raw.update(zip(self._keys, self._unpack(data, at)))  # noqa: B905  (strict costs a tenth of the time)
        for first, end, cuts in self._words:
            word = int.from_bytes(data[at + first : at + end])
            for key, shift, mask in cuts:
                raw[key] = word >> shift & mask
        for key, read in self._readers:
            raw[key] = read(raw[key])
        if not self._converters:
            return raw, raw
        values = raw.copy()
        for key, convert in self._converters:
            values[key] = convert(raw[key])
        return raw, values


def _words(cuts: Sequence[tuple[Parameter, int, int]]) -> list[tuple[int, int, list[tuple[str, int, int]]]]:
    """Group neighbouring fields into stretches of bytes that are each read as one number."""
    groups: list[list[tuple[Parameter, int, int]]] = []
    for cut in cuts:
        if not groups or cut[2] - groups[-1][0][1] > 256:
            groups.append([])
        groups[-1].append(cut)
    return [
        (
            group[0][1] // 8,
            last,
            [(one.key, 8 * last - end, (1 << end - first) - 1) for one, first, end in group],
        )
        for group in groups
        for last in [(group[-1][2] + 7) // 8]
    ]


def fixed_step(parameters: Sequence[Parameter]) -> Step:
    runs: dict[int, Run] = {}

    def step(data: bytes, position: int, raw: Values, values: Values) -> int:
        run = runs.get(position % 8) or runs.setdefault(position % 8, Run(parameters, position % 8))
        if position + run.bits > 8 * len(data):
            raise too_short(data, position + run.bits)
        found, converted = run.decode(data, position // 8)
        raw |= found
        values |= converted
        return position + run.bits

    return step


def varying_step(parameter: Parameter, parameters: Mapping[str, Parameter]) -> Step:
    """For an array, a size that depends on a field, or a calibration that does."""
    kind, key, usual = parameter.type, parameter.key, converter(parameter.type)
    cases = [(compile_test(match, parameters), calibrator(curve)) for match, curve in kind.context_curves]

    def step(data: bytes, position: int, raw: Values, values: Values) -> int:
        bits, count = (
            size_now(kind.bits, raw, values),
            1 if kind.count is None else size_now(kind.count, raw, values),
        )
        if (end := position + bits * count) > 8 * len(data):
            raise too_short(data, end)
        read = from_bits(kind, bits) or int
        found: list[Any] = [read(_word(data, position + index * bits, bits)) for index in range(count)]
        raw[key] = values[key] = found[0] if kind.count is None else found
        if convert := next((convert for test, convert in cases if test(raw, values)), usual):
            values[key] = convert(found[0]) if kind.count is None else list(map(convert, found))
        return end

    return step


def _word(data: bytes, position: int, bits: int) -> int:
    end = position + bits
    return int.from_bytes(data[position // 8 : (end + 7) // 8]) >> -end % 8 & (1 << bits) - 1
