"""What the parts of a conversation with one satellite share."""

from dataclasses import dataclass

from missions.models import Satellite
from satcom.definition import Mission
from satcom.protocols.incp.framing import Datagram
from satcom.protocols.incp.messages import Message, Mode
from workers.core.contact.carrier import Carrier
from workers.core.contact.timing import Timing


@dataclass
class Line:
    satellite: Satellite
    mission: Mission
    timing: Timing
    mode: Mode
    carrier: Carrier | None = None

    @property
    def station(self) -> str:
        return self.carrier.watch.slug if self.carrier else ""

    @property
    def ground(self) -> int:
        return self.mission.link.csp.ground_address

    def trusted(self, now: float) -> bool:
        return self.carrier is not None and self.carrier.watch.rank(now) > 0

    def send(self, datagram: Datagram) -> int:
        assert self.carrier is not None
        return self.carrier.send(datagram, self.mode)

    def ask(self, address: int, message: Message) -> None:
        self.send(Datagram.unsigned(self.ground, address, message))
