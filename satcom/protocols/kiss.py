"""KISS, the byte-stream framing between a host and its modem."""

from dataclasses import dataclass

from satcom.errors import InputError

# gr-satellites and SatNOGS put the time, in Unix milliseconds, in a frame of this type before the data.
TIME_STAMP = 9
DATA = 0

_END = b"\xc0"
_ESCAPE = b"\xdb"
_ESCAPED_END = b"\xdb\xdc"
_ESCAPED_ESCAPE = b"\xdb\xdd"


class KissError(InputError):
    """A frame that KISS cannot carry."""


@dataclass(frozen=True, slots=True)
class KissFrame:
    port: int
    command: int
    data: bytes


def encode(data: bytes, port: int = 0, command: int = DATA) -> bytes:
    if not (0 <= port <= 15 and 0 <= command <= 15):
        raise KissError(f"a KISS port and command run from 0 to 15, not {port} and {command}")
    body = bytes([port << 4 | command]) + data
    return _END + body.replace(_ESCAPE, _ESCAPED_ESCAPE).replace(_END, _ESCAPED_END) + _END


class KissDecoder:
    """Splits a stream, in pieces of any size, into frames.

    A stream outlives its errors: a frame with a bad escape or more than `max_bytes` of data is counted in
    `discarded`, and so is what comes before the first delimiter, which is the tail of a frame or a banner.
    """

    def __init__(self, max_bytes: int = 4096) -> None:
        self.max_bytes = max_bytes
        self.discarded = 0
        self._escaped = bytearray()
        self._spoilt = False
        self._synchronised = False

    @property
    def mid_frame(self) -> bool:
        """Whether a stream that ended here would have been cut short."""
        return self._spoilt or bool(self._escaped)

    def feed(self, data: bytes) -> list[KissFrame]:
        *closed, rest = data.split(_END)
        frames = []
        for piece in closed:
            self._gather(piece)
            if frame := self._close():
                frames.append(frame)
        self._gather(rest)
        return frames

    def _gather(self, piece: bytes) -> None:
        if not piece or self._spoilt:
            return
        if self._synchronised and len(self._escaped) + len(piece) <= 2 * (self.max_bytes + 1):
            self._escaped += piece
        else:
            self._spoilt = True
            self._escaped.clear()

    def _close(self) -> KissFrame | None:
        escaped, spoilt = bytes(self._escaped), self._spoilt
        self._escaped.clear()
        self._spoilt = False
        self._synchronised = True
        if not (escaped or spoilt):
            return None
        body = escaped.replace(_ESCAPED_END, _END).replace(_ESCAPED_ESCAPE, _ESCAPE)
        bad_escape = len(escaped) - len(body) != escaped.count(_ESCAPE)
        if spoilt or bad_escape or len(body) > self.max_bytes + 1:
            self.discarded += 1
            return None
        return KissFrame(body[0] >> 4, body[0] & 15, body[1:])


def encode_timed(frame: bytes, time_s: float) -> bytes:
    """A frame as a KISS file holds it."""
    return encode(max(0, round(time_s * 1000)).to_bytes(8), command=TIME_STAMP) + encode(frame)
