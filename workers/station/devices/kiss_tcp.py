"""A modem that speaks KISS over TCP."""

import socket
import time
from contextlib import suppress

from satcom.protocols import kiss
from satcom.protocols.station_messages import MAX_FRAME_BYTES
from workers.station.config import Endpoint, ModemSpec
from workers.station.controller import Hearing
from workers.station.devices.device import Device, Post
from workers.station.keepalive import KEEPALIVE


class KissTcp(Device):
    def __init__(self, name: str, spec: ModemSpec, endpoint: Endpoint, post: Post) -> None:
        super().__init__(name, post)
        self._spec, self._address = spec, (endpoint.host, endpoint.port)
        self._socket: socket.socket | None = None

    @property
    def can_transmit(self) -> bool:
        return self._spec.transmit and self._socket is not None

    def transmit(self, frames: list[bytes]) -> None:
        try:
            if connection := self._socket:
                connection.sendall(b"".join(map(kiss.encode, frames)))
        except OSError:
            self.reopen()

    def reopen(self) -> None:
        with suppress(OSError):
            if connection := self._socket:
                connection.shutdown(socket.SHUT_RDWR)

    def work(self) -> None:
        try:
            with socket.create_connection(self._address, timeout=5) as connection:
                connection.settimeout(0.5)
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
                for option, value in KEEPALIVE.items():
                    connection.setsockopt(socket.IPPROTO_TCP, option, value)
                self._socket = connection
                self.report(None)
                self._listen(connection)
        except OSError as error:
            raise OSError(
                f"the modem at {self._address[0]}:{self._address[1]}: {error.strerror or error}"
            ) from error
        finally:
            self._socket = None

    def _listen(self, connection: socket.socket) -> None:
        decoder = kiss.KissDecoder(max_bytes=MAX_FRAME_BYTES)
        while not self.stopping.is_set():
            try:
                data = connection.recv(65536)
            except TimeoutError as error:
                # A failed keepalive has an error number; a mere pause has none.
                if error.errno:
                    raise
                continue
            if not data:
                raise OSError("the connection was closed")
            for frame in decoder.feed(data):
                if frame.command == 0 and frame.data:
                    self.post(Hearing(frame.data, time.time(), self.name, self._spec.satellite))
