"""Turns frames into the bits that go on the air, in each framing."""

import binascii
from collections.abc import Callable, Sequence

import numpy as np

from satcom.errors import InputError
from satcom.modem.arrays import Octets
from satcom.modem.deframers import ao40, hdlc
from satcom.modem.deframers.ax100 import CSP_HEADER_BYTES, SYNC_WORD
from satcom.modem.fec import convolutional, golay, reed_solomon
from satcom.modem.fec.sequences import randomise, scramble
from satcom.modem.signals import check_framing

_FLAG = np.array((0, 1, 1, 1, 1, 1, 1, 0), np.uint8)
_TAIL_BYTES = 4


def line_bits(frames: Sequence[bytes], framing: str, preamble_bytes: int = 32) -> Octets:
    """One transmission that holds `frames`, which come without FCS or parity."""
    check_framing(framing)
    least, most, build = _FRAMERS[framing]
    for frame in frames:
        if not least <= len(frame) <= most:
            sizes = f"{least} to {most}" if least < most else least
            raise InputError(f"a frame in {framing} holds {sizes} bytes, not {len(frame)}")
    return build(frames, preamble_bytes)


def hdlc_bits(frames: Sequence[bytes], preamble_bytes: int) -> Octets:
    """Flags, stuffed frames and their FCS, before any line code."""
    parts = [np.tile(_FLAG, preamble_bytes)]
    for frame in frames:
        bits = np.unpackbits(np.frombuffer(frame, np.uint8), bitorder="little")
        # binascii shifts the other way round, so it is given each byte mirrored.
        fcs = binascii.crc_hqx(np.packbits(bits).tobytes(), 0xFFFF) ^ 0xFFFF
        unstuffed = bits.tobytes() + _bits(fcs.to_bytes(2)).tobytes()
        parts += [np.frombuffer(unstuffed.replace(b"\1" * 5, b"\1" * 5 + b"\0"), np.uint8), _FLAG]
    return np.concatenate((*parts, np.tile(_FLAG, _TAIL_BYTES)))


def _nrzi(bits: Octets) -> Octets:
    """A zero changes the level and a one keeps it."""
    return np.bitwise_xor.accumulate(bits ^ 1)


def _bits(data: bytes) -> Octets:
    return np.unpackbits(np.frombuffer(data, np.uint8))


def _ax25(frames: Sequence[bytes], preamble_bytes: int) -> Octets:
    return _nrzi(hdlc_bits(frames, preamble_bytes))


def _ax25_g3ruh(frames: Sequence[bytes], preamble_bytes: int) -> Octets:
    return scramble(_ax25(frames, preamble_bytes))


def _ax100_asm(frames: Sequence[bytes], preamble_bytes: int) -> Octets:
    sent = b"\xaa" * preamble_bytes
    for frame in frames:
        codeword = np.frombuffer(reed_solomon.encode(frame), np.uint8)
        sent += SYNC_WORD + np.packbits(golay.codewords()[len(codeword)]).tobytes()
        sent += randomise(codeword).tobytes()
    return _bits(sent + b"\xaa" * _TAIL_BYTES)


def _ax100_rs(frames: Sequence[bytes], preamble_bytes: int) -> Octets:
    codewords = map(reed_solomon.encode, frames)
    sent = b"".join(SYNC_WORD + bytes([len(codeword) + 1]) + codeword for codeword in codewords)
    return scramble(_bits(b"\x7e" * preamble_bytes + sent + b"\x7e" * _TAIL_BYTES))


def _ao40(frames: Sequence[bytes], preamble_bytes: int) -> Octets:
    parts = [np.zeros(8 * preamble_bytes, np.uint8)]
    for frame in frames:
        halves = [np.frombuffer(reed_solomon.encode(frame[half::2]), np.uint8) for half in (0, 1)]
        block = np.zeros(ao40.BLOCK_SYMBOLS, np.uint8)
        block[:: ao40.SYNC_SPACING] = ao40.SYNC_BITS
        block[ao40.PLACES] = convolutional.encode(np.unpackbits(randomise(np.column_stack(halves).ravel())))
        parts.append(block)
    return _nrzi(np.concatenate((*parts, np.zeros(8 * _TAIL_BYTES, np.uint8))))


_FRAMERS: dict[str, tuple[int, int, Callable[[Sequence[bytes], int], Octets]]] = {
    "ax25": (hdlc.MIN_FRAME_BYTES, hdlc.MAX_FRAME_BYTES, _ax25),
    "ax25-g3ruh": (hdlc.MIN_FRAME_BYTES, hdlc.MAX_FRAME_BYTES, _ax25_g3ruh),
    "ax100-asm": (CSP_HEADER_BYTES, reed_solomon.MAX_DATA_BYTES, _ax100_asm),
    "ax100-rs": (CSP_HEADER_BYTES, reed_solomon.MAX_DATA_BYTES - 1, _ax100_rs),
    "ao40": (ao40.DATA_BYTES, ao40.DATA_BYTES, _ao40),
}
