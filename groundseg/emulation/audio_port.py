"""A TCP port that streams one transmitter's audio, as one station would hear it."""

import math
from dataclasses import dataclass

from groundseg.emulation.modems import TcpModem, Uplink
from satcom.definition.errors import suggest
from satcom.definition.morse import write_beacon
from satcom.emulator.audio import Loudspeaker
from satcom.emulator.flight import Flight
from satcom.emulator.sight import SATELLITE
from satcom.errors import InputError

STEP_S = 0.05
_USUAL_INTERVAL_S = 60
_MAX_CATCH_UP_S = 2


@dataclass(frozen=True)
class AudioOption:
    station: str
    transmitter: str
    port: int


def parse_audio(text: str) -> AudioOption:
    station, transmitter, port = [*text.split(":", 2), "", ""][:3]
    if not (station and transmitter and port.isdecimal() and len(port) <= 5 and int(port) <= 65535):
        raise InputError(f"--audio {text!r} is not STATION:TRANSMITTER:PORT")
    return AudioOption(station, transmitter, int(port))


class AudioPort:
    def __init__(self, option: AudioOption, flight: Flight, host: str, now: float) -> None:
        transmitters = flight.satellite.craft.mission.transmitters
        if option.transmitter not in transmitters or transmitters[option.transmitter].mode == "apt":
            hint = suggest(option.transmitter, transmitters)
            raise InputError(f"--audio: no transmitter {option.transmitter!r} has frames or Morse{hint}")
        self.station, self._flight = option.station, flight
        self.speaker = Loudspeaker(transmitters[option.transmitter])
        self.server = TcpModem(host, option.port, lambda: Uplink(lambda _: None, 1))
        self._played_s, self._keyed_s = now, dict[str, float]()

    def deliver(self, frame: bytes) -> None:
        if self.speaker.transmitter.framing and self.server.has_clients:
            self.speaker.send_frame(frame)

    def advance(self, now: float) -> None:
        rate_hz, craft = self.speaker.sample_rate_hz, self._flight.satellite.craft
        if not self.server.has_clients or now > self._played_s + _MAX_CATCH_UP_S:
            self._played_s = now
        if now < self._played_s + STEP_S / 2:
            return
        for beacon in craft.mission.morse.values() if self.speaker.transmitter.mode == "cw" else ():
            due = now >= self._keyed_s.get(beacon.name, -math.inf) + (beacon.interval_s or _USUAL_INTERVAL_S)
            if due and self._flight.channel.audible(SATELLITE, self.station, now):
                self._keyed_s[beacon.name] = now
                self.speaker.send_morse(write_beacon(beacon, craft.read(beacon.variables, now)))
        samples = int((now - self._played_s) * rate_hz)
        self._played_s += samples / rate_hz
        self.server.write(self.speaker.play(samples))
