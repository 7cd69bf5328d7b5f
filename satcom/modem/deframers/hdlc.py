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


class HdlcDeframer:
    longest_symbols = _LONGEST + 2 * _FLAG_BITS

    def __init__(self, *, scrambled: bool) -> None:
        self._scrambled = scrambled
        self._tape = Tape(np.zeros(_HISTORY, np.float32))
        self._received = np.zeros(1, np.int64)
        # For each line code: the ends of the last flag and the last preamble, and the flags between.
        self._flags = np.zeros((3, 3), np.int64)
        self._last_frame_end = [-1] * 3
        self._frame = np.empty(self.longest_symbols // 8, np.uint8)

    def feed(self, soft: Floats) -> list[Found]:
        tape = self._tape
        room = 3 * (_MAX_FALSE_FLAGS + 2) * (len(soft) // _SHORTEST + 2)
        spans = np.empty((room, 4), np.int64)
        count = _find_spans(soft, tape.end, self._scrambled, self._received, self._flags, spans)
        tape.append(soft)
        count = _keep_clear_spans(tape.items, tape.start, spans, count)
        frames = [frame for span in spans[:count].tolist() if (frame := self._read(*span))]
        tape.forget_before(max(tape.end - self.longest_symbols, int(self._flags[:, 1].min())) - _HISTORY)
        return frames

    def _read(self, code: int, start: int, end: int, after_preamble: int) -> Found | None:
        if start < self._last_frame_end[code]:
            return None
        soft = self._tape.between(start - _HISTORY, end)
        levels = (soft > 0).view(np.uint8)
        size = _unstuff(levels, self._scrambled, code, self._frame)
        announced = after_preamble or self._last_frame_end[code] == start
        # One line code's data is full of the others' flags, so a lone NRZ flag proves little.
        if size and not (announced or code == _NRZI or _is_addressed(self._frame)):
            return None
        repaired = not size
        if repaired and not (announced and (size := self._repair(soft, levels, code))):
            return None
        self._last_frame_end[code] = end
        return Found(start, end, self._frame[:size].tobytes(), repaired)

    def _repair(self, soft: Floats, levels: Octets, code: int) -> int:
        for errors in likely_errors(soft[_HISTORY:]):
            guess = levels.copy()
            for error in errors:
                guess[_HISTORY + error] ^= 1
            if size := _unstuff(guess, self._scrambled, code, self._frame):
                return size
        return 0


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
def _keep_clear_spans(soft: Floats, origin: int, spans: Integers, count: int) -> int:
    """Drop noise, and the spans of a wrong line code, before they cost a call from Python."""
    kept = 0
    for span in range(count):
        start, length = np.uint64(spans[span, 1] - origin), spans[span, 2] - spans[span, 1]
        size = power = np.float32(0)
        for k in range(length):
            value = min(abs(soft[start + np.uint64(k)]), np.float32(1.5))
            size += value
            power += value * value
        if size * size > _MIN_CLARITY * power * length:
            for column in range(4):
                spans[kept, column] = spans[span, column]
            kept += 1
    return kept


@kernel
def _unstuff(levels: Octets, scrambled: bool, code: int, frame: Octets) -> int:
    """Decode `levels`, up to a closing flag, into `frame`. Return its size less the FCS, or 0 if bad."""
    received = ones = bits = byte = 0
    crc = crc_of_bytes = 0xFFFF
    for index in range(len(levels)):
        received = received << 1 | int(levels[index])
        if index < _HISTORY:
            continue
        line = received ^ received >> 12 ^ received >> 17 if scrambled else received
        bit = (line if code == _NRZ else ~line if code == _INVERTED_NRZ else ~(line ^ line >> 1)) & 1
        if ones < 5:
            crc = crc >> 1 ^ 0x8408 * ((crc ^ bit) & 1)
            byte = byte >> 1 | bit << 7
            frame[bits >> 3] = byte
            bits += 1
            if bits % 8 == 0:
                crc_of_bytes = crc
        elif ones > 5 and bits > _SHORTEST:
            # The first six bits of the flag were taken for data.
            closed = not bit and bits % 8 == 6 and len(levels) - index <= _SPOILT_TAIL
            return bits // 8 - 2 if closed and crc_of_bytes == _GOOD_FCS_RESIDUE else 0
        elif ones > 5:
            bits, crc = 0, 0xFFFF
        ones = (ones + 1) * bit
    return 0
