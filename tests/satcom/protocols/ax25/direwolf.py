"""One exchange between a Link and Dire Wolf, printed as JSON. Run it in a network namespace of its own.

Two instances are joined by audio at its real speed. One is our KISS modem; the other is the far end of the
connection, driven through its AGW port.
"""

import json
import os
import random
import select
import socket
import struct
import subprocess
import sys
import threading
import time
from collections import Counter
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path

from satcom.protocols import kiss
from satcom.protocols.ax25 import (
    Address,
    Connected,
    Disconnected,
    Echoed,
    Kind,
    Link,
    LinkSettings,
    LinkState,
    Received,
    overhear,
    ui_frame,
)

OURS, THEIRS = Address("CS5CEP"), Address("CS5SAT", 1)
BIT_RATE, SAMPLE_RATE = 19200, 96000
TIMEOUT_S = 240
AGW_HEADER = struct.Struct("<B3xcxBx10s10sI4x")

CONFIGURATION = """\
ADEVICE stdin tx
ARATE {sample_rate}
ACHANNELS 1
CHANNEL 0
MYCALL {call}
MODEM {bit_rate}
TXDELAY 10
TXTAIL 1
PERSIST 255
SLOTTIME 1
FRACK 4
RETRY 15
MAXFRAME 7
EMAXFRAME 32
PACLEN 256
AGWPORT {agw_port}
KISSPORT {kiss_port}
"""


def start(stack, folder, name, call, port):
    """Returns the process, and the pipe that carries its transmitted audio."""
    fifo, alsa, configuration = (folder / f"{name}.{suffix}" for suffix in ("fifo", "alsa", "conf"))
    os.mkfifo(fifo)
    audio = os.open(fifo, os.O_RDWR | os.O_NONBLOCK)
    alsa.write_text(f'pcm.tx {{ type file; slave.pcm {{ type null }}; file "{fifo}"; format "raw" }}\n')
    configuration.write_text(
        CONFIGURATION.format(
            sample_rate=SAMPLE_RATE, bit_rate=BIT_RATE, call=call, agw_port=port, kiss_port=port + 1
        )
    )
    process = subprocess.Popen(
        ["direwolf", "-t", "0", "-c", configuration],
        env={**os.environ, "ALSA_CONFIG_PATH": str(alsa)},
        stdin=subprocess.PIPE,
        stdout=stack.enter_context((folder / f"{name}.log").open("wb")),
        stderr=subprocess.STDOUT,
        bufsize=0,
    )
    stack.callback(process.wait)
    stack.callback(process.kill)
    return process, audio


def carry_audio(source, listener):
    """Play one transmitter to the other receiver, with silence between bursts."""
    step_s = 0.02
    size = 2 * round(SAMPLE_RATE * step_s)
    waiting, due = bytearray(), time.monotonic()
    while True:
        # A transmitter that a busy machine has delayed gets a moment before its burst is broken by silence.
        while len(waiting) < size and select.select([source], [], [], 0.03 if waiting else 0)[0]:
            waiting += os.read(source, 1 << 16)
        try:
            listener.stdin.write(waiting[:size].ljust(size, b"\0"))
        except BrokenPipeError:
            return
        del waiting[:size]
        due += step_s
        time.sleep(max(0, due - time.monotonic()))


def connect(port):
    limit = time.monotonic() + 60
    while True:
        try:
            connection = socket.create_connection(("127.0.0.1", port))
        except ConnectionRefusedError:
            if time.monotonic() > limit:
                raise
            time.sleep(0.05)
        else:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return connection


class Application:
    """The program at the far end."""

    def __init__(self, port):
        self.socket = connect(port)
        self._buffer = b""

    def send(self, kind, data=b""):
        calls = str(THEIRS).encode(), str(OURS).encode()
        self.socket.sendall(AGW_HEADER.pack(0, kind, 0xF0, *calls, len(data)) + data)

    def read(self):
        self._buffer += self.socket.recv(1 << 16)
        while len(self._buffer) >= AGW_HEADER.size:
            _, kind, *_, size = AGW_HEADER.unpack_from(self._buffer)
            end = AGW_HEADER.size + size
            if len(self._buffer) < end:
                return
            data, self._buffer = self._buffer[AGW_HEADER.size : end], self._buffer[end:]
            yield kind, data


def writes(seed, long_bytes):
    """At least 10 kB as full frames, and two writes that may need segments."""
    generator = random.Random(seed)
    sizes = [256] * 16 + [long_bytes] * 2 + [256] * 22
    return [b"\x01" + generator.randbytes(size - 1) for size in sizes]


class Exchange:
    def __init__(self, modem, application, *, we_call, modulo, drop_every):
        settings = LinkSettings(BIT_RATE, 0.35, modulo=modulo, accept=not we_call, latency_s=0.3)
        self.link = Link(OURS, settings)
        self.modem, self.application = modem, application
        self.we_call, self.drop_every = we_call, drop_every
        long_bytes = 1000 if modulo == 128 else 256
        self.up, self.down = writes(1, long_bytes), writes(2, long_bytes)
        self.we_got, self.they_got, self.changes = b"", b"", []
        self.kinds = {"sent": Counter(), "heard": Counter()}
        self.numbered, self.dropped, self.segments = Counter(), Counter(), Counter()
        self.decoder = kiss.KissDecoder()
        self.they_closed = self.released = self.ready = False
        self.echoes = []

    def run(self):
        self.application.send(b"X")
        self.application.send(b"k")
        limit = time.monotonic() + TIMEOUT_S
        while time.monotonic() < limit and not (self.they_closed and self.link.remote is None):
            wait_s = min(0.5, (self.link.deadline or limit) - time.monotonic())
            ready, _, _ = select.select([self.modem, self.application.socket], [], [], max(0, wait_s))
            now = time.monotonic()
            if self.application.socket in ready:
                for kind, data in self.application.read():
                    self.far_end(kind, data)
            if self.modem in ready:
                for frame in self.decoder.feed(self.modem.recv(1 << 16)):
                    if self.passes("heard", frame.data):
                        self.near_end(self.link.receive(frame.data, now))
            self.near_end(self.link.poll(now))
            self.probe(now)
            self.finish(now)
            burst = [frame for frame in self.link.transmit(now) if self.passes("sent", frame)]
            self.modem.sendall(b"".join(map(kiss.encode, burst)))
        return {
            "up_intact": self.they_got == b"".join(self.up),
            "down_intact": self.we_got == b"".join(self.down),
            "bytes": [len(self.they_got), len(self.we_got)],
            "echoes": self.echoes,
            "changes": self.changes,
            "dropped": self.dropped,
            "segments": self.segments,
            "counters": asdict(self.link.counters),
            **self.kinds,
        }

    def passes(self, direction, data):
        frame = overhear(data)
        self.kinds[direction][frame.kind.name] += 1
        self.segments[direction] += frame.pid == 8
        if not self.drop_every or frame.kind not in (Kind.I, Kind.RR, Kind.REJ, Kind.SREJ):
            return True
        self.numbered[direction] += 1
        drop = self.numbered[direction] % self.drop_every == 0
        self.dropped[direction] += drop
        return not drop

    def far_end(self, kind, data):
        if kind == b"K" and not self.ready:
            self.ready = True
            if self.we_call:
                self.link.connect(THEIRS, time.monotonic())
            else:
                self.application.send(b"C")
        elif kind == b"D":
            # Like a satellite, it answers the first request. A slow start may repeat the call before that.
            for write in [] if self.they_got else self.down:
                self.application.send(b"D", write)
            self.they_got += data
        elif kind == b"d":
            self.they_closed = True

    def near_end(self, events):
        for event in events:
            match event:
                case Received(payload):
                    self.we_got += payload
                case Connected(modulo=modulo):
                    self.changes.append(f"connected {modulo}")
                    self.link.send_test(THEIRS, b"echo")
                    for write in self.up:
                        self.link.send(write)
                case Disconnected(reason=reason):
                    self.changes.append(reason)
                case Echoed(info=info):
                    self.echoes.append(info.decode())

    def probe(self, now):
        """Dire Wolf takes a while to read from a new client, so wait until its monitor shows a beacon."""
        if not self.ready and now > self.link.busy_until + 3:
            self.link.send_ui(ui_frame(THEIRS, OURS, b"ready?"))

    def finish(self, now):
        """The caller releases the link once everything has arrived."""
        done = len(self.we_got) >= sum(map(len, self.down)) and not self.link.pending
        if done and self.link.state is LinkState.CONNECTED:
            if self.we_call:
                self.link.disconnect(now)
            elif not self.released:
                self.released = True
                self.application.send(b"d")


def main(folder, options):
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    with ExitStack() as stack:
        modem, modem_audio = start(stack, folder, "modem", "MODEM", 8000)
        peer, peer_audio = start(stack, folder, "peer", "PEER", 8010)
        for source, listener in ((modem_audio, peer), (peer_audio, modem)):
            threading.Thread(target=carry_audio, args=(source, listener), daemon=True).start()
        print(json.dumps(Exchange(connect(8001), Application(8010), **options).run()))


if __name__ == "__main__":
    main(Path(sys.argv[1]), json.loads(sys.argv[2]))
