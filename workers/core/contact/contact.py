"""The Core's dealings with one satellite: what is heard, who carries the link, and what is said over it."""

from collections.abc import Callable, Sequence

from commands.clock import latest_reading
from commands.models import Queue
from missions.definitions import Versions
from missions.models import Satellite
from satcom.downlink import decode_frame
from satcom.protocols.link_format import LinkFormat
from satcom.times import to_datetime
from telemetry.archive import SAME_FRAME_S, Heard, store_frames
from workers.core.contact.arbiter import Arbiter, Span
from workers.core.contact.clerk import Clerk
from workers.core.contact.incp_conversation import IncpConversation
from workers.core.contact.line import Line
from workers.core.contact.lookout import Lookout, Sighting
from workers.core.contact.packet_conversation import PacketConversation
from workers.core.contact.timing import Timing
from workers.core.contact.watch import Watch


class Contact:
    def __init__(
        self, satellite: Satellite, versions: Versions, now: float, entropy: Callable[[int], bytes]
    ) -> None:
        self._versions, self._entropy = versions, entropy
        mission = self._versions.at(now)
        link = LinkFormat.of(mission)
        self.arbiter = Arbiter(satellite, Timing.of(link), now)
        self.line = Line(
            satellite, mission, link, self.arbiter.timing, self.arbiter.stored_mode, latest_reading(satellite)
        )
        self.conversation = self._converse(now)
        self._lookout, self._clerk = Lookout(self.line), Clerk(self.line)
        self._sighted: dict[bytes, Heard] = {}

    def refresh(self, satellite: Satellite, versions: Versions, now: float) -> None:
        """Follow a new definition, or new rules, without a restart."""
        self._versions = versions
        line, mission = self.line, self._versions.at(now)
        line.satellite = self.arbiter.satellite = satellite
        self.arbiter.ended_contact = Queue.objects.values_list("ended_contact", flat=True).get(
            satellite=satellite
        )
        self._lookout.refresh()
        if mission is not line.mission:
            line.mission, line.format = mission, LinkFormat.of(mission)
            line.timing = self.arbiter.timing = Timing.of(line.format)
            self.conversation = self._converse(now)

    def take_frames(self, heard: Sequence[Heard], trusted: Sequence[Heard], now: float) -> None:
        """Everything is archived. Only what is `trusted` can confirm a command or fire a rule."""
        new = store_frames(self.line.satellite, heard, to_datetime(now), self._versions).decoded
        decoded = {one.frame.data: one.found for one in new}
        self.conversation.take_mode(
            [(one.frame.time_us / 1e6, one.found) for one in new if not one.frame.repaired], now
        )
        self._sighted = {
            data: one for data, one in self._sighted.items() if one.time_s > now - 2 * SAME_FRAME_S
        }
        sightings: list[Sighting] = []
        for one in trusted:
            twin = self._sighted.get(one.data)
            if (
                twin
                and (twin.station_id, twin.receiver) != (one.station_id, one.receiver)
                and abs(twin.time_s - one.time_s) <= SAME_FRAME_S
            ):
                continue
            self._sighted[one.data] = one
            if found := decoded.get(one.data) or decode_frame(self._versions.at(one.time_s), one.data):
                sightings.append((min(one.time_s, now), found))
        self.conversation.take_sightings(sightings, now)
        self._lookout.take(sightings, now)

    def step(
        self, free: Sequence[Watch], everyone: Sequence[Watch], windows: Sequence[Span], now: float
    ) -> None:
        arbiter, line = self.arbiter, self.line
        arbiter.choose(free, windows, now)
        line.carrier = arbiter.carrier
        up = line.carrier is not None and line.carrier.open and line.trusted(now)
        line.up_since_s = (line.up_since_s or now) if up else None
        self._clerk.step(arbiter.contact, now)
        self.conversation.step(now)
        if line.carrier:
            line.carrier.give_orders(line.satellite.slug, arbiter.lease_s(windows, now), now)
        arbiter.save(everyone, line.mode, isinstance(self.conversation, PacketConversation), now)

    def _converse(self, now: float) -> IncpConversation | PacketConversation:
        if self.line.mission.link.protocol == "incp":
            return IncpConversation(self.line, self._entropy)
        return PacketConversation(self.line, now)
