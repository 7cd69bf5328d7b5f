"""Runs instructions at most once, and keeps track of diagnostics."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from satcom.definition import Command, Diagnostic, Subsystem, Value
from satcom.emulator.file_store import FileStore
from satcom.emulator.products import make_file
from satcom.emulator.spacecraft import Execution, Spacecraft
from satcom.errors import InputError
from satcom.protocols.incp import messages
from satcom.protocols.incp.messages import Message, Progress, Reason, Status

Instruction = messages.Function | messages.Diagnostic

MAX_TAGGED = 1024
# The first status that is a mission's own: the command ran, and its `emulate` could not be worked out.
FAILED = 16


class Tagged(NamedTuple):
    """A command that waits for the onboard second `execute_at`."""

    execute_at: int
    instruction: int
    command: Command
    arguments: bytes


@dataclass
class _Run:
    diagnostic: Diagnostic
    start: int
    end_s: float
    result: messages.DiagnosticResult | None = None


class Executive:
    """The record of outcomes and the time-tagged commands survive a reboot. Diagnostics do not.

    `commit` is called whenever they change, and always before an instruction runs.
    """

    def __init__(self, craft: Spacecraft, files: FileStore) -> None:
        self.files = files
        self.highest_instruction = 0
        self.diagnostic_slowdown = 1.0
        self.outcomes: dict[int, Message] = {}
        self.tagged: list[Tagged] = []
        self.commit: Callable[[], None] = lambda: None
        self._craft = craft
        self._runs: dict[tuple[int | None, int], _Run] = {}

    def perform(self, subsystem: Subsystem, instruction: Instruction, now: float) -> Message:
        """Answer a repeat from the record; run anything else, and record how it went."""
        number = instruction.instruction
        if number in self.outcomes:
            return self.outcomes[number]
        if any(entry.instruction == number for entry in self.tagged):
            return messages.FunctionRet(number, Status.SCHEDULED, b"")
        if isinstance(instruction, messages.Function):
            outcome = self._call(subsystem, instruction, now)
        else:
            outcome = self._start(subsystem, instruction, now)
        return self._refuse(number, outcome) if isinstance(outcome, Reason) else outcome

    def last_result(self, subsystem: Subsystem, identifier: int) -> messages.DiagnosticResult:
        run = self._runs.get((subsystem.address, identifier))
        if run is None:
            return messages.DiagnosticResult(identifier, Progress.NONE, 0, 0, b"")
        return run.result or messages.DiagnosticResult(identifier, Progress.RUNNING, run.start, 0, b"")

    def advance(self, now: float) -> list[tuple[Subsystem, Message]]:
        """Finish what is due, and give the results to announce."""
        craft, results = self._craft, list[tuple[Subsystem, Message]]()
        while self.tagged and self.tagged[0].execute_at <= craft.clock(now):
            _, number, command, data = self.tagged.pop(0)
            outcome = self._run(command, data, number, now)
            results.append((craft.mission.subsystems[command.subsystem], outcome))
        for (_, identifier), run in self._runs.items():
            if run.result is None and now >= run.end_s:
                data = run.diagnostic.results.encode(craft.fill(run.diagnostic.results, now))
                end = int(craft.clock(run.end_s))
                run.result = messages.DiagnosticResult(identifier, Progress.FINISHED, run.start, end, data)
                results.append((craft.mission.subsystems[run.diagnostic.subsystem], run.result))
        return results

    def reboot(self) -> None:
        self._runs.clear()

    def _record(self, number: int, outcome: Message) -> Message:
        self.outcomes[number] = outcome
        self.highest_instruction = max(self.highest_instruction, number)
        if len(self.outcomes) > messages.RECORD_LENGTH:
            del self.outcomes[next(iter(self.outcomes))]
        self.commit()
        return outcome

    def _refuse(self, number: int, reason: Reason) -> Message:
        return self._record(number, messages.InstructionRefusal(number, reason))

    def _call(self, subsystem: Subsystem, function: messages.Function, now: float) -> Message | Reason:
        command = next((one for one in subsystem.commands.values() if one.id == function.function), None)
        if command is None:
            return Reason.UNKNOWN_ID
        number = function.instruction
        if function.execute_at <= self._craft.clock(now):
            return self._run(command, function.arguments, number, now)
        if not self._craft.allows(command):
            return Reason.NOT_IN_THIS_MODE
        if checked_arguments(command, function.arguments) is None:
            return Reason.BAD_ARGUMENTS
        if len(self.tagged) >= MAX_TAGGED:
            return Reason.BUSY
        self.tagged.append(Tagged(function.execute_at, number, command, function.arguments))
        self.tagged.sort(key=lambda entry: entry[:2])
        return self._record(number, messages.FunctionRet(number, Status.SCHEDULED, b""))

    def _run(self, command: Command, data: bytes, number: int, now: float) -> Message:
        if not self._craft.allows(command):
            return self._refuse(number, Reason.NOT_IN_THIS_MODE)
        arguments = checked_arguments(command, data)
        if arguments is None or (command.file == "upload" and number not in self.files.whole):
            return self._refuse(number, Reason.BAD_ARGUMENTS)
        # This is what the record says if the power fails while the command runs.
        self._record(number, messages.FunctionRet(number, Status.INTERRUPTED, b""))
        if not self._craft.execute(command, arguments, now, number):
            return self._record(number, messages.FunctionRet(number, FAILED, b""))
        if command.file == "download":
            try:
                self.files.keep(number, *make_file(self._craft, command, arguments, now))
            except InputError:
                return self._record(number, messages.FunctionRet(number, FAILED, b""))
        about = {"file_bytes": len(self.files.whole[number][1])} if command.file else {}
        results = command.results.encode(self._craft.fill(command.results, now, arguments | about))
        return self._record(number, messages.FunctionRet(number, Status.DONE, results))

    def _start(self, subsystem: Subsystem, request: messages.Diagnostic, now: float) -> Message | Reason:
        diagnostic = next((one for one in subsystem.diagnostics.values() if one.id == request.id), None)
        if diagnostic is None:
            return Reason.UNKNOWN_ID
        key = (subsystem.address, request.id)
        if key in self._runs and self._runs[key].result is None:
            return Reason.BUSY
        # Runs are told apart by the second in which they start.
        duration_s = max(1.0, diagnostic.duration_s * self.diagnostic_slowdown)
        self._runs[key] = _Run(diagnostic, int(self._craft.clock(now)), now + duration_s)
        number = request.instruction
        started = self._record(number, messages.DiagnosticStart(number, self._runs[key].start))
        self._craft.on_execution(Execution(now, diagnostic.full_name, {}, number))
        return started


def checked_arguments(command: Command, data: bytes) -> dict[str, Value] | None:
    """The arguments' values, or None if their length or a constant is wrong, or one is out of range."""
    layout = command.arguments
    mask, constants = layout.pattern({})
    if len(data) != layout.size_bytes or int.from_bytes(data) & int.from_bytes(mask) != int.from_bytes(
        constants
    ):
        return None
    try:
        values = layout.to_engineering(layout.decode(data))
        layout.to_raw(values)
    except InputError:
        return None
    return values
