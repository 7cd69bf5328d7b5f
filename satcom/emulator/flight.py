"""The satellite and its stations' modems on one channel."""

from satcom.emulator.channel import Channel, Delivery
from satcom.emulator.satellite import Satellite
from satcom.emulator.sight import SATELLITE
from satcom.protocols.ax25 import frame_bits

MAX_BUFFERED_S = 60.0


class Flight:
    """Call `run` at `deadline`, and before `send`."""

    def __init__(self, satellite: Satellite, channel: Channel) -> None:
        self.satellite = satellite
        self.channel = channel
        self._drained_s: dict[str, float] = {}
        channel.attach(SATELLITE)

    @property
    def deadline(self) -> float:
        on_air_s = self.channel.deadline
        return self.satellite.deadline if on_air_s is None else min(on_air_s, self.satellite.deadline)

    def send(self, station: str, frames: list[bytes], now: float) -> None:
        """A modem drops what its buffer cannot hold, so that one flood does not jam the channel for hours."""
        drained_s, taken = max(now, self._drained_s.get(station, now)), []
        for frame in frames:
            if drained_s - now >= MAX_BUFFERED_S:
                break
            drained_s += frame_bits(frame) / self.channel.bit_rate
            taken.append(frame)
        self._drained_s[station] = drained_s
        self.channel.send(station, taken, now)

    def run(self, now: float) -> list[Delivery]:
        """Give all that any node heard. Each event happens at its own time, however late this is called."""
        heard: list[Delivery] = []
        while True:
            time_s = min(self.deadline, now)
            heard += self.step(time_s)
            if time_s >= now:
                return heard

    def step(self, now: float) -> list[Delivery]:
        """Go straight to `now`, with no beacons for the time between."""
        heard = self.channel.poll(now)
        for delivery in heard:
            if delivery.node == SATELLITE:
                self.satellite.receive(delivery.frame, now)
        self.channel.send(SATELLITE, self.satellite.step(now), now)
        return heard
