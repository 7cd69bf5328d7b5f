"""A rotator that turns at its true speeds, behind a GS-232B controller."""

import re
from math import copysign

from satcom.orbit.rotator import Rotator


class SimulatedRotator:
    """Bytes and the time go in. While `jammed` it answers but does not move."""

    def __init__(self, rotator: Rotator, now: float) -> None:
        self._axes, self._now, self._line = (rotator.azimuth, rotator.elevation), now, b""
        self._position = [float(axis.clip(0)) for axis in self._axes]
        self._target = list(self._position)
        self.jammed = False

    def position(self, now: float) -> tuple[float, float]:
        for index, axis in enumerate(self._axes):
            left_deg = 0 if self.jammed else self._target[index] - self._position[index]
            self._position[index] += copysign(
                min(abs(left_deg), axis.rate_deg_s * (now - self._now)), left_deg
            )
        self._now = now
        return self._position[0], self._position[1]

    def feed(self, data: bytes, now: float) -> bytes:
        *commands, self._line = (self._line + data).split(b"\r")
        return b"".join(self._obey(command.strip(), now) for command in commands)

    def _obey(self, command: bytes, now: float) -> bytes:
        position = self.position(now)
        if command == b"C2":
            return b"AZ=%03d  EL=%03d\r\n" % (round(position[0]), round(position[1]))
        found = re.fullmatch(rb"[WM](\d{3})(?: (\d{3}))?", command)
        wanted = [float(found[1]), float(found[2] or self._target[1])] if found else list(position)
        if not (found or command == b"S") or any(
            axis.clip(one) != one for axis, one in zip(self._axes, wanted, strict=True)
        ):
            return b"?>\r\n"
        self._target = wanted
        return b"\r"
