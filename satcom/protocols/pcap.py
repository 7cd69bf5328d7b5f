"""AX.25 traffic as a pcap file for Wireshark: `header()`, then one `record()` for each frame."""

import struct

from satcom.errors import InputError

_MAGIC_MICROSECONDS = 0xA1B2C3D4
_LINKTYPE_AX25 = 3
_SNAPSHOT_BYTES = 65535


class PcapError(InputError):
    """A frame that a pcap file cannot hold."""


def header() -> bytes:
    return struct.pack("<IHHiIII", _MAGIC_MICROSECONDS, 2, 4, 0, 0, _SNAPSHOT_BYTES, _LINKTYPE_AX25)


def record(time_s: float, frame: bytes) -> bytes:
    """One frame, without flags or FCS, heard at a Unix time."""
    if not 0 <= time_s <= 0xFFFFFFFF:
        raise PcapError(f"a pcap file holds times from 1970 to 2106, not Unix time {time_s}")
    if len(frame) > _SNAPSHOT_BYTES:
        raise PcapError(f"a pcap record holds at most {_SNAPSHOT_BYTES} bytes, not {len(frame)}")
    seconds, microseconds = divmod(round(time_s * 1e6), 1_000_000)
    return struct.pack("<IIII", seconds, microseconds, len(frame), len(frame)) + frame
