"""The host's side of an emulated KISS modem: a TCP port, or a pseudo-terminal."""

import asyncio
import os
import socket
import tty
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import cast

from groundseg.launcher.ports import listen
from satcom.errors import InputError
from satcom.protocols import kiss

MAX_CLIENTS = 64
MAX_UNREAD_BYTES = 64 * 1024
_PTY_POLL_S = 0.05


class Uplink:
    """Turns one host's bytes into the frames that it wants transmitted."""

    def __init__(self, transmit: Callable[[list[bytes]], None], max_frame_bytes: int) -> None:
        self._transmit, self._decoder = transmit, kiss.KissDecoder(max_frame_bytes)

    def feed(self, data: bytes) -> None:
        frames = [one.data for one in self._decoder.feed(data) if one.command == kiss.DATA and one.data]
        if frames:
            self._transmit(frames)


class TcpModem:
    """Every client may transmit, and each is given all that the modem hears."""

    def __init__(self, host: str, port: int, uplink: Callable[[], Uplink]) -> None:
        self._listener = listen(host, port)
        self.port: int = self._listener.getsockname()[1]
        self._uplink = uplink
        self._clients: set[asyncio.Transport] = set()
        self._server: asyncio.Server | None = None

    async def start(self) -> None:
        self._server = await asyncio.get_running_loop().create_server(
            lambda: _Client(self._clients, self._uplink()), sock=self._listener
        )

    @property
    def has_clients(self) -> bool:
        return bool(self._clients)

    def deliver(self, frame: bytes) -> None:
        self.write(kiss.encode(frame))

    def write(self, data: bytes) -> None:
        for client in self._clients:
            # A client that does not read misses whole frames, and holds up nobody.
            if not client.is_closing() and client.get_write_buffer_size() < MAX_UNREAD_BYTES:
                client.write(data)

    def close(self) -> None:
        (self._server or self._listener).close()
        for client in self._clients:
            client.abort()


class _Client(asyncio.Protocol):
    def __init__(self, clients: set[asyncio.Transport], uplink: Uplink) -> None:
        self._clients, self._uplink = clients, uplink

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        if len(self._clients) >= MAX_CLIENTS:
            self._transport.abort()
            return
        connection = transport.get_extra_info("socket")
        with suppress(OSError):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, MAX_UNREAD_BYTES)
        self._clients.add(self._transport)

    def data_received(self, data: bytes) -> None:
        self._uplink.feed(data)

    def eof_received(self) -> None:
        # A polite close would wait for ever on a client that has also stopped reading.
        self._transport.abort()

    def connection_lost(self, error: Exception | None) -> None:
        self._clients.discard(self._transport)


class PtyModem:
    """A serial modem. What it hears while no program has the device open is not kept for the next one."""

    def __init__(self, link: Path | None, uplink: Callable[[], Uplink]) -> None:
        self._master, slave = os.openpty()
        self.device = os.ttyname(slave)
        tty.setraw(slave)
        os.close(slave)
        os.set_blocking(self._master, False)
        self.link = link
        self._new_uplink = uplink
        self._uplink: Uplink | None = None
        self._unwritten = bytearray()
        self._timer: asyncio.TimerHandle | None = None
        self._loop = asyncio.get_running_loop()
        if link:
            self._make_link(link)

    async def start(self) -> None:
        self._read()

    def deliver(self, frame: bytes) -> None:
        if self._uplink is None:
            self._read()
        if self._uplink and len(self._unwritten) < MAX_UNREAD_BYTES:
            self._unwritten += kiss.encode(frame)
            self._loop.add_writer(self._master, self._write)

    def close(self) -> None:
        self._detach()
        os.close(self._master)
        with suppress(OSError):
            if self.link and str(self.link.readlink()) == self.device:
                self.link.unlink()

    def _make_link(self, link: Path) -> None:
        try:
            # An emulator that was killed leaves its link behind. Anything else there is the user's.
            if link.is_symlink() and link.readlink().parent == Path(self.device).parent:
                target = link.readlink()
                if str(target) == self.device or not target.exists() or _made_after(target, link):
                    link.unlink()
            link.symlink_to(self.device)
        except OSError as error:
            os.close(self._master)
            raise InputError(f"cannot link to the pty: {error.strerror}", source=str(link)) from None

    def _read(self) -> None:
        try:
            data = os.read(self._master, 4096)
            opened = bool(data)
        except BlockingIOError:
            data, opened = b"", True
        except OSError:
            data, opened = b"", False
        if not opened:
            # A pty that nobody has open is always readable, and gives no sign when somebody opens it.
            self._detach()
            self._timer = self._loop.call_later(_PTY_POLL_S, self._read)
            return
        if self._uplink is None:
            self._detach()
            self._uplink = self._new_uplink()
            self._loop.add_reader(self._master, self._read)
        self._uplink.feed(data)

    def _write(self) -> None:
        with suppress(OSError):
            del self._unwritten[: os.write(self._master, self._unwritten)]
        if not self._unwritten:
            self._loop.remove_writer(self._master)

    def _detach(self) -> None:
        self._loop.remove_reader(self._master)
        self._loop.remove_writer(self._master)
        self._unwritten.clear()
        self._uplink = None
        if self._timer:
            self._timer.cancel()


def _made_after(device: Path, link: Path) -> bool:
    """Whether the link's pty is gone, and its number has since been given to another."""
    return device.stat().st_ctime > link.lstat().st_mtime
