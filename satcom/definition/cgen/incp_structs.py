"""INCP's own messages and codes as C structs and constants, read from the Python classes."""

import re
import struct
from collections.abc import Iterator, Mapping

from satcom.definition.cgen.structs import Constant, Member, Struct, places, plain_field
from satcom.definition.field import Storage
from satcom.definition.layout import Layout
from satcom.protocols.incp import messages

_CODES = (messages.Mode, messages.Reason, messages.Status, messages.Progress, messages.UploadState)


def snake_case(kind: type) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", kind.__name__).lower()


def message_structs(prefix: str) -> dict[type[messages.Message], Struct]:
    return {
        kind: _struct(f"{prefix}_incp_{snake_case(kind)}", f"{kind.__name__}, opcode {opcode}.", kind.codes)
        for opcode, kind in sorted(messages.MESSAGES.items())
    }


def entry_structs(prefix: str) -> list[Struct]:
    return [
        _struct(f"{prefix}_incp_error_entry", "One of the entries of ErrorLog.", {"id": "B", "time": "I"}),
        _struct(
            f"{prefix}_incp_chunk_range",
            "One of the ranges of UploadStatus or ReqFile.",
            {"first": "I", "count": "I"},
        ),
    ]


def constants(prefix: str) -> Iterator[Constant]:
    for opcode, kind in sorted(messages.MESSAGES.items()):
        yield Constant(f"{prefix}_opcode_{snake_case(kind)}", opcode)
    for codes in _CODES:
        yield from (Constant(f"{prefix}_{snake_case(codes)}_{code.name}", int(code)) for code in codes)
    yield Constant(f"{prefix}_all_variables", messages.ALL_VARIABLES)
    yield Constant(f"{prefix}_record_length", messages.RECORD_LENGTH)


def _struct(name: str, note: str, codes: Mapping[str, str]) -> Struct:
    layout = Layout(
        plain_field(key, 8 * struct.calcsize(f">{code}"), Storage.BYTES if "s" in code else Storage.UNSIGNED)
        for key, code in codes.items()
        if code != "*"
    )
    rest = next((key for key, code in codes.items() if code == "*"), None)
    members = tuple(Member(field.name, field, bit, packing) for field, bit, packing in places(layout))
    return Struct(
        name=name, note=note, size=layout.size_bytes, members=members, open_ended=bool(rest), rest=rest
    )
