"""How long a frame occupies the channel."""

from binascii import crc_hqx
from functools import lru_cache

_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
# Two flags, two addresses, an extended control field, the PID and the FCS.
_OVERHEAD_BYTES = 21
# Random data gains one stuffed bit in 62.
_TYPICAL_STUFFING = 63 / 62


@lru_cache(maxsize=256)
def frame_bits(frame: bytes) -> int:
    """The bits on the air, with both flags, the FCS and bit stuffing."""
    # Bytes go out low bit first. Mirrored, they are in that order, and the FCS is the unreflected CRC.
    mirrored = frame.translate(_MIRRORED)
    bits = int.from_bytes(mirrored) << 16 | crc_hqx(mirrored, 0xFFFF) ^ 0xFFFF
    return 8 * (len(frame) + 4) + f"{bits:b}".count("11111")


def typical_bits(info_bytes: int) -> float:
    """An estimate for an I frame that is not yet written."""
    return 8 * (info_bytes + _OVERHEAD_BYTES) * _TYPICAL_STUFFING
