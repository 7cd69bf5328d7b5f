"""The least of a ground station that can talk INCP to the emulator, in simulated or in real time."""

from dataclasses import replace

from satcom.emulator.channel import Channel
from satcom.emulator.flight import Flight
from satcom.emulator.injection import Injector
from satcom.emulator.satellite import Satellite
from satcom.emulator.spacecraft import Spacecraft
from satcom.protocols import ax25
from satcom.protocols.incp import auth, messages
from satcom.protocols.incp.framing import Datagram
from satcom.protocols.link_format import LinkFormat

KEY = auth.MissionKey(bytes(range(32)))
START_S = 1_780_000_000.0
STATION = ax25.Address("GROUND")
OBC, EPS = 1, 2


def ping(instruction, value=7, execute_at=0):
    return messages.Function(instruction, 1, execute_at, value.to_bytes(4, signed=True))


def command_frame(mission, name, **arguments):
    """A command of a mission without INCP."""
    link, command = LinkFormat.of(mission), mission.commands[name]
    body = command.header + command.arguments.encode(command.arguments.to_raw(arguments))
    address = mission.subsystems[command.subsystem].address
    packet = Datagram(mission.link.csp.ground_address, address or 0, command.csp_port or 0, body)
    return link.frame_packet(STATION, link.address, packet)


class SimulatedRadio:
    """A station's modem on a channel with a satellite, where waiting takes no time."""

    def __init__(self, mission, now=START_S, **options):
        self.now, self.executed = now, []
        self.craft = Spacecraft(mission, now, seed=1, on_execution=self.executed.append, **options)
        self.satellite = Satellite(self.craft, now, KEY)
        self.flight = Flight(self.satellite, Channel(LinkFormat.of(mission).bit_rate))
        self.flight.channel.attach("station")
        self.flight.run(now)

    def send(self, frames):
        self.flight.send("station", frames, self.now)

    def hear(self, until):
        self.now = max(self.now, min(until, self.flight.deadline))
        return [heard.frame for heard in self.flight.run(self.now) if heard.node == "station"]

    def listen(self, seconds):
        frames, until = [], self.now + seconds
        while self.now < until:
            frames += self.hear(until)
        return frames

    def inject(self, line):
        return Injector(self.flight).answer(line, self.now)


class Ground:
    def __init__(self, mission, radio, **link):
        self.radio, self.format = radio, replace(LinkFormat.of(mission), **link)
        self.mode, self.key = messages.Mode.NORMAL, KEY
        self.inbox = []

    def connect(self):
        self.link, self.session = ax25.Link(STATION, self.format.settings()), auth.SecureSession()
        self.link.connect(self.format.address, self.radio.now)
        self.session.begin(self.key, bytes(auth.NONCE_BYTES))
        self.session.establish(self.ask(OBC, messages.SSHello(bytes(auth.NONCE_BYTES))).nonce)
        return self

    def ask(self, address, message, patience_s=40):
        build = self.session.seal if message.critical else Datagram.unsigned
        return self.exchange(build(10, address, message), patience_s)

    def exchange(self, datagram, patience_s=40):
        self.link.send(self.format.incp.wrap(datagram, self.mode))
        return self.next_message(patience_s)

    def next_message(self, patience_s=40):
        """None if nothing comes in time."""
        radio, link, until = self.radio, self.link, self.radio.now + patience_s
        while not self.inbox and radio.now < until:
            link.poll(radio.now)
            radio.send(link.transmit(radio.now))
            for frame in radio.hear(min(until, link.deadline or until)):
                events = link.receive(frame, radio.now)
                self.inbox += [self._open(one.payload) for one in events if isinstance(one, ax25.Received)]
        return self.inbox.pop(0) if self.inbox else None

    def _open(self, payload):
        datagram, _ = self.format.incp.unwrap(payload)
        if datagram.opcode == messages.Stored.opcode:
            return auth.open_stored(self.key, datagram)[1]
        if messages.is_critical(datagram.opcode):
            return self.session.open(datagram)
        return messages.decode(datagram.opcode, datagram.body)
