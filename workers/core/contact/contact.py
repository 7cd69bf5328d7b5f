"""The Core's dealings with one satellite: who carries the link, and what is said over it."""

from collections.abc import Callable, Sequence

from missions.definitions import Versions
from missions.models import Satellite
from satcom.protocols.link_format import LinkFormat
from workers.core.contact.arbiter import Arbiter, Span
from workers.core.contact.incp_conversation import IncpConversation
from workers.core.contact.line import Line
from workers.core.contact.packet_conversation import PacketConversation
from workers.core.contact.timing import Timing
from workers.core.contact.watch import Watch


class Contact:
    def __init__(self, satellite: Satellite, now: float, entropy: Callable[[int], bytes]) -> None:
        self.versions = Versions(satellite)
        self._entropy = entropy
        mission = self.versions.at(now)
        timing = Timing.of(LinkFormat.of(mission))
        self.arbiter = Arbiter(satellite, timing, now)
        self.line = Line(satellite, mission, timing, self.arbiter.stored_mode)
        self.conversation = self._converse(now)

    def refresh(self, satellite: Satellite, now: float) -> None:
        """Follow a new definition without a restart."""
        self.versions = Versions(satellite)
        line, mission = self.line, self.versions.at(now)
        line.satellite = self.arbiter.satellite = satellite
        if mission is not line.mission:
            line.mission, line.timing = mission, Timing.of(LinkFormat.of(mission))
            self.arbiter.timing = line.timing
            self.conversation = self._converse(now)

    def step(
        self, free: Sequence[Watch], everyone: Sequence[Watch], windows: Sequence[Span], now: float
    ) -> None:
        arbiter, line = self.arbiter, self.line
        arbiter.choose(free, windows, now)
        line.carrier = arbiter.carrier
        self.conversation.step(now)
        if line.carrier:
            line.carrier.give_orders(line.satellite.slug, arbiter.lease_s(windows, now), now)
        arbiter.save(everyone, line.mode, isinstance(self.conversation, PacketConversation), now)

    def _converse(self, now: float) -> IncpConversation | PacketConversation:
        if self.line.mission.link.protocol == "incp":
            return IncpConversation(self.line, self._entropy)
        return PacketConversation(self.line, now)
