"""Works the queue over INCP, one instruction at a time, and fetches the results of diagnostics."""

import math
from collections import Counter
from dataclasses import dataclass

from commands.answers import Answer, outstanding_diagnostics, take_answer, take_result
from commands.dispatch import begin_attempt, message_of, next_command, sendable
from commands.models import IN_FLIGHT, Command, State
from commands.stages import advance
from satcom.protocols.incp import messages
from satcom.times import to_datetime
from workers.core.contact.line import Line
from workers.core.contact.probe import Probe
from workers.core.contact.secure_line import SecureLine

LOOK_S = 0.25
SILENT_ATTEMPTS = 3


@dataclass
class _Exchange:
    command: Command
    number: int
    answer_by: float


class Commanding:
    def __init__(self, line: Line, secure: SecureLine) -> None:
        self._line, self._secure = line, secure
        self._any_to_send = Probe(sendable(line.satellite))
        self._session = 0
        self._exchange: _Exchange | None = None
        self._head: Command | None = None
        self._silences: Counter[int] = Counter()
        self._asked: dict[tuple[int, int], set[int]] = {}
        self._look_s = self._results_s = -math.inf

    @property
    def idle(self) -> bool:
        return self._exchange is None

    @property
    def pressing(self) -> bool:
        """Whether a command is waiting that the backlog should make way for."""
        return self._head is not None and not self._silences[self._head.pk]

    def step(self, now: float) -> None:
        ready = self._secure.ready(now)
        if not ready or self._session != self._secure.sessions:
            self._session, self._exchange, self._asked, self._results_s = (
                self._secure.sessions,
                None,
                {},
                -math.inf,
            )
        if ready and now >= self._results_s:
            # Before any command, since a new run would overwrite the last one's result.
            self._ask_results(now)
        if self._exchange:
            self._follow(self._exchange, now)
        elif now >= self._look_s:
            self._look_s = now + LOOK_S
            self._head = next_command(self._line.satellite) if self._any_to_send() else None
            if self._head and ready:
                self._send(self._head, now)

    def take(self, address: int, message: messages.Message, now: float) -> None:
        line, time = self._line, to_datetime(now)
        if isinstance(message, Answer):
            if self._exchange:
                self._mark_sent(self._exchange.command, now)
            command = take_answer(line.satellite, line.mission, message, line.station, time)
            if command and self._exchange and command.pk == self._exchange.command.pk:
                self._exchange, self._head, self._look_s = None, None, now
                self._silences.pop(command.pk, None)
            if isinstance(message, messages.InstructionRefusal):
                self._secure.restart()
        elif isinstance(message, messages.DiagnosticResult):
            runs = [
                run for run in outstanding_diagnostics(line.satellite) if _key(run) == (address, message.id)
            ]
            asked = self._asked.pop((address, message.id), set())
            take_result(runs, asked, line.mission, message, line.station, time)

    def _send(self, command: Command, now: float) -> None:
        line = self._line
        if begin_attempt(command, line.mission, line.station, to_datetime(now)):
            number = self._secure.send(command.address or 0, message_of(command))
            self._exchange = _Exchange(command, number, now + line.timing.patience_s)

    def _follow(self, exchange: _Exchange, now: float) -> None:
        command, carrier = exchange.command, self._line.carrier
        if carrier and carrier.taken >= exchange.number:
            self._mark_sent(command, now)
        if now < exchange.answer_by:
            return
        # The question goes again in a new session, whose handshake also shows that the link is alive.
        self._exchange = None
        self._secure.restart()
        self._silences[command.pk] += 1
        if self._silences[command.pk] >= SILENT_ATTEMPTS:
            del self._silences[command.pk]
            note = f"No answer came to {SILENT_ATTEMPTS} attempts on a working link."
            advance(command, State.UNKNOWN, to_datetime(now), only_from=IN_FLIGHT, note=note)

    def _mark_sent(self, command: Command, now: float) -> None:
        if command.state == State.SENDING:
            advance(
                command, State.SENT, to_datetime(now), only_from=[State.SENDING], station=self._line.station
            )

    def _ask_results(self, now: float) -> None:
        self._results_s, self._asked = now + self._line.timing.patience_s, {}
        for run in outstanding_diagnostics(self._line.satellite):
            self._asked.setdefault(_key(run), set()).add(run.pk)
        for address, identifier in self._asked:
            self._secure.send(address, messages.ReqLastResult(identifier))


def _key(run: Command) -> tuple[int, int]:
    message = message_of(run)
    assert isinstance(message, messages.Diagnostic)
    return run.address or 0, message.id
