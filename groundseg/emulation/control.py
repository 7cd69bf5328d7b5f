"""Where injections come in: a loopback port, and the terminal."""

import asyncio
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress

from groundseg.cli.output import printable
from groundseg.launcher.ports import listen

MAX_LINE_BYTES = 8192

Answer = Callable[[str], str]


class ControlPort:
    def __init__(self, port: int, answer: Answer) -> None:
        self._listener = listen("127.0.0.1", port)
        self.port: int = self._listener.getsockname()[1]
        self._answer = answer
        self._server: asyncio.Server | None = None

    async def start(self) -> None:
        self._server = await asyncio.start_server(self._serve, sock=self._listener, limit=MAX_LINE_BYTES)

    def close(self) -> None:
        (self._server or self._listener).close()

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(ConnectionError, asyncio.CancelledError):
            while reply := await self._reply(reader, writer):
                writer.write(f"{reply}\n".encode())
                await writer.drain()
                # Lines that are already buffered would otherwise keep the radio waiting.
                await asyncio.sleep(0)
        writer.close()

    async def _reply(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> str | None:
        try:
            line = (await reader.readline()).decode(errors="replace")
        except ValueError:
            writer.write(f"error: a line is at most {MAX_LINE_BYTES} bytes\n".encode())
            return None
        # Any web page can make a browser post lines to a loopback port.
        if line.rstrip().endswith(("HTTP/1.0", "HTTP/1.1")):
            writer.write(b"error: this port does not speak HTTP\n")
            return None
        return self._answer(line) if line else None


def read_terminal(answer: Answer) -> None:
    """Take injections from standard input, if it is a terminal."""
    if sys.stdin is None or not sys.stdin.isatty():
        return
    loop, descriptor = asyncio.get_running_loop(), sys.stdin.fileno()
    # A background job that reads its terminal is stopped, unless it ignores this. Then the read fails.
    signal.signal(signal.SIGTTIN, signal.SIG_IGN)

    def read() -> None:
        try:
            typed = os.read(descriptor, MAX_LINE_BYTES)
        except OSError:
            loop.remove_reader(descriptor)
            loop.call_later(1, loop.add_reader, descriptor, read)
            return
        if not typed:
            loop.remove_reader(descriptor)
        for line in filter(str.strip, typed.decode(errors="replace").splitlines()):
            print(printable(answer(line)), flush=True)

    loop.add_reader(descriptor, read)
