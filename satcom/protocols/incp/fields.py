"""The parts of INCP messages whose layout comes from the mission definition."""

import struct
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from satcom.definition import OnboardError, Subsystem, Variable
from satcom.protocols.incp.messages import ALL_VARIABLES, MessageError

MAX_COUNT = 255
_SECONDS = struct.Struct(">I")
_FINE = struct.Struct(">IH")
ERROR_ENTRY = struct.Struct(">BI")
CHUNK_RANGE = struct.Struct(">II")


def members(subsystem: Subsystem, identifier: int) -> tuple[Variable, ...] | None:
    """The variables that an id stands for, in the order sent: periodic ones first, each kind by id."""
    chosen: Iterable[Variable] = subsystem.variables.values()
    if identifier != ALL_VARIABLES:
        chosen = [variable for variable in chosen if variable.id == identifier]
        chosen += [v for group in subsystem.sets.values() if group.id == identifier for v in group.variables]
        if not chosen:
            return None
    sent = (variable for variable in chosen if variable.id is not None)
    return tuple(sorted(sent, key=lambda variable: (variable.period_s is None, variable.id)))


def has_milliseconds(variable: Variable) -> bool:
    """Whole seconds could not tell this variable's samples apart."""
    return variable.period_s is not None and variable.period_s % 1 != 0


def pair_bytes(variable: Variable) -> int:
    return variable.size_bytes + (_FINE if has_milliseconds(variable) else _SECONDS).size


def encode_periodic(variable: Variable, samples: Sequence[tuple[int, Any]]) -> bytes:
    """A count, then each (onboard milliseconds, raw) sample as value and time."""
    fine = has_milliseconds(variable)
    return bytes([len(samples)]) + b"".join(
        variable.encode(raw) + (_FINE.pack(*divmod(ms, 1000)) if fine else _SECONDS.pack(ms // 1000))
        for ms, raw in samples
    )


def decode_fields(
    variables: Sequence[Variable], fields: bytes, singular_time: int
) -> Iterator[tuple[Variable, Any, float]]:
    """Yield (variable, raw, onboard seconds) for consecutive variables until the bytes end."""
    offset = 0
    for variable in variables:
        if offset == len(fields):
            return
        if variable.period_s is None:
            yield variable, variable.decode(fields, offset), singular_time
            offset += variable.size_bytes
            continue
        size, step, fine = variable.size_bytes, pair_bytes(variable), has_milliseconds(variable)
        start, offset = offset + 1, offset + 1 + fields[offset] * step
        if offset > len(fields):
            raise MessageError(f"the samples of {variable.full_name} run past the end of the message")
        for at in range(start, offset, step):
            if fine:
                seconds, milliseconds = _FINE.unpack_from(fields, at + size)
                yield variable, variable.decode(fields, at), seconds + milliseconds / 1000
            else:
                yield variable, variable.decode(fields, at), _SECONDS.unpack_from(fields, at + size)[0]
    if offset != len(fields):
        raise MessageError("the message holds more than the definition's variables")


def decode_entries(layout: struct.Struct, entries: bytes) -> list[tuple[int, int]]:
    if len(entries) % layout.size:
        raise MessageError(f"{len(entries)} bytes are not a whole number of {layout.size}-byte entries")
    return list(layout.iter_unpack(entries))


def encode_details(error: OnboardError, time: int, raw: dict[str, Any]) -> bytes:
    return _SECONDS.pack(time) + error.details.encode(raw)


def decode_details(error: OnboardError, entries: bytes) -> list[tuple[int, dict[str, Any]]]:
    step = _SECONDS.size + error.details.size_bytes
    if len(entries) % step:
        raise MessageError(f"the details of {error.full_name} do not fill {step}-byte entries")
    return [
        (_SECONDS.unpack_from(entries, at)[0], error.details.decode(entries, at + _SECONDS.size))
        for at in range(0, len(entries), step)
    ]


def next_part(part: int) -> int:
    """Parts count up to 255 and go on from 1, so that only a transfer's first is 0."""
    return part % 255 + 1
