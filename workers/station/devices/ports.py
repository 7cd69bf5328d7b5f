"""Where a device's bytes come from: a TCP port, a serial line or a command. Errors name the place."""

import os
import select
import signal
import socket
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Protocol

import serial

from workers.station.keepalive import KEEPALIVE

WAIT_S = 0.2
_READ_BYTES = 1 << 18


class Port(Protocol):
    name: str

    def read(self) -> bytes:
        """What has come, or nothing after `WAIT_S`. Raises `OSError` once the other end is gone."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        number = getattr(error, "errno", None)
        cause = os.strerror(number) if isinstance(number, int) and number > 0 else error
        advice = (
            "; add the station's user to the group that owns it"
            if number == 13 and name.startswith("/dev")
            else ""
        )
        raise OSError(f"{name}: {cause}{advice}") from error


class TcpPort:
    def __init__(self, what: str, host: str, port: int) -> None:
        self.name = f"{what} at {host}:{port}"
        with _naming(self.name):
            self._socket = socket.create_connection((host, port), timeout=3)
            self._socket.settimeout(0.5)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            for option, value in KEEPALIVE.items():
                self._socket.setsockopt(socket.IPPROTO_TCP, option, value)

    def read(self) -> bytes:
        with _naming(self.name):
            if not select.select([self._socket], [], [], WAIT_S)[0]:
                return b""
            if data := self._socket.recv(_READ_BYTES):
                return data
            raise OSError("the connection was closed")

    def write(self, data: bytes) -> None:
        with _naming(self.name):
            self._socket.sendall(data)

    def close(self) -> None:
        self._socket.close()


class SerialPort:
    def __init__(self, device: str, baud: int) -> None:
        self.name = device
        with _naming(device):
            self._line = serial.serial_for_url(device, baud, timeout=WAIT_S, write_timeout=2, exclusive=True)

    def read(self) -> bytes:
        with _naming(self.name):
            return self._line.read(max(1, self._line.in_waiting))

    def write(self, data: bytes) -> None:
        with _naming(self.name):
            self._line.write(data)

    def close(self) -> None:
        with suppress(OSError):
            self._line.close()


class CommandPort:
    """A command's output. It has a process group of its own, so that a pipeline ends whole."""

    def __init__(self, words: Sequence[str], folder: Path) -> None:
        self.name = words[0]
        self._complaints = tempfile.TemporaryFile()  # noqa: SIM115  (it lives as long as the port)
        with _naming(self.name):
            self._process = subprocess.Popen(
                words,
                0,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=self._complaints,
                cwd=folder,
                process_group=0,
            )

    def read(self) -> bytes:
        output = self._process.stdout
        assert output is not None
        if not select.select([output], [], [], WAIT_S)[0]:
            return b""
        if data := output.read(_READ_BYTES):
            return bytes(data)
        raise OSError(f"{self.name} has ended{_last_words(self._complaints)}")

    def write(self, data: bytes) -> None:
        raise OSError(f"{self.name} takes no input")

    def close(self) -> None:
        end_group(self._process)
        self._complaints.close()


def end_group(process: "subprocess.Popen[bytes]") -> None:
    """SDR programs want a moment to let go of the dongle."""
    for pipe in filter(None, (process.stdin, process.stdout, process.stderr)):
        with suppress(OSError):
            pipe.close()
    for number in (signal.SIGTERM, signal.SIGKILL):
        with suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(process.pid, number)
            process.wait(1)


def run_command(
    words: Sequence[str], folder: Path, timeout_s: float, data: bytes = b"", **variables: str
) -> None:
    """Raises `OSError` if it fails or overruns."""
    with tempfile.TemporaryFile() as said:
        with _naming(words[0]):
            process = subprocess.Popen(
                words,
                stdin=subprocess.PIPE,
                stdout=said,
                stderr=said,
                cwd=folder,
                env=os.environ | variables,
                process_group=0,
            )
        try:
            process.communicate(data, timeout_s)
        except subprocess.TimeoutExpired:
            end_group(process)
            raise OSError(f"{words[0]} was stopped after {timeout_s:.0f} s") from None
        if process.returncode:
            raise OSError(f"{words[0]} failed with the status {process.returncode}{_last_words(said)}")


def _last_words(log: IO[bytes]) -> str:
    log.seek(max(0, log.tell() - 300))
    last = log.read().decode(errors="replace").strip().rpartition("\n")[2]
    return f": {last}" if last else ""


def filled(words: Sequence[str], **values: float) -> list[str]:
    """Only numbers are put into a command, so nothing from the Core can add to it."""
    result = list(words)
    for name, value in values.items():
        result = [word.replace(f"{{{name}}}", f"{value:.0f}") for word in result]
    return result
