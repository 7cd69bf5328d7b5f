"""The layout of every INCP message: big-endian fixed fields, then at most one field of the remaining bytes."""

import struct
from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, ClassVar, dataclass_transform, get_args, get_type_hints

from satcom.errors import InputError

U8 = Annotated[int, "B"]
U16 = Annotated[int, "H"]
U32 = Annotated[int, "I"]
Bytes32 = Annotated[bytes, "32s"]
Rest = Annotated[bytes, "*"]

ALL_VARIABLES = 0
RECORD_LENGTH = 64


class MessageError(InputError):
    """Bytes that are not an INCP message."""


class Mode(IntEnum):
    NORMAL = 0
    SAFE = 1


class Reason(IntEnum):
    BAD_MAC = 1
    UNKNOWN_ID = 2
    BAD_ARGUMENTS = 3
    NOT_IN_THIS_MODE = 4
    BUSY = 5
    EXPIRED = 6
    OUT_OF_ORDER = 7


class Status(IntEnum):
    """How a function ended. Values from 16 up are the mission's own failures."""

    DONE = 0
    SCHEDULED = 1
    INTERRUPTED = 2


class Progress(IntEnum):
    """What a subsystem knows of a diagnostic's last run."""

    NONE = 0
    RUNNING = 1
    FINISHED = 2


class UploadState(IntEnum):
    INCOMPLETE = 0
    COMPLETE = 1
    WRONG_DIGEST = 2
    NO_ROOM = 3


MESSAGES: dict[int, type["Message"]] = {}


@dataclass_transform(frozen_default=True)
class Message:
    """A critical message is followed on the wire by its Secure Session MAC."""

    opcode: ClassVar[int]
    critical: ClassVar[bool]
    codes: ClassVar[dict[str, str]]
    fixed: ClassVar[struct.Struct]
    has_rest: ClassVar[bool]

    def __init_subclass__(cls, opcode: int, critical: bool = False) -> None:
        hints = get_type_hints(cls, include_extras=True)
        cls.codes = {name: get_args(hints[name])[1] for name in cls.__annotations__}
        cls.opcode, cls.critical = opcode, critical
        cls.has_rest = "*" in cls.codes.values()
        cls.fixed = struct.Struct(">" + "".join(cls.codes.values()).rstrip("*"))
        MESSAGES[opcode] = dataclass(frozen=True)(cls)

    def encode(self) -> bytes:
        values = [getattr(self, name) for name in self.codes]
        rest: bytes = values.pop() if self.has_rest else b""
        return self.fixed.pack(*values) + rest


def decode(opcode: int, body: bytes) -> Message:
    """Read a message whose MAC, if it had one, has been taken off."""
    kind = MESSAGES.get(opcode)
    if kind is None:
        raise MessageError(f"{opcode} is not an INCP opcode")
    size = kind.fixed.size
    if len(body) < size or (len(body) > size and not kind.has_rest):
        raise MessageError(f"{kind.__name__} takes {size} bytes, not {len(body)}")
    return kind(*kind.fixed.unpack_from(body), *([body[size:]] if kind.has_rest else []))


def is_critical(opcode: int) -> bool:
    return opcode in MESSAGES and MESSAGES[opcode].critical


class Beacon(Message, opcode=7):
    mode: U8
    id: U8
    time: U32
    fields: Rest


class ReqData(Message, opcode=8):
    id: U16
    since: U32


class Data(Message, opcode=9):
    """Parts 0 to `part` together hold every sample from `since` up to, but not including, `until`."""

    id: U16
    part: U8
    last: U8
    since: U32
    until: U32
    first: U16
    fields: Rest


class ReqErrorLog(Message, opcode=10):
    since: U32


class ErrorLog(Message, opcode=11):
    part: U8
    last: U8
    since: U32
    until: U32
    entries: Rest


class ReqErrorVerbose(Message, opcode=12):
    id: U8


class ErrorVerbose(Message, opcode=13):
    id: U8
    entries: Rest


class SSHello(Message, opcode=14):
    nonce: Bytes32


class Refusal(Message, opcode=15):
    """Unsigned, so it can restart a session but never decides an instruction's fate."""

    refused: U8
    reason: U8
    id: U32


class Function(Message, opcode=16, critical=True):
    instruction: U32
    function: U8
    execute_at: U32
    arguments: Rest


class FunctionRet(Message, opcode=17, critical=True):
    instruction: U32
    status: U8
    results: Rest


class Diagnostic(Message, opcode=18, critical=True):
    instruction: U32
    id: U8


class DiagnosticStart(Message, opcode=19, critical=True):
    instruction: U32
    time: U32


class ReqLastResult(Message, opcode=20, critical=True):
    id: U8


class DiagnosticResult(Message, opcode=21, critical=True):
    id: U8
    progress: U8
    start: U32
    end: U32
    results: Rest


class InstructionRefusal(Message, opcode=22, critical=True):
    instruction: U32
    reason: U8


class Sync(Message, opcode=23, critical=True):
    """Ends every batch up to `batch`, asks for the counters, and may carry a wrapped new mission key."""

    batch: U32
    new_key: Rest


class Counters(Message, opcode=24, critical=True):
    batch: U32
    instruction: U32
    time: U32
    time_ms: U16


class Stored(Message, opcode=25):
    """An instruction of a stored batch, or its answer. `message` ends with a MAC of its own kind."""

    batch: U32
    number: U16
    expires: U32
    inner: U8
    message: Rest


class Upload(Message, opcode=26, critical=True):
    """Opens an upload, asks what it still lacks, and ends it when nothing is lacking."""

    file: U32
    size: U32
    chunk_bytes: U16
    digest: Bytes32


class UploadChunk(Message, opcode=27, critical=True):
    file: U32
    index: U32
    data: Rest


class UploadStatus(Message, opcode=28, critical=True):
    file: U32
    state: U8
    missing: Rest


class ReqFile(Message, opcode=29):
    file: U32
    wanted: Rest


class FileChunk(Message, opcode=30):
    file: U32
    index: U32
    data: Rest


class FileEnd(Message, opcode=31):
    file: U32
    size: U32
    chunk_bytes: U16
    digest: Bytes32
    name: Rest
