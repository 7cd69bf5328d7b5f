"""The line protocol of Hamlib's rotctld and rigctld."""

import math
import threading
import time

from workers.station.devices.ports import TcpPort

_TIMEOUT_S = 3.0
_CAUSES = {
    -1: "a value that it cannot take",
    -4: "not implemented",
    -5: "the hardware timed out",
    -6: "an I/O error",
    -9: "rejected",
    -11: "not available",
}


class Refused(OSError):
    """The daemon is there, and said no."""


class Hamlib:
    """An unknown command gets no reply at all, so every wait is timed. Threads may share it."""

    def __init__(self, daemon: str, host: str, port: int) -> None:
        self._port, self._lock = TcpPort(daemon, host, port), threading.Lock()
        self.name = self._port.name

    def tell(self, command: str) -> None:
        if (reply := self._exchange(command, 1)) != ["RPRT 0"]:
            raise OSError(f"{self.name} answered {reply[0][:40]!r} to {command!r}")

    def ask(self, command: str, count: int = 1) -> list[float]:
        lines = self._exchange(command, count)
        try:
            if all(map(math.isfinite, numbers := [float(line.replace(",", ".")) for line in lines])):
                return numbers
        except ValueError:
            pass
        raise OSError(f"{self.name} answered {' '.join(lines)[:40]!r} to {command!r}")

    def close(self) -> None:
        self._port.close()

    def _exchange(self, command: str, count: int) -> list[str]:
        with self._lock:
            self._port.write(f"{command}\n".encode())
            received, deadline = b"", time.monotonic() + _TIMEOUT_S
            while received.count(b"\n") < (1 if received.startswith(b"RPRT") else count):
                if time.monotonic() > deadline or len(received) > 4096:
                    # A late reply would be taken for that of the next command.
                    self.close()
                    raise OSError(f"{self.name} did not answer {command!r}")
                received += self._port.read()
        lines = received.decode(errors="replace").split("\n")[:-1]
        if lines[0].startswith("RPRT -") and lines[0][6:].isdecimal():
            raise Refused(f"{self.name} refused {command!r}: {_CAUSES.get(int(lines[0][5:]), lines[0])}")
        return lines[:count]
