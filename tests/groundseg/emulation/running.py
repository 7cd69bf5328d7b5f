"""The emulator's process, and a station's end of its modems."""

import json
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import serial

from satcom.protocols import kiss

PATIENCE_S = 60


class Running:
    def __init__(self, arguments, stdin):
        command = [sys.executable, "-m", "groundseg", "emulate", *map(str, arguments)]
        self._stack = ExitStack()
        self.process = self._stack.enter_context(
            subprocess.Popen(command, stdin=stdin, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        )

    def wait_until_ready(self):
        line = self.process.stdout.readline()
        assert line, self.process.stderr.read()
        self.ready = json.loads(line)

    def radio(self, station=None):
        port = self.ready["stations"][station] if station else self.ready["port"]
        return Radio(self._stack.enter_context(serial.serial_for_url(f"socket://127.0.0.1:{port}")))

    def serial_radio(self):
        return Radio(self._stack.enter_context(serial.Serial(self.ready["pty"], 9600)))

    def inject(self, line):
        with socket.create_connection(("127.0.0.1", self.ready["control_port"]), PATIENCE_S) as control:
            control.sendall(f"{line}\r\n".encode())
            return control.makefile().readline().rstrip("\n")

    def stop(self, number=signal.SIGTERM):
        """The exit status and standard error."""
        self.process.send_signal(number)
        return self.process.wait(PATIENCE_S), self.process.stderr.read()

    def close(self):
        self.process.kill()
        self._stack.close()


class Radio:
    def __init__(self, device):
        self.device, self._decoder, self._frames = device, kiss.KissDecoder(), []
        device.timeout = 0.01

    @property
    def now(self):
        return time.time()

    def send(self, frames):
        self.device.write(b"".join(map(kiss.encode, frames)))

    def hear(self, until=None):
        return [frame.data for frame in self._decoder.feed(self.device.read(65536))]

    def frames(self):
        until = self.now + PATIENCE_S
        while self._frames or self.now < until:
            self._frames += self.hear()
            if self._frames:
                yield self._frames.pop(0)
        raise AssertionError("the awaited frame did not come")
