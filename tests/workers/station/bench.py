"""Devices for a station under test: Hamlib's daemons, a serial line and an rtl_tcp server, all on loopback."""

import os
import select
import socket
import struct
import subprocess
import threading
import time
import tty
from contextlib import contextmanager, suppress

import numpy as np

from groundseg.launcher.ports import free_ports
from satcom.modem import modulate
from satcom.orbit import doppler_hz, look
from tests.system.processes import wait_for

ROTCTLD = ("-C", "min_az=0,max_az=450,max_el=180")
RIGCTLD = ("-P", "RIG")


_lines = {}


def ask(port, command):
    """Uses one connection for as long as the daemon runs, since Hamlib 4.5 drops every client when one leaves."""
    _lines[port].write(f"{command}\n")
    _lines[port].flush()
    return [_lines[port].readline().strip() for _ in range(2 if command in ("p", "m") else 1)]


@contextmanager
def hamlib(program, options, port=None):
    port = port or free_ports(1)[0]

    def connected():
        with suppress(OSError):
            return socket.create_connection(("127.0.0.1", port), timeout=30)

    with subprocess.Popen([program, "-m", "1", "-T", "127.0.0.1", "-t", str(port), *options]) as daemon:
        try:
            with wait_for(connected, program) as connection, connection.makefile("rw") as _lines[port]:
                yield port
        finally:
            daemon.kill()


@contextmanager
def serial_line(answer):
    """Yields a device's path, and the bytes that it has been sent. `answer` replies to each piece of them."""
    master, slave = os.openpty()
    tty.setraw(slave)
    heard, done = bytearray(), threading.Event()

    def serve():
        while (ready := select.select([master], [], [], 0.05)[0]) or not done.is_set():
            if ready:
                heard.extend(data := os.read(master, 4096))
                os.write(master, answer(data))

    (thread := threading.Thread(target=serve)).start()
    try:
        yield os.ttyname(slave), heard
    finally:
        done.set()
        thread.join()
        os.close(master)
        os.close(slave)


class RtlTcp:
    """Streams a satellite's FSK in real time, with its true Doppler shift and noise. A frame goes each half second."""

    def __init__(self, elements, site, downlink_hz, frame_at):
        self._orbit, self._downlink_hz, self._frame_at = (elements, site), downlink_hz, frame_at
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port, self.settings, self.sent, self.shift_hz = self._listener.getsockname()[1], {}, [], 0
        threading.Thread(target=self._serve, daemon=True).start()

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _serve(self):
        with suppress(OSError):
            while True:
                with self._listener.accept()[0] as client, suppress(OSError):
                    client.sendall(b"RTL0" + struct.pack(">II", 5, 29))
                    self.settings = dict(struct.iter_unpack(">BI", client.recv(4096)))
                    self._stream(client, self.settings[1], self.settings[2])

    def _stream(self, client, centre_hz, rate_hz):
        random, start_s, count, turns = np.random.default_rng(0), time.time(), rate_hz // 2, 0.0
        while True:
            frame, times_s = self._frame_at(len(self.sent)), np.arange(count) / rate_hz
            audio = modulate([frame], "fsk", 48_000, 9600, "ax25-g3ruh", preamble_s=0.1)
            ends = doppler_hz(self._downlink_hz, look(*self._orbit, [start_s, start_s + 0.5]).range_rate_km_s)
            frequency_hz = self._downlink_hz - centre_hz + np.interp(times_s, [0, 0.5], ends)
            frequency_hz += 5000 * np.interp(times_s * 48_000, np.arange(len(audio)), audio, right=0)
            phase = turns + np.cumsum(frequency_hz) / rate_hz
            iq = 30 * np.exp(2j * np.pi * phase) * (times_s < len(audio) / 48_000)
            parts = iq.view(np.float64) + random.normal(127.5, 10, 2 * count)
            start_s, turns, self.shift_hz = start_s + 0.5, phase[-1] % 1, ends[0]
            time.sleep(max(0, start_s - time.time()))
            client.sendall(np.clip(parts, 0, 255).round().astype(np.uint8).tobytes())
            self.sent.append(frame)
