"""Runs instructions at most once, and keeps track of diagnostics."""

from dataclasses import dataclass

from satcom.definition import Command, Diagnostic, Subsystem, Value
from satcom.emulator.spacecraft import Execution, Spacecraft
from satcom.errors import InputError
from satcom.protocols.incp import messages
from satcom.protocols.incp.messages import Message, Progress, Reason, Status

Instruction = messages.Function | messages.Diagnostic


@dataclass
class _Run:
    diagnostic: Diagnostic
    start: int
    end_s: float
    result: messages.DiagnosticResult | None = None


class Executive:
    """The record of outcomes and the time-tagged commands survive a reboot. Diagnostics do not."""

    def __init__(self, craft: Spacecraft) -> None:
        self.highest_instruction = 0
        self.diagnostic_slowdown = 1.0
        self._craft = craft
        self._outcomes: dict[int, Message] = {}
        self._tagged: list[tuple[int, int, Command, dict[str, Value]]] = []
        self._runs: dict[tuple[int | None, int], _Run] = {}

    def perform(self, subsystem: Subsystem, instruction: Instruction, now: float) -> Message:
        """Answer a repeat from the record; run anything else, and record how it went."""
        number = instruction.instruction
        if number not in self._outcomes:
            if isinstance(instruction, messages.Function):
                outcome = self._call(subsystem, instruction, now)
            else:
                outcome = self._start(subsystem, instruction, now)
            self._outcomes[number] = (
                messages.InstructionRefusal(number, outcome) if isinstance(outcome, Reason) else outcome
            )
            self.highest_instruction = max(self.highest_instruction, number)
            if len(self._outcomes) > messages.RECORD_LENGTH:
                del self._outcomes[next(iter(self._outcomes))]
        return self._outcomes[number]

    def last_result(self, subsystem: Subsystem, identifier: int) -> messages.DiagnosticResult:
        run = self._runs.get((subsystem.address, identifier))
        if run is None:
            return messages.DiagnosticResult(identifier, Progress.NONE, 0, 0, b"")
        return run.result or messages.DiagnosticResult(identifier, Progress.RUNNING, run.start, 0, b"")

    def advance(self, now: float) -> list[tuple[Subsystem, Message]]:
        """Finish what is due, and give the results to announce."""
        craft, results = self._craft, list[tuple[Subsystem, Message]]()
        while self._tagged and self._tagged[0][0] <= craft.clock(now):
            _, number, command, arguments = self._tagged.pop(0)
            outcome = self._run(command, arguments, number, now)
            if number in self._outcomes:
                self._outcomes[number] = outcome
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

    def _call(self, subsystem: Subsystem, function: messages.Function, now: float) -> Message | Reason:
        command = next((one for one in subsystem.commands.values() if one.id == function.function), None)
        if command is None:
            return Reason.UNKNOWN_ID
        if self._craft.state["mode"] == "safe" and not command.safe_mode:
            return Reason.NOT_IN_THIS_MODE
        arguments = checked_arguments(command, function.arguments)
        if arguments is None:
            return Reason.BAD_ARGUMENTS
        if function.execute_at <= self._craft.clock(now):
            return self._run(command, arguments, function.instruction, now)
        self._tagged.append((function.execute_at, function.instruction, command, arguments))
        self._tagged.sort(key=lambda entry: entry[:2])
        return messages.FunctionRet(function.instruction, Status.SCHEDULED, b"")

    def _run(self, command: Command, arguments: dict[str, Value], number: int, now: float) -> Message:
        self._craft.execute(command, arguments, now, number)
        results = self._craft.fill(command.results, now, arguments)
        return messages.FunctionRet(number, Status.DONE, command.results.encode(results))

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
        self._craft.on_execution(Execution(now, diagnostic.full_name, {}, request.instruction))
        return messages.DiagnosticStart(request.instruction, self._runs[key].start)


def checked_arguments(command: Command, data: bytes) -> dict[str, Value] | None:
    """The arguments' values, or None if they are of the wrong length or out of range."""
    layout = command.arguments
    try:
        values = layout.to_engineering(layout.decode(data))
        layout.to_raw(values)
    except InputError:
        return None
    return values if len(data) == layout.size_bytes else None
