"""A station's callsign and SSID, as text and as the seven bytes of an address field."""

import re
from dataclasses import dataclass
from functools import lru_cache

from satcom.errors import InputError

ADDRESS_BYTES = 7

_TEXT = re.compile(r"([A-Z0-9]{1,6})(?:-([0-9]{1,2}))?", re.ASCII | re.IGNORECASE)
# Some satellites pad with zeros. Other control characters must not reach a terminal or a database.
_UNSHIFT = bytes(
    32 if code == 0 else code if 32 <= code < 127 else 63 for code in (b >> 1 for b in range(256))
)
_RESERVED_BITS = 0x60


class FrameError(InputError):
    """An AX.25 frame or address that cannot be read or written."""


@dataclass(frozen=True, slots=True)
class Address:
    """One heard on the air may have any printable callsign, or none. `parse` accepts only proper ones."""

    callsign: str
    ssid: int = 0

    @classmethod
    def parse(cls, text: str) -> "Address":
        match = _TEXT.fullmatch(text.strip())
        if not match or int(match[2] or 0) > 15:
            raise FrameError(
                f"{text[:40]!r} is not an AX.25 address: write 1 to 6 letters and digits, "
                "then optionally an SSID from 0 to 15, as in CS5CEP-1"
            )
        return cls(match[1].upper(), int(match[2] or 0))

    def __str__(self) -> str:
        return f"{self.callsign}-{self.ssid}" if self.ssid else self.callsign


@lru_cache(maxsize=1024)
def decode_address(field: bytes) -> Address:
    return Address(field[:6].translate(_UNSHIFT).decode().rstrip(), field[6] >> 1 & 15)


@lru_cache(maxsize=1024)
def encode_address(address: Address, high_bit: bool, last: bool) -> bytes:
    """The high bit means command or response in the first two addresses, and repeated in the others."""
    callsign = address.callsign
    if len(callsign) > 6 or not (callsign.isascii() and callsign.isprintable()):
        raise FrameError(f"an AX.25 callsign is at most 6 ASCII characters, not {callsign[:40]!r}")
    if not 0 <= address.ssid <= 15:
        raise FrameError(f"an AX.25 SSID runs from 0 to 15, not {address.ssid}")
    shifted = [code << 1 for code in callsign.ljust(6).encode()]
    return bytes([*shifted, high_bit << 7 | _RESERVED_BITS | address.ssid << 1 | last])
