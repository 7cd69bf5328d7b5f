"""AX.25's HDLC framing: NRZI or plain NRZ of either polarity, with or without G3RUH scrambling."""

import numpy as np

from satcom.modem.arrays import Floats, Integers, Octets
from satcom.modem.compiled import kernel
from satcom.modem.deframers.found import Found
from satcom.modem.deframers.repair import likely_errors
from satcom.modem.dsp.buffers import Tape

# Two addresses and a control byte.
MIN_FRAME_BYTES = 15
MAX_FRAME_BYTES = 2200
_SHORTEST = (MIN_FRAME_BYTES + 2) * 8
_LONGEST = (MAX_FRAME_BYTES + 2) * 8 * 6 // 5
# A bit depends on this many earlier symbols, through the scrambler and NRZI.
_HISTORY = 18
_FLAG_BITS = 8
_MAX_FALSE_FLAGS = 2
# A spoilt closing flag leaves the frame's end this far, at most, before the next good one.
_SPOILT_TAIL = 4 * _FLAG_BITS
_NRZI, _NRZ, _INVERTED_NRZ = range(3)
# The squared mean of the symbols' sizes over their mean square: 1 when clean, 0.64 for noise.
# Sixteen bits of FCS alone would pass noise as a frame every few hours.
_MIN_CLARITY = 0.78
_GOOD_FCS_RESIDUE = 0xF0B8
_CRC_TABLE = np.arange(256)
for _ in range(8):
    _CRC_TABLE = _CRC_TABLE >> 1 ^ 0x8408 * (_CRC_TABLE & 1)
_AS_RECEIVED = np.zeros(1, np.int64)


class HdlcDeframer:
    longest_symbols = _LONGEST + 2 * _FLAG_BITS

    def __init__(self, *, scrambled: bool) -> None:
        self._scrambled = scrambled
        self._tape = Tape(np.zeros(_HISTORY, np.float32))
        self._received = np.zeros(1, np.int64)
        # For each line code: the ends of the last flag and the last preamble, and the flags between.
        self._flags = np.zeros((3, 3), np.int64)
        self._hopeful_ends = np.zeros(3, np.int64)
        self._last_frame_end = [-1] * 3
        self._frame = np.empty(self.longest_symbols // 8, np.uint8)

    def feed(self, soft: Floats) -> list[Found]:
        tape = self._tape
        room = 3 * (_MAX_FALSE_FLAGS + 2) * (len(soft) // _SHORTEST + 2)
        spans = np.empty((room, 4), np.int64)
        count = _find_spans(soft, tape.end, self._scrambled, self._received, self._flags, spans)
        tape.append(soft)
        count = _keep_hopeful_spans(
            tape.items, tape.start, self._scrambled, spans[:count], self._hopeful_ends, self._frame
        )
        frames = [frame for span in spans[:count].tolist() if (frame := self._read(*span))]
        tape.forget_before(max(tape.end - self.longest_symbols, int(self._flags[:, 1].min())) - _HISTORY)
        return frames

    def _read(self, code: int, start: int, end: int, after_preamble: int) -> Found | None:
        if start < self._last_frame_end[code]:
            return None
        soft = self._tape.between(start - _HISTORY, end)
        size = _decode(soft, self._scrambled, code, _AS_RECEIVED, _AS_RECEIVED, self._frame)
        announced = after_preamble or self._last_frame_end[code] == start
        # One line code's data is full of the others' flags, so a lone NRZ flag proves little.
        if size and not (announced or code == _NRZI or _is_addressed(self._frame)):
            return None
        repaired = not size
        if repaired and announced:
            size = _decode(soft, self._scrambled, code, *likely_errors(soft[_HISTORY:]), self._frame)
        if not size:
            return None
        self._last_frame_end[code] = end
        return Found(start, end, self._frame[:size].tobytes(), repaired)


def _is_addressed(frame: Octets) -> bool:
    return not (frame[:6] & 1).any() and not (frame[7:13] & 1).any()


@kernel
def _find_spans(
    soft: Floats, first: int, scrambled: bool, register: Integers, flags: Integers, spans: Integers
) -> int:
    """List what lies between flags: the line code, its start, its end and whether a preamble led it.

    An error can spoil a flag or forge one, so the span from the preamble is listed for a few flags more.
    """
    received = register[0]
    count = 0
    for index in range(len(soft)):
        received = received << 1 | int(soft[index] > 0)
        line = received ^ received >> 12 ^ received >> 17 if scrambled else received
        byte = line & 0xFF
        if (line ^ line >> 1) & 0xFF == 0x81:
            code = _NRZI
        elif byte == 0x7E:
            code = _NRZ
        elif byte == 0x81:
            code = _INVERTED_NRZ
        else:
            continue
        last, preamble, end = flags[code, 0], flags[code, 1], first + index + 1
        if end - last <= _FLAG_BITS:
            flags[code, 1], flags[code, 2] = end, 0
        else:
            for start in (last, preamble):
                if _SHORTEST <= end - _FLAG_BITS - start <= _LONGEST:
                    spans[count, 0], spans[count, 1], spans[count, 2] = code, start, end
                    spans[count, 3] = start == preamble
                    count += 1
                if not 0 < flags[code, 2] <= _MAX_FALSE_FLAGS:
                    break
            flags[code, 2] += 1
        flags[code, 0] = end
    register[0] = received
    return count


@kernel
def _keep_hopeful_spans(
    soft: Floats, origin: int, scrambled: bool, spans: Integers, hopeful_ends: Integers, frame: Octets
) -> int:
    """Drop noise, and the spans of a wrong line code, before they cost a call from Python."""
    kept = 0
    as_received = np.zeros(1, np.int64)
    for span in range(len(spans)):
        code, start, end = spans[span, 0], spans[span, 1], spans[span, 2]
        size = power = np.float32(0)
        for k in range(start - origin, end - origin):
            value = min(abs(soft[np.uint64(k)]), np.float32(1.5))
            size += value
            power += value * value
        if size * size <= _MIN_CLARITY * power * (end - start):
            continue
        symbols = soft[start - origin - _HISTORY : end - origin]
        if spans[span, 3] or _decode(symbols, scrambled, code, as_received, as_received, frame):
            hopeful_ends[code] = end
        elif start != hopeful_ends[code]:
            continue
        for column in range(4):
            spans[kept, column] = spans[span, column]
        kept += 1
    return kept


@kernel
def _decode(
    soft: Floats, scrambled: bool, code: int, suspects: Integers, guesses: Integers, frame: Octets
) -> int:
    """Try each guess, a mask over `suspects` to flip. Return the first good frame's size, or 0."""
    spread = 1 | 1 << 12 | 1 << 17 if scrambled else 1
    if code == _NRZI:
        spread ^= spread << 1
    # One wrong symbol spoils the bits that `spread` marks, and those same symbols make each bit.
    bits = np.full(len(soft) - _HISTORY, code != _NRZ, np.uint8)
    for delay in range(_HISTORY + 1):
        if spread >> delay & 1:
            for k in range(len(bits)):
                bits[k] ^= soft[np.uint64(k + _HISTORY - delay)] > 0
    flipped = 0
    for guess in guesses:
        for rank in range(len(suspects)):
            if (guess ^ flipped) >> rank & 1:
                for delay in range(min(_HISTORY + 1, len(bits) - suspects[rank])):
                    bits[suspects[rank] + delay] ^= spread >> delay & 1
        flipped = guess
        size = _unstuff(bits, frame)
        if size > 0:
            return size
    return 0


@kernel
def _unstuff(bits: Octets, frame: Octets) -> int:
    """Read up to a closing flag into `frame`. Return its size less the FCS, or 0 if it is bad."""
    recent = count = byte = 0
    for index in range(len(bits)):
        bit = int(bits[index])
        if recent & 0x1F != 0x1F:
            byte = byte >> 1 | bit << 7
            frame[np.uint64(count >> 3)] = byte
            count += 1
        elif recent & 0x20 and count > _SHORTEST:
            # The first six bits of the flag were taken for data.
            if bit or count % 8 != 6 or len(bits) - index > _SPOILT_TAIL:
                return 0
            crc = 0xFFFF
            for k in range(count // 8):
                crc = crc >> 8 ^ _CRC_TABLE[np.uint64((crc ^ frame[k]) & 0xFF)]
            return count // 8 - 2 if crc == _GOOD_FCS_RESIDUE else 0
        elif recent & 0x20:
            count = 0
        recent = recent << 1 | bit
    return 0
