"""Asks after what outlasts its answer: diagnostics that are running, and commands that wait on board."""

import math

from commands.answers import awaiting, take_result
from commands.dispatch import beyond_record, message_of
from commands.failures import fail
from commands.models import Awaiting, Command, State
from satcom.protocols.incp import messages
from satcom.times import to_datetime
from workers.core.contact.line import Line
from workers.core.contact.secure_line import SecureLine


class FollowUp:
    def __init__(self, line: Line, secure: SecureLine) -> None:
        self._line, self._secure = line, secure
        self.restart()

    def restart(self) -> None:
        self._asked: dict[tuple[int, int], set[int]] = {}
        self._ask_s = -math.inf

    def step(self, now: float) -> None:
        if now < self._ask_s:
            return
        line, time = self._line, to_datetime(now)
        self._ask_s, self._asked = now + line.timing.patience_s, {}
        for run in awaiting(line.satellite, Awaiting.RESULT):
            self._asked.setdefault(_key(run), set()).add(run.pk)
        for address, identifier in self._asked:
            self._secure.send(address, messages.ReqLastResult(identifier))
        due = awaiting(line.satellite, Awaiting.SCHEDULE).filter(
            execute_at__lt=to_datetime(now + line.clock_offset_s)
        )
        for command in due:
            if beyond_record(command, time):
                note = "It was scheduled, but the satellite may no longer remember how it went."
                fail(command, State.UNKNOWN, note, time, only_from=[State.ANSWERED])
            else:
                # A repeat is answered from the record.
                self._secure.send(command.address or 0, message_of(command))

    def take(self, address: int, result: messages.DiagnosticResult, now: float) -> None:
        line, key = self._line, (address, result.id)
        runs = [run for run in awaiting(line.satellite, Awaiting.RESULT) if _key(run) == key]
        take_result(runs, self._asked.pop(key, set()), line.mission, result, line.station, to_datetime(now))


def _key(run: Command) -> tuple[int, int]:
    message = message_of(run)
    assert isinstance(message, messages.Diagnostic)
    return run.address or 0, message.id
