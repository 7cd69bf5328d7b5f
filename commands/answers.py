"""What the satellite's authenticated answers mean for commands and diagnostics."""

from datetime import datetime

from commands.models import IN_FLIGHT, Command, CommandKind, State
from commands.stages import advance
from missions.models import Satellite
from satcom.definition import Layout, Mission, Value
from satcom.protocols.incp import messages
from satcom.protocols.incp.messages import Progress, Reason, Status
from satcom.times import format_time

Answer = messages.FunctionRet | messages.DiagnosticStart | messages.InstructionRefusal

# A late answer, such as one that waited in a station's spool, settles what had to be called unknown.
_AWAITING = (*IN_FLIGHT, State.UNKNOWN)
_REASONS: dict[int, str] = {
    Reason.UNKNOWN_ID: "it does not know this id",
    Reason.BAD_ARGUMENTS: "the arguments are wrong",
    Reason.NOT_IN_THIS_MODE: "it is not allowed in this mode",
    Reason.BUSY: "it is busy",
}


def take_answer(
    satellite: Satellite, mission: Mission, answer: Answer, station: str, now: datetime
) -> Command | None:
    command = satellite.commands.filter(instruction=answer.instruction).first()
    if command is None:
        return None
    if isinstance(answer, messages.InstructionRefusal):
        note = f"The satellite refused it: {_REASONS.get(answer.reason, f'reason {answer.reason}')}."
        advance(command, State.FAILED, now, only_from=_AWAITING, station=station, note=note)
    elif isinstance(answer, messages.DiagnosticStart):
        note = f"Running since {format_time(mission.epoch_s + answer.time)}."
        advance(
            command,
            State.ANSWERED,
            now,
            only_from=_AWAITING,
            station=station,
            note=note,
            started_onboard=answer.time,
        )
    elif advance(command, State.ANSWERED, now, only_from=_AWAITING, station=station):
        _conclude(command, mission, answer, station, now)
    return command


def _conclude(
    command: Command, mission: Mission, answer: messages.FunctionRet, station: str, now: datetime
) -> None:
    entry = mission.commands.get(command.name)
    result, note = _read(entry.results if entry else None, answer.results)
    if answer.status == Status.DONE:
        state = State.COMPLETED
    elif answer.status == Status.INTERRUPTED:
        state, note = State.UNKNOWN, "The satellite reset while running it."
    else:
        state, note = State.FAILED, f"It ended with status {answer.status}."
    advance(command, state, now, only_from=[State.ANSWERED], station=station, note=note, result=result)


def outstanding_diagnostics(satellite: Satellite) -> list[Command]:
    return list(satellite.commands.filter(state=State.ANSWERED, kind=CommandKind.DIAGNOSTIC).order_by("pk"))


def take_result(
    commands: list[Command],
    asked: set[int],
    mission: Mission,
    result: messages.DiagnosticResult,
    station: str,
    now: datetime,
) -> None:
    """Match a result to runs of its diagnostic by start time.

    Only a run that was outstanding when the question was `asked` can be shown to be lost by the answer.
    """
    for command in commands:
        same = result.progress != Progress.NONE and result.start == command.started_onboard
        if same and result.progress == Progress.FINISHED:
            entry = mission.diagnostics.get(command.name)
            values, note = _read(entry.results if entry else None, result.results)
            note = (
                note
                or f"Ran from {format_time(mission.epoch_s + result.start)} for {result.end - result.start} s."
            )
            advance(
                command,
                State.COMPLETED,
                now,
                only_from=[State.ANSWERED],
                station=station,
                note=note,
                result=values,
            )
        elif not same and command.pk in asked:
            note = "It started, but the satellite no longer has its result."
            advance(command, State.LOST, now, only_from=[State.ANSWERED], station=station, note=note)


def _read(layout: Layout | None, data: bytes) -> tuple[dict[str, Value], str]:
    if layout is not None and len(data) == layout.size_bytes:
        return layout.to_engineering(layout.decode(data)), ""
    return {"bytes": data.hex()}, "Its results do not fit the definition."
