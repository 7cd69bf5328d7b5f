"""Reads the types of parameters and arguments."""

import codecs
import math
from collections.abc import Callable
from dataclasses import replace
from xml.etree.ElementTree import Element

from satcom.definition.xtce.conditions import MAX_BITS, Conditions
from satcom.definition.xtce.model import Alarm, Curve, DataType, Dynamic
from satcom.definition.xtce.tree import Tree, describe, number, truth, whole
from satcom.errors import InputError

_INTEGERS = {
    **{
        name.lower(): name
        for name in ("unsigned", "twosComplement", "onesComplement", "signMagnitude", "packedBCD", "BCD")
    },
    # XTCE 1.1 misspells these.
    "signed": "twosComplement",
    "twoscompliment": "twosComplement",
    "onescompliment": "onesComplement",
}
_FLOATS = {"IEEE754": (16, 32, 64), "IEEE754_1985": (16, 32, 64), "MILSTD_1750A": (32,)}
_WARNING, _CRITICAL = ("warning", "watch", "distress"), ("critical", "severe")
_MAX_LABELS = 70_000


class TypeReader:
    """`find` gives the type that a reference names."""

    def __init__(self, tree: Tree, conditions: Conditions, find: Callable[[str | None], DataType]) -> None:
        self._tree, self._conditions, self._find = tree, conditions, find

    def read(self, element: Element) -> DataType:
        kind = element.tag.removesuffix("ParameterType").removesuffix("ArgumentType").removesuffix("Argumen")
        try:
            return self._read(element, kind)
        except InputError as error:
            self._tree.settle(element)
            return DataType(kind, flaw=f"the type {element.get('name')}: {error.cause}")

    def _read(self, element: Element, kind: str) -> DataType:
        tree = self._tree
        if kind == "Aggregate":
            members = tree.each(element, "MemberList/Member")
            return DataType(
                kind, members={one.get("name", ""): self._find(one.get("typeRef")) for one in members}
            )
        if kind == "Array":
            return self._array(element)
        base = self._find(element.get("baseType")) if element.get("baseType") else None
        found = replace(base or DataType(kind), kind=kind, initial=element.get("initialValue"))
        found.description = describe(element)
        found.unit = (
            " ".join((unit.text or "").strip() for unit in tree.each(element, "UnitSet/Unit")) or found.unit
        )
        timing = tree.one(element, "Encoding")
        if not self._encoding(element if timing is None else timing, found) and base is None:
            raise InputError("it has no encoding")
        if timing is not None:
            self._time(element, timing, found)
        for one in tree.each(element, "EnumerationList/Enumeration"):
            first = whole(one.get("value"), "a label's value", -(2**63), 2**64)
            last = whole(
                one.get("maxValue", str(first)), "maxValue", first, first + _MAX_LABELS - len(found.labels)
            )
            found.labels = found.labels if base is None else dict(found.labels)
            found.labels.update(dict.fromkeys(range(first, last + 1), one.get("label", "")))
        if element.tag.endswith("ArgumentType"):
            valid = tree.one(element, "ValidRange", "ValidRangeSet/ValidRange")
            found.valid_range = found.valid_range if valid is None else _range(valid, kind == "Integer")
        found.alarms = self._alarms(element, kind == "Integer") or found.alarms
        return found

    def _array(self, element: Element) -> DataType:
        inner, dimensions = (
            self._find(element.get("arrayTypeRef")),
            self._tree.each(element, "DimensionList/Dimension"),
        )
        if (
            len(dimensions) != 1
            or inner.members
            or inner.count is not None
            or isinstance(inner.bits, Dynamic)
        ):
            raise InputError("only arrays of one dimension, of plain values, are supported")
        first, last = (
            self._conditions.size(self._tree.one(dimensions[0], end))
            for end in ("StartingIndex", "EndingIndex")
        )
        if isinstance(first, Dynamic):
            raise InputError("its first index varies")
        if isinstance(last, Dynamic):
            return replace(inner, count=replace(last, intercept=last.intercept + 1 - first))
        return replace(
            inner, count=whole(str(last + 1 - first), "its length", 1, MAX_BITS // max(inner.bits, 1))
        )

    def _encoding(self, parent: Element, found: DataType) -> bool:
        tree = self._tree
        element = tree.one(
            parent, *(f"{name}DataEncoding" for name in ("Integer", "Float", "String", "Binary"))
        )
        if element is None:
            return False
        if element.get("bitOrder", "mostSignificantBitFirst") != "mostSignificantBitFirst":
            raise InputError("bits in reverse order are not supported")
        if element.tag == "StringDataEncoding":
            self._string(element, found)
        elif element.tag == "BinaryDataEncoding":
            found.encoding, found.bits = "binary", self._conditions.size(tree.one(element, "SizeInBits"))
        else:
            self._number(element, found)
        if isinstance(found.bits, int) and found.bits < 1:
            raise InputError("its size is not above zero")
        return True

    def _number(self, element: Element, found: DataType) -> None:
        tree, is_float = self._tree, element.tag == "FloatDataEncoding"
        found.bits = whole(element.get("sizeInBits", "32" if is_float else "8"), "sizeInBits", 1, 1024)
        name = element.get("encoding", "IEEE754" if is_float else "unsigned")
        if found.bits not in _FLOATS.get(name, ()) if is_float else name.lower() not in _INTEGERS:
            raise InputError(f"{found.bits} bits in the encoding {name[:40]} are not supported")
        found.encoding = name.removesuffix("_1985") if is_float else _INTEGERS[name.lower()]
        order = element.get("byteOrder", "mostSignificantByteFirst")
        places = [
            whole(one.get("byteSignificance"), "byteSignificance", 0, 128)
            for one in tree.each(element, "ByteOrderList/Byte")
        ]
        if not order.endswith("SignificantByteFirst") or places not in (
            sorted(places),
            sorted(places, reverse=True),
        ):
            raise InputError("a mixed order of bytes is not supported")
        found.little = found.bits > 8 and (order.startswith("least") or places[:1] < places[1:2])
        if (default := tree.one(element, "DefaultCalibrator")) is not None:
            found.curve = self._curve(default)
        found.context_curves = [
            (self._conditions.group(match), self._curve(calibrator))
            for one in tree.each(element, "ContextCalibratorList/ContextCalibrator")
            for match, calibrator in zip(
                tree.each(one, "ContextMatch"), tree.each(one, "Calibrator"), strict=False
            )
        ]

    def _string(self, element: Element, found: DataType) -> None:
        tree, charset = self._tree, element.get("encoding", "UTF-8")
        if charset.upper() in ("UTF-16", "UTF-32"):
            charset += "LE" if element.get("byteOrder", "").startswith("least") else "BE"
        size = tree.one(element, "SizeInBits", "Variable")
        try:
            found.encoding, found.charset = "string", codecs.lookup(charset).name
            b"".decode(found.charset), "a".encode(found.charset)
            terminator = tree.text(size, "TerminationChar")
            found.terminator = None if terminator is None else bytes.fromhex(terminator or "00")
        except (LookupError, ValueError):
            raise InputError(f"the character set {charset[:40]!r} or the terminator cannot be read") from None
        if (tag := tree.one(size, "LeadingSize")) is not None:
            found.size_tag_bits = whole(tag.get("sizeInBitsOfSizeTag", "16"), "sizeInBitsOfSizeTag", 8, 64)
        found.bits = self._conditions.size(size)

    def _time(self, element: Element, encoding: Element, found: DataType) -> None:
        found.unit, found.epoch = (
            encoding.get("units", "seconds"),
            self._tree.text(element, "ReferenceTime/Epoch"),
        )
        if "scale" in encoding.attrib or "offset" in encoding.attrib:
            offset, scale = (
                number(encoding.get("offset", "0"), "offset"),
                number(encoding.get("scale", "1"), "scale"),
            )
            found.curve = Curve(((0, offset), (1, scale)))

    def _curve(self, element: Element) -> Curve:
        if terms := self._tree.each(element, "PolynomialCalibrator/Term"):
            return Curve(
                tuple(
                    (
                        whole(one.get("exponent"), "exponent", 0, 19),
                        number(one.get("coefficient"), "coefficient"),
                    )
                    for one in terms
                )
            )
        spline = self._tree.one(element, "SplineCalibrator")
        points = {
            number(one.get("raw"), "raw"): number(one.get("calibrated"), "calibrated")
            for one in self._tree.each(spline, "SplinePoint")
        }
        if spline is None or len(points) < 2:
            raise InputError("only polynomial and spline calibrators are supported")
        order = whole(spline.get("order", "1"), "a spline's order", 0, 1)
        return Curve((), tuple(sorted(points.items())), order == 0, truth(spline, "extrapolate", False))

    def _alarms(self, element: Element, is_whole: bool) -> list[Alarm]:
        tree, alarms = self._tree, []
        for one in (
            *tree.each(element, "DefaultAlarm"),
            *tree.each(element, "ContextAlarmList/ContextAlarm"),
        ):
            levels: dict[str, list[object]] = {}
            # Ranges that alarm on the inside are left unread, and so are listed.
            if not any(ranges.get("rangeForm") == "inside" for ranges in one):
                for names in (_WARNING, _CRITICAL):
                    found = [tree.one(one, f"StaticAlarmRanges/{name.title()}Range") for name in names]
                    levels[names[0]] = next(
                        ([*_range(span, is_whole)] for span in found if span is not None), []
                    )
            for state in tree.each(one, "EnumerationAlarmList/EnumerationAlarm"):
                level = state.get("alarmLevel", "").lower()
                if level in (*_WARNING, *_CRITICAL):
                    label = state.get("enumerationLabel") or state.get("enumerationValue")
                    levels.setdefault("warning" if level in _WARNING else "critical", []).append(label)
            match = tree.one(one, "ContextMatch")
            persistence = whole(one.get("minViolations", "1"), "minViolations", 1, 1000)
            context = None if match is None else self._conditions.group(match)
            alarms.append(Alarm(levels.get("warning", []), levels.get("critical", []), persistence, context))
        return alarms


def _range(element: Element, is_whole: bool) -> tuple[float | None, float | None]:
    def end(side: str, inward: int) -> float | None:
        if (text := element.get(f"{side}Inclusive")) is not None:
            return None if "inf" in text.lower() else number(text, f"{side}Inclusive")
        if (text := element.get(f"{side}Exclusive")) is None or "inf" in text.lower():
            return None
        value = number(text, f"{side}Exclusive")
        return value + inward if is_whole and value % 1 == 0 else math.nextafter(value, inward * math.inf)

    return end("min", 1), end("max", -1)
