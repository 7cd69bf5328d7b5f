"""Finds the next command, and lets it through only if the satellite is fit for it."""

import math

from commands.dispatch import next_command, sendable
from commands.failures import fail
from commands.models import Command, State
from satcom.protocols.incp.messages import Mode
from satcom.times import to_datetime
from workers.core.contact.line import Line
from workers.core.contact.probe import Probe

_LOOK_S = 0.25


class Gate:
    def __init__(self, line: Line) -> None:
        self.head: Command | None = None
        """The command that was last found free to go."""
        self._line = line
        self._any = Probe(sendable(line.satellite))
        self._look_s = -math.inf
        self._waiting = (0, 0.0)

    def look_again(self) -> None:
        self.head, self._look_s = None, -math.inf

    def next(self, now: float) -> Command | None:
        if now < self._look_s:
            return None
        self._look_s = now + _LOOK_S
        head = next_command(self._line.satellite, to_datetime(now)) if self._any() else None
        self.head = head if head and (head.state != State.READY or self._fit(head, now)) else None
        return self.head

    def _fit(self, command: Command, now: float) -> bool:
        line = self._line
        entry = line.mission.commands.get(command.name)
        if entry and not entry.safe_mode and line.mode is Mode.SAFE:
            return self._refuse(command, "the satellite is in safe mode", now)
        if entry is None or entry.requires is None:
            return True
        condition = entry.requires.condition
        met = line.knowledge.holds(condition, command.arguments, now - entry.requires.max_age_s)
        if met is not None:
            return met or self._refuse(command, f"it requires {line.knowledge.explain(condition)}", now)
        if self._waiting[0] != command.pk:
            self._waiting = (command.pk, now)
        if line.waited_s(self._waiting[1], now) > line.timing.telemetry_s:
            return self._refuse(command, f"no recent telemetry came to show {condition}", now)
        return False

    def _refuse(self, command: Command, cause: str, now: float) -> bool:
        fail(
            command,
            State.FAILED,
            f"Not sent: {cause}.",
            to_datetime(now),
            only_from=[State.READY],
            station=self._line.station,
        )
        return False
