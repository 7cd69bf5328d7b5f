"""Works the queue of a mission without INCP, where nothing on board stops a command from running twice."""

from collections.abc import Sequence
from typing import Any

from commands.dispatch import begin_attempt
from commands.failures import fail
from commands.knowledge import Knowledge
from commands.models import IN_FLIGHT, Command, State
from commands.stages import advance
from satcom import definition
from satcom.protocols.incp.framing import Datagram
from satcom.protocols.station_messages import MessageReport
from satcom.times import to_datetime
from workers.core.contact.carrier import Carrier
from workers.core.contact.commanding import SILENT_ATTEMPTS
from workers.core.contact.gate import Gate
from workers.core.contact.line import Line
from workers.core.contact.lookout import Sighting

_RECENT_S = 30.0


class PacketConversation:
    def __init__(self, line: Line, now: float) -> None:
        self._line, self._gate = line, Gate(line)
        self._ticket: tuple[Carrier, int] | None = None
        self._since_sent = Knowledge()
        self._command = line.satellite.commands.filter(state__in=IN_FLIGHT).order_by("instruction").first()
        # What confirms a command from before a restart may still be waiting in a stream.
        self._answer_by = now + line.timing.patience_s

    def step(self, now: float) -> None:
        carrier = self._line.carrier
        if self._command:
            self._follow(self._command, now)
        elif carrier and self._line.up_since_s is not None and (command := self._gate.next(now)):
            self._send(command, carrier, now)

    def take_sightings(self, sightings: Sequence[Sighting], now: float) -> None:
        for received_s, found in sightings:
            packet = self._line.mission.packets.get(found.packet)
            # A packet that is sent at intervals is stamped as it goes, unlike one replayed from memory.
            if (
                packet
                and packet.interval_s
                and received_s > now - _RECENT_S
                and found.readings
                and found.readings[0].time_s
            ):
                self._line.read_clock(found.readings[0].time_s - received_s, None, now)
            command, entry = self._command, self._entry(self._command)
            if not (command and entry and entry.confirm and command.first_sent_at):
                continue
            sent_s, confirm = command.first_sent_at.timestamp(), entry.confirm
            values = {reading.variable.full_name: reading.value for reading in found.readings}
            for name, value in values.items():
                self._since_sent.learn(name, value, received_s)
            if found.packet == confirm.reply and received_s >= sent_s:
                self._complete(command, f"Confirmed by {found.packet}.", values, now)
            elif confirm.condition and self._since_sent.holds(confirm.condition, command.arguments, sent_s):
                self._complete(command, f"Confirmed by {confirm.condition}.", {}, now)

    def take_mode(self, heard: Sequence[Sighting], now: float) -> None:
        """Only INCP has modes."""

    def take_message(self, station: str, report: MessageReport, now: float) -> None:
        """There is no connected link, so all that such a satellite says comes as frames."""

    def _entry(self, command: Command | None) -> definition.Command | None:
        return self._line.mission.commands.get(command.name) if command else None

    def _send(self, command: Command, carrier: Carrier, now: float) -> None:
        line = self._line
        if command.state in IN_FLIGHT and not self._may_repeat(command):
            self._give_up(command, now)
        elif begin_attempt(command, line.mission, line.station, to_datetime(now)):
            datagram = Datagram(
                line.ground, command.address or 0, command.port or 0, bytes(command.body or b"")
            )
            self._command, self._ticket, self._since_sent = (
                command,
                (carrier, line.send(datagram)),
                Knowledge(),
            )
            self._answer_by = now + line.timing.patience_s

    def _follow(self, command: Command, now: float) -> None:
        entry = self._entry(command)
        if self._ticket and self._ticket[0].transmitted >= self._ticket[1]:
            station, self._ticket = self._ticket[0].watch.slug, None
            advance(command, State.SENT, to_datetime(now), only_from=[State.SENDING], station=station)
            if entry is None or entry.confirm is None:
                self._complete(command, "Transmitted; the definition asks for no confirmation.", {}, now)
                return
            self._answer_by = now + entry.confirm.timeout_s
        if now < self._answer_by:
            return
        if self._ticket:
            # The station must not send it late, after it has been given up or sent again.
            self._ticket[0].begin_release(disconnect=False)
        self._command = self._ticket = None
        if not self._may_repeat(command):
            self._give_up(command, now)

    def _may_repeat(self, command: Command) -> bool:
        return getattr(self._entry(command), "repeatable", False) and command.attempts < SILENT_ATTEMPTS

    def _give_up(self, command: Command, now: float) -> None:
        about: dict[str, Any] = {
            "station": self._line.station,
            "repeatable": getattr(self._entry(command), "repeatable", False),
        }
        fail(
            command,
            State.UNKNOWN,
            "Nothing confirmed that it ran.",
            to_datetime(now),
            only_from=IN_FLIGHT,
            **about,
        )

    def _complete(self, command: Command, note: str, result: object, now: float) -> None:
        advance(
            command,
            State.COMPLETED,
            to_datetime(now),
            only_from=IN_FLIGHT,
            station=self._line.station,
            note=note,
            result=result,
        )
        self._command = self._ticket = None
