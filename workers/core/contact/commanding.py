"""Works the queue over INCP, one instruction at a time."""

from collections import Counter
from dataclasses import dataclass

from commands.answers import Answer, take_answer
from commands.dispatch import begin_attempt, message_of
from commands.failures import fail, fall_silent
from commands.models import Command, Direction, State, Transfer
from commands.stages import advance
from satcom.protocols.incp import messages
from satcom.times import to_datetime
from workers.core.contact.follow_up import FollowUp
from workers.core.contact.gate import Gate
from workers.core.contact.line import Line
from workers.core.contact.secure_line import SecureLine
from workers.core.contact.uploader import Uploader

SILENT_ATTEMPTS = 3


@dataclass
class _Exchange:
    """A question that waits for its answer: the instruction itself, or a round of its upload."""

    command: Command
    number: int | None
    answer_by: float


class Commanding:
    def __init__(self, line: Line, secure: SecureLine) -> None:
        self._line, self._secure = line, secure
        self._gate, self._follow_up, self._uploader = (
            Gate(line),
            FollowUp(line, secure),
            Uploader(line, secure),
        )
        self._session = 0
        self._exchange: _Exchange | None = None
        self._silences: Counter[int] = Counter()

    @property
    def idle(self) -> bool:
        return self._exchange is None

    @property
    def pressing(self) -> bool:
        """Whether a command is waiting that the backlog should make way for."""
        return self._gate.head is not None and not self._silences[self._gate.head.pk]

    def step(self, now: float) -> None:
        ready = self._secure.ready(now)
        if not ready or self._session != self._secure.sessions:
            self._session, self._exchange = self._secure.sessions, None
            self._follow_up.restart()
            self._uploader.restart()
        if ready:
            # Before any command, since a new run of a diagnostic would overwrite the last one's result.
            self._follow_up.step(now)
        if self._exchange:
            self._follow(self._exchange, now)
        elif (command := self._gate.next(now)) and ready:
            self._send(command, now)

    def take(self, address: int, message: messages.Message, now: float) -> None:
        line, exchange = self._line, self._exchange
        if isinstance(message, messages.DiagnosticResult):
            self._follow_up.take(address, message, now)
        elif (
            isinstance(message, messages.UploadStatus)
            and exchange
            and exchange.command.instruction == message.file
        ):
            self._uploader.take(exchange.command, message, now)
            self._settle(exchange)
        elif isinstance(message, Answer):
            ours = exchange is not None and exchange.command.instruction == message.instruction
            if exchange and ours:
                self._mark_sent(exchange.command, now)
                self._settle(exchange)
            command = take_answer(line.satellite, line.mission, message, line.station, to_datetime(now))
            if command and getattr(line.mission.commands.get(command.name), "sets_clock", None):
                self._secure.read_clock_soon()
            if isinstance(message, messages.InstructionRefusal):
                self._secure.restart()

    def _settle(self, exchange: _Exchange) -> None:
        self._exchange = None
        self._silences.pop(exchange.command.pk, None)
        self._gate.look_again()

    def _send(self, command: Command, now: float) -> None:
        line, answer_by = self._line, now + self._line.timing.patience_s
        if transfer := Transfer.objects.filter(
            command=command, direction=Direction.UP, complete=False
        ).first():
            if self._uploader.send_round(command, transfer, now):
                self._exchange = _Exchange(command, None, answer_by + line.timing.patience_s)
        elif begin_attempt(command, line.mission, line.station, to_datetime(now)):
            self._exchange = _Exchange(
                command, self._secure.send(command.address or 0, message_of(command)), answer_by
            )

    def _follow(self, exchange: _Exchange, now: float) -> None:
        command, carrier = exchange.command, self._line.carrier
        if carrier and exchange.number and carrier.taken >= exchange.number:
            self._mark_sent(command, now)
        if now < exchange.answer_by:
            return
        # The question goes again in a new session, whose handshake also shows that the link is alive.
        self._exchange = None
        self._secure.restart()
        self._silences[command.pk] += 1
        if self._silences[command.pk] < SILENT_ATTEMPTS:
            return
        del self._silences[command.pk]
        note = f"No answer came to {SILENT_ATTEMPTS} attempts on a working link."
        if exchange.number:
            fall_silent(command, note, to_datetime(now))
        else:
            fail(
                command, State.FAILED, f"Its upload failed. {note}", to_datetime(now), only_from=[State.READY]
            )

    def _mark_sent(self, command: Command, now: float) -> None:
        if command.state == State.SENDING:
            advance(
                command, State.SENT, to_datetime(now), only_from=[State.SENDING], station=self._line.station
            )
