"""Links joined through the emulated channel, run in simulated time."""

import random
from dataclasses import dataclass, field

from satcom.emulator.channel import Channel
from satcom.protocols.ax25 import Address, Link, LinkSettings, Received, overhear

SATELLITE = Address("CS5SAT", 1)
LISBON = Address("CS5CEP")
PARIS = Address("F4KLO", 2)


def payloads(count, size=256, seed=0):
    """Random data that never begins with F0, as a listener needs."""
    generator = random.Random(seed)
    return [b"\x01" + generator.randbytes(size - 1) for _ in range(count)]


@dataclass
class Node:
    link: Link
    events: list = field(default_factory=list)
    bursts: list = field(default_factory=list)
    backlog: list = field(default_factory=list)
    on_event: object = None
    hears: object = None

    @property
    def received(self):
        return [event.payload for _, event in self.events if isinstance(event, Received)]

    @property
    def changes(self):
        return [event for _, event in self.events if not isinstance(event, Received)]

    @property
    def sent(self):
        return [overhear(frame) for _, burst in self.bursts for frame in burst]

    def note(self, events, now):
        for event in events:
            self.events.append((now, event))
            if self.on_event:
                self.on_event(event)


class Network:
    def __init__(self, bit_rate=9600, **channel):
        self.channel = Channel(bit_rate, **channel)
        self.nodes = {}
        self.now = 1000.0

    def add(self, address, **settings):
        channel = self.channel
        shared = {"turnaround_s": channel.turnaround_s, "full_duplex": channel.full_duplex}
        link = Link(address, LinkSettings(**{"bit_rate": channel.bit_rate, **shared, **settings}))
        self.nodes[str(address)] = Node(link)
        channel.attach(str(address))
        return self.nodes[str(address)]

    def remove(self, node):
        self.channel.detach(str(node.link.local))
        del self.nodes[str(node.link.local)]

    def pair(self, **settings):
        """A station that is calling, and the satellite."""
        station, satellite = self.add(LISBON, **settings), self.add(SATELLITE, accept=True, **settings)
        station.link.connect(SATELLITE, self.now)
        return station, satellite

    def run(self, seconds, until=lambda: False):
        """Returns whether `until` came true in time."""
        end = self.now + seconds
        for _ in range(1_000_000):
            self._step()
            if until():
                return True
            deadlines = [self.channel.deadline, *(node.link.deadline for node in self.nodes.values())]
            following = min((time for time in deadlines if time is not None), default=end + 1)
            self.now = min(max(following, self.now), end)
            if following > end:
                return False
        raise AssertionError("a deadline does not advance")

    def _step(self):
        for delivery in self.channel.poll(self.now):
            node = self.nodes.get(delivery.node)
            if node and (node.hears is None or node.hears(overhear(delivery.frame))):
                node.note(node.link.receive(delivery.frame, self.now), self.now)
        for name, node in self.nodes.items():
            node.note(node.link.poll(self.now), self.now)
            while node.backlog and node.link.room:
                node.link.send(node.backlog.pop(0))
            if burst := node.link.transmit(self.now):
                node.bursts.append((self.now, burst))
                self.channel.send(name, burst, self.now)
