"""The event loop that ties a flight to the clock and to its modems."""

import asyncio
import json
import signal
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from functools import partial

from groundseg.emulation.assembly import assemble
from groundseg.emulation.audio_port import STEP_S, AudioPort
from groundseg.emulation.control import ControlPort, read_terminal
from groundseg.emulation.files import Capture
from groundseg.emulation.modems import PtyModem, TcpModem, Uplink
from groundseg.emulation.options import Options
from groundseg.emulation.orbit_file import OrbitFile
from satcom.definition import load_definition
from satcom.emulator.injection import Injector
from satcom.emulator.sight import SATELLITE, LineOfSight

# A station's name has no colon, so these are nobody's.
_PORT, _PTY = ":port", ":pty"
_ORBIT_POLL_S = 0.25
# After a longer gap, as when the computer slept, the beacons that were missed are not sent.
_MAX_CATCH_UP_S = 10.0
_MAX_HEADER_BYTES = 80


class _Clock:
    """Unix time that follows the system's clock forwards, but runs on when that is set back."""

    def __init__(self) -> None:
        self._offset_s = time.time() - time.monotonic()

    def __call__(self) -> float:
        self._offset_s = max(self._offset_s, time.time() - time.monotonic())
        return time.monotonic() + self._offset_s


class Emulator:
    def __init__(self, options: Options) -> None:
        self._options, self._clock = options, _Clock()
        self._mission = mission = load_definition(options.definition)
        self._orbit = OrbitFile(options.elements, mission, self._clock()) if options.elements else None
        elements = self._orbit.elements if self._orbit else None
        self._sight = LineOfSight(elements, {one.name: one.site for one in options.stations if one.site})
        self._flight = assemble(options, mission, elements, self._sight, self._clock())
        self._injector = Injector(self._flight)
        self._modems: dict[str, TcpModem | PtyModem] = {}
        self._audio: list[AudioPort] = []
        self._capture: Capture | None = None
        self._wake = asyncio.Event()
        self._stopped = False
        self._failure: Exception | None = None

    async def serve(self) -> None:
        """Run until SIGINT or SIGTERM."""
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, self._stop)
        with ExitStack() as stack:
            print(json.dumps(await self._open(stack)), flush=True)
            read_terminal(self._inject)
            while not self._stopped:
                self._wake.clear()
                self._follow_orbit(self._run())
                with suppress(TimeoutError):
                    async with asyncio.timeout(
                        min(self._flight.deadline - self._clock(), STEP_S if self._audio else _ORBIT_POLL_S)
                    ):
                        await self._wake.wait()
        if self._failure:
            raise self._failure

    async def _open(self, stack: ExitStack) -> dict[str, object]:
        options, ports, pty, control = self._options, {}, None, None
        wanted = {one.name: one.port for one in options.stations} | {_PORT: options.port}
        for name, port in wanted.items():
            if port is not None:
                modem = stack.enter_context(closing(TcpModem(options.host, port, self._uplink(name))))
                self._modems[name], ports[name] = modem, modem.port
        if options.pty:
            pty = stack.enter_context(closing(PtyModem(options.pty_link, self._uplink(_PTY))))
            self._modems[_PTY] = pty
        if options.control_port is not None:
            control = stack.enter_context(closing(ControlPort(options.control_port, self._inject)))
        if options.pcap:
            self._capture = stack.enter_context(closing(Capture(options.pcap)))
        for wish in options.audio:
            self._flight.channel.attach(wish.station)
            self._audio.append(AudioPort(wish, self._flight, options.host, self._clock()))
            stack.callback(self._audio[-1].server.close)
        for server in (
            *self._modems.values(),
            *(one.server for one in self._audio),
            *([control] if control else []),
        ):
            await server.start()
        return {
            "host": options.host,
            "port": ports.pop(_PORT, None),
            "stations": ports,
            "audio": [
                {"port": one.server.port, "sample_rate_hz": one.speaker.sample_rate_hz} for one in self._audio
            ],
            "pty": str(pty.link or pty.device) if pty else None,
            "control_port": control.port if control else None,
        }

    def _uplink(self, node: str) -> Callable[[], Uplink]:
        self._flight.channel.attach(node)
        max_frame_bytes = max(2048, self._mission.link.max_payload_bytes) + _MAX_HEADER_BYTES
        return partial(Uplink, partial(self._transmit, node), max_frame_bytes)

    def _transmit(self, node: str, frames: list[bytes]) -> None:
        self._flight.send(node, frames, self._run())
        self._wake.set()

    def _inject(self, line: str) -> str:
        answer = self._injector.answer(line, self._run())
        self._wake.set()
        return answer

    def _run(self) -> float:
        """Bring the flight up to the present, and return that time."""
        flight, now = self._flight, self._clock()
        if self._stopped:
            return now
        try:
            heard = flight.step(now) if now - flight.deadline > _MAX_CATCH_UP_S else flight.run(now)
            if self._capture:
                self._capture.write(heard)
        except Exception as error:
            # In a socket's callback asyncio would only log this, and fly on with a state that is not saved.
            self._failure = error
            self._stop()
            return now
        for delivery in heard:
            if modem := self._modems.get(delivery.node):
                modem.deliver(delivery.frame)
        for port in self._audio:
            for delivery in heard:
                if (delivery.node, delivery.sender) == (port.station, SATELLITE):
                    port.deliver(delivery.frame)
            port.advance(now)
        return now

    def _follow_orbit(self, now: float) -> None:
        if self._orbit and self._orbit.refresh(now):
            self._sight.fly(self._orbit.elements)
            self._flight.satellite.craft.environment.fly(self._orbit.elements)

    def _stop(self) -> None:
        self._stopped = True
        self._wake.set()


def run(options: Options) -> None:
    # Until the loop takes the signals over, SIGTERM is handled as SIGINT is.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        asyncio.run(Emulator(options).serve())
