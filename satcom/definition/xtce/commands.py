"""An XTCE command as a command of a mission definition."""

from satcom.definition.writing import unique_name
from satcom.definition.xtce.fields import Spec, field_spec, one_line
from satcom.definition.xtce.model import Dynamic, MetaCommand, Parameter
from satcom.definition.xtce.tree import number
from satcom.errors import InputError


def command_spec(command: MetaCommand) -> Spec:
    arguments: dict[str, Spec] = {}
    position = 0
    for entry in command.entries:
        origin, offset = entry.location or ("previousEntry", 0)
        gap = offset if origin == "previousEntry" else offset - position
        if entry.condition or gap < 0:
            raise InputError("entries that are conditional or out of order cannot be converted")
        for value, bits in filter(None, ((0, gap) if gap else None, entry.fixed)):
            arguments[unique_name("fixed", arguments)] = _fixed(value, bits)
            position += bits
        if argument := entry.parameter:
            kind = argument.type
            if isinstance(kind.bits, Dynamic) or isinstance(kind.count, Dynamic):
                raise InputError(f"the argument {argument.key} varies in size")
            arguments[unique_name(argument.key, arguments)] = _argument(
                argument, command.assigned.get(argument.key)
            )
            position += kind.bits * (kind.count or 1)
    if not arguments:
        raise InputError("it has no content")
    about = {"description": one_line(command.description), "hazardous": command.hazardous}
    return {key: value for key, value in about.items() if value} | {"arguments": arguments}


def _fixed(value: int, bits: int) -> Spec:
    if bits <= 64:
        return {"type": f"u{bits}", "constant": value}
    if bits % 8:
        raise InputError("a fixed value of over 64 bits must be whole bytes")
    return {"type": "bytes", "length": bits // 8, "constant": value.to_bytes(bits // 8).hex()}


def _argument(argument: Parameter, assigned: str | None) -> Spec:
    kind, spec = argument.type, field_spec(argument.type)
    if assigned is not None:
        if kind.curve:
            raise InputError(f"the calibrated argument {argument.key} is assigned a value")
        return spec | {"constant": _typed(argument, assigned)}
    numeric = kind.kind in ("Integer", "Float")
    low, high = kind.valid_range if numeric else (None, None)
    more = {"minimum": low, "maximum": high, "description": one_line(argument.description) or None}
    more["default"] = None if kind.initial is None else _typed(argument, kind.initial)
    return spec | {key: value for key, value in more.items() if value is not None}


def _typed(argument: Parameter, text: str) -> str | float:
    return (
        number(text, f"the value of {argument.key}") if argument.type.kind in ("Integer", "Float") else text
    )
