"""Talks to rotator controllers. To add one, write a class like these and name it in `open_driver`."""

import time
from typing import Protocol

from satcom.emulator.rotator import SimulatedRotator
from satcom.protocols import rotators
from satcom.protocols.rotators import Position
from workers.station.devices.hamlib import Hamlib
from workers.station.devices.ports import Port, SerialPort
from workers.station.specs import RotatorSpec

_TIMEOUT_S = 2.0


class Driver(Protocol):
    """Each method raises `OSError` or `InputError`. No elevation means a rotator that has none."""

    def position(self) -> Position: ...
    def turn_to(self, azimuth_deg: float, elevation_deg: float | None) -> None: ...
    def stop(self) -> None: ...
    def close(self) -> None: ...


class SerialDriver:
    def __init__(self, port: Port, dialect: rotators.Dialect) -> None:
        self._port, self._dialect = port, dialect

    def position(self) -> Position:
        """What the controller said to the last order is still waiting, so a refusal of that shows here."""
        self._port.write(rotators.query_command(self._dialect))
        received, deadline = b"", time.monotonic() + _TIMEOUT_S
        while time.monotonic() < deadline and len(received) < 1000:
            if position := rotators.read_position(received := received + self._port.read()):
                return position
        heard = f"; it sent only {received[:30]!r}" if received.strip() else ""
        raise OSError(
            f"{self._port.name} gave no position{heard}; check the power, the cable and the baud rate"
        )

    def turn_to(self, azimuth_deg: float, elevation_deg: float | None) -> None:
        self._port.write(rotators.set_command(self._dialect, azimuth_deg, elevation_deg))

    def stop(self) -> None:
        self._port.write(rotators.stop_command(self._dialect))

    def close(self) -> None:
        self._port.close()


class RotctldDriver:
    def __init__(self, host: str, port: int) -> None:
        self._daemon = Hamlib("rotctld", host, port)

    def position(self) -> Position:
        azimuth_deg, elevation_deg = self._daemon.ask("p", 2)
        return azimuth_deg, elevation_deg

    def turn_to(self, azimuth_deg: float, elevation_deg: float | None) -> None:
        self._daemon.tell(f"P {azimuth_deg:.2f} {elevation_deg or 0:.2f}")

    def stop(self) -> None:
        self._daemon.tell("S")

    def close(self) -> None:
        self._daemon.close()


class SimulatedPort:
    name = "the simulated rotator"

    def __init__(self, spec: RotatorSpec) -> None:
        self._rotator, self._replies = SimulatedRotator(spec.rotator, time.monotonic()), b""

    def read(self) -> bytes:
        replies, self._replies = self._replies, b""
        return replies

    def write(self, data: bytes) -> None:
        self._replies += self._rotator.feed(data, time.monotonic())

    def close(self) -> None:
        self._replies = b""


def open_driver(spec: RotatorSpec) -> Driver:
    if spec.protocol == "rotctld":
        return RotctldDriver(spec.host, spec.port)
    if spec.protocol == "simulated":
        return SerialDriver(SimulatedPort(spec), "gs232b")
    return SerialDriver(SerialPort(spec.device or "", spec.baud), spec.protocol)
