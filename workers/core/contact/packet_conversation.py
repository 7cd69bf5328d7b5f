"""Works the queue of a mission without INCP, where nothing on board stops a command from running twice."""

import math
from collections.abc import Sequence

from commands.dispatch import begin_attempt, next_command
from commands.models import IN_FLIGHT, Command, State
from commands.stages import advance
from satcom.definition import Confirmation, Value
from satcom.downlink import Decoded
from satcom.errors import InputError
from satcom.protocols.incp.framing import Datagram
from satcom.protocols.station_messages import MessageReport
from satcom.times import to_datetime
from telemetry.models import Frame
from workers.core.contact.carrier import Carrier
from workers.core.contact.commanding import LOOK_S, SILENT_ATTEMPTS
from workers.core.contact.line import Line


class PacketConversation:
    def __init__(self, line: Line, now: float) -> None:
        self._line = line
        self._ticket: tuple[Carrier, int] | None = None
        self._look_s = -math.inf
        self._values: dict[str, Value] = {}
        head = next_command(line.satellite)
        self._command = head if head and head.state in IN_FLIGHT else None
        # What confirms a command from before a restart may still be waiting in a stream.
        self._answer_by = now + line.timing.patience_s

    def step(self, now: float) -> None:
        line = self._line
        if self._command:
            self._follow(self._command, now)
        elif line.carrier and line.carrier.open and line.trusted(now) and now >= self._look_s:
            self._look_s = now + LOOK_S
            if command := next_command(line.satellite):
                self._send(command, line.carrier, now)

    def take_frames(self, decoded: Sequence[tuple[Frame, Decoded]], now: float) -> None:
        command = self._command
        confirm = command and self._confirmation(command)
        if not (command and confirm and command.first_sent_at):
            return
        for frame, found in decoded:
            if frame.repaired or frame.time < command.first_sent_at:
                continue
            values = {reading.variable.full_name: reading.value for reading in found.readings}
            self._values |= values
            if found.packet == confirm.reply:
                self._end(command, State.COMPLETED, f"Confirmed by {found.packet}.", now, result=values)
                return
            if self._holds(confirm, command):
                self._end(command, State.COMPLETED, f"Confirmed by {confirm.condition}.", now, result={})
                return

    def take_message(self, station: str, report: MessageReport, now: float) -> None:
        """There is no connected link, so all that such a satellite says comes as frames."""

    def _confirmation(self, command: Command) -> Confirmation | None:
        entry = self._line.mission.commands.get(command.name)
        return entry.confirm if entry else None

    def _holds(self, confirm: Confirmation, command: Command) -> bool:
        try:
            return confirm.condition is not None and bool(
                confirm.condition.evaluate(self._values | command.arguments)
            )
        except InputError:
            return False

    def _send(self, command: Command, carrier: Carrier, now: float) -> None:
        line = self._line
        if command.state in IN_FLIGHT and not self._may_repeat(command):
            self._end(command, State.UNKNOWN, "It may have been transmitted, and is not repeatable.", now)
        elif begin_attempt(command, line.mission, line.station, to_datetime(now)):
            datagram = Datagram(
                line.ground, command.address or 0, command.port or 0, bytes(command.body or b"")
            )
            self._command, self._ticket, self._values = command, (carrier, line.send(datagram)), {}
            self._answer_by = now + line.timing.patience_s

    def _follow(self, command: Command, now: float) -> None:
        confirm = self._confirmation(command)
        if self._ticket and self._ticket[0].transmitted >= self._ticket[1]:
            station, self._ticket = self._ticket[0].watch.slug, None
            advance(command, State.SENT, to_datetime(now), only_from=[State.SENDING], station=station)
            if confirm is None:
                self._end(
                    command,
                    State.COMPLETED,
                    "Transmitted; the definition asks for no confirmation.",
                    now,
                    result={},
                )
                return
            self._answer_by = now + confirm.timeout_s
        if now < self._answer_by:
            return
        if self._ticket:
            # The station must not send it late, after it has been given up or sent again.
            self._ticket[0].begin_release(disconnect=False)
        if self._may_repeat(command):
            self._command = self._ticket = None
        else:
            self._end(command, State.UNKNOWN, "Nothing confirmed that it ran.", now)

    def _may_repeat(self, command: Command) -> bool:
        entry = self._line.mission.commands.get(command.name)
        return entry is not None and entry.repeatable and command.attempts < SILENT_ATTEMPTS

    def _end(self, command: Command, state: State, note: str, now: float, result: object = None) -> None:
        advance(
            command,
            state,
            to_datetime(now),
            only_from=IN_FLIGHT,
            station=self._line.station,
            note=note,
            result=result,
        )
        self._command = self._ticket = None
