"""AX.25 frames to and from bytes, without flags or FCS."""

import re
from dataclasses import dataclass
from enum import Enum

from satcom.protocols.ax25.address import ADDRESS_BYTES, Address, FrameError, decode_address, encode_address

PID_NO_LAYER_3 = 0xF0
PID_SEGMENT = 0x08
MAX_REPEATERS = 8

_POLL = 0x10
# Six printable characters, each shifted left, and the SSID byte.
_REPEATER = re.compile(b"[%b]{6}." % re.escape(bytes(range(0x40, 0xFE, 2))), re.DOTALL)


class Kind(Enum):
    """The value is the control field without its sequence numbers and P/F bit."""

    I = 0x00  # noqa: E741
    RR = 0x01
    RNR = 0x05
    REJ = 0x09
    SREJ = 0x0D
    SABME = 0x6F
    SABM = 0x2F
    DISC = 0x43
    DM = 0x0F
    UA = 0x63
    FRMR = 0x87
    UI = 0x03
    XID = 0xAF
    TEST = 0xE3


SUPERVISORY = (Kind.RR, Kind.RNR, Kind.REJ, Kind.SREJ)
_KINDS = {kind.value: kind for kind in Kind}


@dataclass(frozen=True, slots=True)
class Frame:
    """`poll` is the P bit of a command or the F bit of a response. Only I and UI frames have a `pid`.

    `repeated` counts the repeaters that the frame has passed. `modulo` matters to I and S frames alone.
    """

    destination: Address
    source: Address
    kind: Kind = Kind.UI
    pid: int | None = None
    info: bytes = b""
    command: bool = True
    poll: bool = False
    ns: int = 0
    nr: int = 0
    modulo: int = 8
    repeaters: tuple[Address, ...] = ()
    repeated: int = 0


def encode(frame: Frame) -> bytes:
    repeaters = frame.repeaters
    if len(repeaters) > MAX_REPEATERS:
        raise FrameError(f"an AX.25 frame has at most {MAX_REPEATERS} repeaters, not {len(repeaters)}")
    data = encode_address(frame.destination, frame.command, False)
    data += encode_address(frame.source, not frame.command, not repeaters)
    for number, repeater in enumerate(repeaters, 1):
        data += encode_address(repeater, number <= frame.repeated, number == len(repeaters))
    data += _encode_control(frame)
    if frame.kind in (Kind.I, Kind.UI):
        pid = PID_NO_LAYER_3 if frame.pid is None else frame.pid
        if not 0 <= pid <= 255:
            raise FrameError(f"an AX.25 PID runs from 0 to 255, not {pid}")
        data += bytes([pid])
    return data + frame.info


def ui_frame(destination: Address, source: Address, info: bytes, pid: int = PID_NO_LAYER_3) -> bytes:
    return encode(Frame(destination, source, Kind.UI, pid, info))


def decode(data: bytes, modulo: int = 8) -> Frame:
    _check_modulo(modulo)
    return _decode(data, _control_offset(data), modulo)


def overhear(data: bytes) -> Frame:
    """Decode a frame of a link whose modulo is not known.

    This is exact for S and U frames, and for I frames with PID F0 whose information does not begin with F0.
    """
    offset = _control_offset(data)
    if data[offset] & 1:
        extended = len(data) > offset + 1
    else:
        plain_pid, extended_pid = data[offset + 1 : offset + 2], data[offset + 2 : offset + 3]
        extended = extended_pid == b"\xf0" or (extended_pid == b"\x08" and plain_pid not in b"\xf0\x08")
    return _decode(data, offset, 128 if extended else 8)


def _check_modulo(modulo: int) -> None:
    if modulo not in (8, 128):
        raise FrameError(f"the AX.25 modulo is 8 or 128, not {modulo}")


def _encode_control(frame: Frame) -> bytes:
    code: int = frame.kind.value
    if code & 3 == 3:
        return bytes([code | frame.poll * _POLL])
    _check_modulo(frame.modulo)
    if not (0 <= frame.ns < frame.modulo and 0 <= frame.nr < frame.modulo):
        raise FrameError(f"N(S) {frame.ns} and N(R) {frame.nr} must be below the modulo, {frame.modulo}")
    if frame.kind is Kind.I:
        code = frame.ns << 1
    if frame.modulo == 8:
        return bytes([frame.nr << 5 | frame.poll * _POLL | code])
    return bytes([code, frame.nr << 1 | frame.poll])


def _control_offset(data: bytes) -> int:
    """Where the addresses end. Satellites get the extension bit wrong, so a repeater must look like one."""
    offset = 2 * ADDRESS_BYTES
    if len(data) <= offset:
        raise FrameError(f"an AX.25 frame takes at least {offset + 1} bytes, but this has {len(data)}")
    limit = min(len(data) - ADDRESS_BYTES, offset + MAX_REPEATERS * ADDRESS_BYTES)
    while not data[offset - 1] & 1 and offset < limit and _REPEATER.match(data, offset):
        offset += ADDRESS_BYTES
    return offset


def _decode(data: bytes, offset: int, modulo: int) -> Frame:
    data = bytes(data)
    control = data[offset]
    numbered = control & 3 != 3
    kind = _KINDS.get(control & ~_POLL if not numbered else control & 15 if control & 1 else 0)
    if kind is None:
        raise FrameError(f"{control:02X} is not an AX.25 control field")
    extended = numbered and modulo == 128
    has_pid = kind is Kind.I or kind is Kind.UI
    start = offset + 1 + extended + has_pid
    if len(data) < start:
        raise FrameError(f"the AX.25 {kind.name} frame ends inside its header, after {len(data)} bytes")
    if extended:
        poll, ns, nr = data[offset + 1] & 1, control >> 1, data[offset + 1] >> 1
    else:
        poll, ns, nr = control & _POLL, control >> 1 & 7, control >> 5
    hops = [data[at : at + ADDRESS_BYTES] for at in range(2 * ADDRESS_BYTES, offset, ADDRESS_BYTES)]
    return Frame(
        destination=decode_address(data[:7]),
        source=decode_address(data[7:14]),
        kind=kind,
        pid=data[start - 1] if has_pid else None,
        info=data[start:],
        # Before version 2.0 both bits were equal, and many beacons still are.
        command=data[6] >> 7 >= data[13] >> 7,
        poll=bool(poll),
        ns=ns if kind is Kind.I else 0,
        nr=nr if numbered else 0,
        modulo=128 if extended else 8,
        repeaters=tuple(map(decode_address, hops)),
        repeated=sum(hop[6] >> 7 for hop in hops),
    )
