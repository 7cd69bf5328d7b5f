"""A TNC that speaks KISS, over TCP or a serial line."""

import time
from contextlib import closing, suppress

from satcom.protocols import kiss
from satcom.protocols.station_messages import MAX_FRAME_BYTES, SatellitePlan
from workers.station.controller import Hearing
from workers.station.devices.device import Context, Modem
from workers.station.devices.ports import Port, SerialPort, TcpPort
from workers.station.specs import ModemSpec


class KissModem(Modem):
    def __init__(self, name: str, spec: ModemSpec, context: Context) -> None:
        super().__init__(name, spec, context)
        self._port: Port | None = None

    @property
    def can_transmit(self) -> bool:
        return self.spec.transmit and self._port is not None

    def transmit(self, frames: list[bytes], satellite: SatellitePlan) -> None:
        try:
            if port := self._port:
                port.write(b"".join(map(kiss.encode, frames)))
        except OSError:
            self.reopen()

    def check(self) -> str:
        with closing(self._open()) as port:
            return f"{port.name} is open"

    def work(self) -> None:
        decoder = kiss.KissDecoder(max_bytes=MAX_FRAME_BYTES)
        with closing(self._open()) as port:
            try:
                self._port = port
                self.report(None)
                while self.going:
                    for frame in decoder.feed(port.read()):
                        if frame.command == kiss.DATA and frame.data:
                            self.context.post(
                                Hearing(frame.data, time.time(), self.name, self.spec.satellite)
                            )
            finally:
                self._port = None

    def _open(self) -> Port:
        if tcp := self.spec.kiss_tcp:
            return TcpPort("the modem", tcp.host, tcp.port)
        serial = self.spec.kiss_serial
        assert serial is not None
        port = SerialPort(serial.device, serial.baud)
        for line in serial.setup:
            with suppress(OSError):
                port.write(f"{line}\r".encode())
            self.stopping.wait(0.5)
        return port
