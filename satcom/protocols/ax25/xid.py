"""The parameters that two stations exchange in XID frames."""

from dataclasses import dataclass
from enum import IntEnum

from satcom.protocols.ax25.address import FrameError

_GROUP = b"\x82\x80"
_CLASSES, _FUNCTIONS, _INFO_BITS, _WINDOW, _ACK_TIMER_MS, _RETRIES = 2, 3, 6, 8, 9, 10

_BALANCED, _HALF_DUPLEX, _FULL_DUPLEX = 0x0100, 0x2000, 0x4000
_REJ, _SREJ, _MULTI_SREJ = 0x020000, 0x040000, 0x000020
_MODULO_8, _MODULO_128 = 0x000400, 0x000800
# Extended addresses, TEST, a 16-bit FCS and synchronous transmission.
_MANDATORY = 0x800000 | 0x002000 | 0x008000 | 0x000002


class Recovery(IntEnum):
    """How a receiver asks for lost frames. Two stations agree on the lesser of their offers."""

    REJ = 0
    SREJ = 1
    MULTI_SREJ = 2


_RECOVERY_BITS = {
    Recovery.REJ: _REJ,
    Recovery.SREJ: _REJ | _SREJ,
    Recovery.MULTI_SREJ: _REJ | _SREJ | _MULTI_SREJ,
}


@dataclass(frozen=True, slots=True)
class Parameters:
    """What a station can receive. One that is None was not given, and stays as it was."""

    full_duplex: bool | None = None
    recovery: Recovery | None = None
    modulo: int | None = None
    max_info_bytes: int | None = None
    window: int | None = None
    ack_timer_ms: int | None = None
    retries: int | None = None


def encode(parameters: Parameters) -> bytes:
    classes = functions = None
    if parameters.full_duplex is not None:
        classes = _BALANCED | (_FULL_DUPLEX if parameters.full_duplex else _HALF_DUPLEX)
    if parameters.recovery is not None:
        modulo = _MODULO_128 if parameters.modulo == 128 else _MODULO_8
        functions = _MANDATORY | _RECOVERY_BITS[parameters.recovery] | modulo
    fields = (
        (_CLASSES, 2, classes),
        (_FUNCTIONS, 3, functions),
        (_INFO_BITS, 2, parameters.max_info_bytes and 8 * parameters.max_info_bytes),
        (_WINDOW, 1, parameters.window),
        (_ACK_TIMER_MS, 2, parameters.ack_timer_ms),
        (_RETRIES, 1, parameters.retries),
    )
    group = b"".join(
        bytes([key, size]) + min(value, 256**size - 1).to_bytes(size)
        for key, size, value in fields
        if value is not None
    )
    return _GROUP + len(group).to_bytes(2) + group


def decode(info: bytes) -> Parameters:
    values = _values(info) if info else {}
    recovery = modulo = None
    if (functions := values.get(_FUNCTIONS)) is not None:
        recovery = Recovery.SREJ if functions & _SREJ else Recovery.REJ
        if functions & _MULTI_SREJ:
            recovery = Recovery.MULTI_SREJ
        modulo = 128 if functions & _MODULO_128 else 8
    return Parameters(
        full_duplex=bool(values[_CLASSES] & _FULL_DUPLEX) if _CLASSES in values else None,
        recovery=recovery,
        modulo=modulo,
        max_info_bytes=values[_INFO_BITS] // 8 if _INFO_BITS in values else None,
        window=values.get(_WINDOW),
        ack_timer_ms=values.get(_ACK_TIMER_MS),
        retries=values.get(_RETRIES),
    )


def _values(info: bytes) -> dict[int, int]:
    if len(info) < 4 or not info.startswith(_GROUP):
        raise FrameError("the XID frame does not begin with a group of parameters")
    at, end = 4, 4 + int.from_bytes(info[2:4])
    if end > len(info):
        raise FrameError(f"the XID frame announces {end - 4} bytes of parameters but has {len(info) - 4}")
    values = {}
    while at < end:
        if at + 2 > end or (following := at + 2 + info[at + 1]) > end:
            raise FrameError(f"XID parameter {info[at]} is cut short")
        if 1 <= info[at + 1] <= 4:
            values[info[at]] = int.from_bytes(info[at + 2 : following])
        at = following
    return values
