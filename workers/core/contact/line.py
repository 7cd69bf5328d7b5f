"""What the parts of a conversation with one satellite share."""

from dataclasses import dataclass, field

from commands.clock import record_reading
from commands.knowledge import Knowledge
from commands.models import ClockReading
from missions.models import Satellite
from satcom.definition import Mission
from satcom.protocols.incp.framing import Datagram
from satcom.protocols.incp.messages import Message, Mode
from satcom.protocols.link_format import LinkFormat
from satcom.times import to_datetime
from workers.core.contact.carrier import Carrier
from workers.core.contact.timing import Timing


@dataclass
class Line:
    satellite: Satellite
    mission: Mission
    format: LinkFormat
    timing: Timing
    mode: Mode
    clock: ClockReading | None
    carrier: Carrier | None = None
    knowledge: Knowledge = field(default_factory=Knowledge)
    up_since_s: float | None = None
    """Since when a trusted station has been connected without a break."""

    @property
    def station(self) -> str:
        return self.carrier.watch.slug if self.carrier else ""

    @property
    def ground(self) -> int:
        return self.mission.link.csp.ground_address

    @property
    def clock_offset_s(self) -> float:
        return self.clock.offset_s if self.clock else 0.0

    def read_clock(self, offset_s: float, uncertainty_s: float | None, now: float) -> None:
        self.clock = record_reading(self.satellite, self.clock, offset_s, uncertainty_s, to_datetime(now))

    def trusted(self, now: float) -> bool:
        return self.carrier is not None and self.carrier.watch.rank(now) > 0

    def waited_s(self, since_s: float, now: float) -> float:
        """How long telemetry has had the chance to come, counting only the present connection."""
        return 0.0 if self.up_since_s is None else now - max(since_s, self.up_since_s)

    def send(self, datagram: Datagram) -> int:
        assert self.carrier is not None
        return self.carrier.send(datagram, self.mode)

    def ask(self, address: int, message: Message) -> None:
        self.send(Datagram.unsigned(self.ground, address, message))
