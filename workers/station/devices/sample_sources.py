"""Live samples: from rtl_tcp, from a command, or from a TCP port."""

import struct
import time
from dataclasses import dataclass
from pathlib import Path

from satcom.modem.arrays import Floats
from satcom.modem.inputs.samples import RAW_FORMATS, parse_datatype
from workers.station.devices.ports import CommandPort, Port, TcpPort, filled
from workers.station.specs import ModemSpec, RtlTcpSpec

_SILENCE_S = 10.0
_BLOCK_S = 0.02
_FREQUENCY, _RATE, _GAIN_MODE, _GAIN, _PPM, _BIAS_TEE = 1, 2, 3, 4, 5, 14


@dataclass(frozen=True)
class Sampling:
    sample_format: str
    rate_hz: float

    @classmethod
    def of(cls, spec: ModemSpec) -> "Sampling":
        if spec.rtl_tcp:
            return cls("cu8", spec.rtl_tcp.sample_rate_hz)
        assert spec.stream is not None
        return cls(spec.stream.sample_format, spec.stream.sample_rate_hz)

    @property
    def is_iq(self) -> bool:
        return self.sample_format.startswith("c")


class Samples:
    """Whole samples from a port. One that falls silent for long is a fault, as an unplugged dongle is."""

    def __init__(self, port: Port, sampling: Sampling, channels: int = 1) -> None:
        datatype = parse_datatype(RAW_FORMATS[sampling.sample_format])
        assert datatype is not None
        self._port, self._encoding, self._held, self._heard_s = port, datatype[0], b"", time.monotonic()
        self._columns = 2 if sampling.is_iq else channels
        self._row_bytes = self._encoding.width * self._columns
        self._least_bytes = self._row_bytes * max(1, int(_BLOCK_S * sampling.rate_hz))

    def read(self) -> tuple[bytes, Floats]:
        """The bytes and, with a column for each channel, their values. It may be none for a while."""
        while len(self._held) < self._least_bytes and (data := self._next()):
            self._held += data
        whole = len(self._held) - len(self._held) % self._row_bytes
        data, self._held = self._held[:whole], self._held[whole:]
        return data, self._encoding.decode(data).reshape(-1, self._columns)

    def first_values(self) -> Floats:
        """Wait until some have come."""
        while not len(values := self.read()[1]):
            pass
        return values

    def close(self) -> None:
        self._port.close()

    def _next(self) -> bytes:
        try:
            data = self._port.read()
        except OSError:
            # What came before the end is given first; the next read meets the end again.
            if len(self._held) < self._row_bytes:
                raise
            return b""
        if data:
            self._heard_s = time.monotonic()
        elif time.monotonic() > self._heard_s + _SILENCE_S:
            raise OSError(f"{self._port.name} has sent no samples for {_SILENCE_S:.0f} s")
        return data


def open_samples(spec: ModemSpec, frequency_hz: float, folder: Path) -> Samples:
    stream, port = spec.stream, _rtl_tcp(spec.rtl_tcp, frequency_hz) if spec.rtl_tcp else None
    if stream and stream.tcp:
        port = TcpPort("the stream", stream.tcp.host, stream.tcp.port)
    elif stream and stream.command:
        port = CommandPort(
            filled(stream.command, frequency_hz=frequency_hz, sample_rate_hz=stream.sample_rate_hz), folder
        )
    assert port is not None
    return Samples(port, Sampling.of(spec))


def _rtl_tcp(spec: RtlTcpSpec, frequency_hz: float) -> Port:
    port, greeting, deadline = TcpPort("rtl_tcp", spec.host, spec.port), b"", time.monotonic() + 5
    try:
        # An odd count would leave I and Q swapped from here on.
        while (len(greeting) < 12 or len(greeting) % 2) and time.monotonic() < deadline:
            greeting += port.read()
        if not greeting.startswith(b"RTL0") or len(greeting) % 2:
            raise OSError(f"{port.name} does not greet as rtl_tcp does; it serves one client at a time")
        settings = {
            _RATE: spec.sample_rate_hz,
            _PPM: spec.ppm,
            _FREQUENCY: round(frequency_hz),
            _GAIN_MODE: spec.gain_db is not None,
        }
        settings |= {} if spec.gain_db is None else {_GAIN: round(spec.gain_db * 10)}
        settings[_BIAS_TEE] = spec.bias_tee
        port.write(
            b"".join(struct.pack(">BI", command, value % 2**32) for command, value in settings.items())
        )
    except OSError:
        port.close()
        raise
    return port
