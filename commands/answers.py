"""What the satellite's authenticated answers mean for commands and diagnostics."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from commands.failures import fail
from commands.models import IN_FLIGHT, Awaiting, Command, State, Transfer
from commands.stages import advance
from missions.models import Satellite
from satcom.definition import Layout, Mission, Value
from satcom.protocols.incp import messages
from satcom.protocols.incp.messages import Progress, Reason, Status
from satcom.times import format_time

Answer = messages.FunctionRet | messages.DiagnosticStart | messages.InstructionRefusal

_ANSWERED = (State.ANSWERED,)
_REASONS: dict[int, str] = {
    Reason.UNKNOWN_ID: "it does not know this id",
    Reason.BAD_ARGUMENTS: "the arguments are wrong",
    Reason.NOT_IN_THIS_MODE: "it is not allowed in this mode",
    Reason.BUSY: "it is busy",
}


def take_answer(
    satellite: Satellite,
    mission: Mission,
    answer: Answer,
    station: str,
    now: datetime,
    *,
    stored: bool = False,
) -> Command | None:
    """A late answer, such as one that waited in a station's spool, settles what had to be called unknown."""
    command = satellite.commands.filter(instruction=answer.instruction).first()
    if command is None or not (
        command.state in (*IN_FLIGHT, State.UNKNOWN) or command.awaiting == Awaiting.SCHEDULE
    ):
        return command
    before, common = [command.state], dict[str, Any](station=station, answered_at=now)
    if isinstance(answer, messages.InstructionRefusal):
        note = f"The satellite refused it: {_REASONS.get(answer.reason, f'reason {answer.reason}')}."
        fail(command, State.FAILED, note, now, only_from=before, **common)
    elif isinstance(answer, messages.DiagnosticStart):
        common |= {"awaiting": Awaiting.RESULT, "started_onboard": answer.time}
        note = f"Running since {format_time(mission.epoch_s + answer.time)}."
        advance(command, State.ANSWERED, now, only_from=before, note=note, **common)
    elif answer.status == Status.SCHEDULED:
        if command.awaiting != Awaiting.SCHEDULE:
            note = "It waits on board for its time."
            advance(
                command,
                State.ANSWERED,
                now,
                only_from=before,
                note=note,
                awaiting=Awaiting.SCHEDULE,
                **common,
            )
    elif answer.status == Status.INTERRUPTED:
        fail(command, State.UNKNOWN, "The satellite reset while running it.", now, only_from=before, **common)
    else:
        _take_outcome(
            command, mission, answer, now, common, watched=not stored and command.execute_at is None
        )
    return command


def _take_outcome(
    command: Command,
    mission: Mission,
    answer: messages.FunctionRet,
    now: datetime,
    fields: dict[str, Any],
    watched: bool,
) -> None:
    entry, before = mission.commands.get(command.name), [command.state]
    fields["result"], note = _read(entry.results if entry else None, answer.results)
    if answer.status != Status.DONE:
        fail(command, State.FAILED, f"It ended with status {answer.status}.", now, only_from=before, **fields)
        return
    waits_for = ""
    if entry and entry.verify and watched:
        waits_for, note = (
            Awaiting.VERIFICATION,
            note or f"Waiting for telemetry to show {entry.verify.condition}.",
        )
    elif entry and entry.verify:
        note = note or "Not verified, since it ran with the Core not watching."
    advance(command, State.ANSWERED, now, only_from=before, note=note, awaiting=waits_for, **fields)
    if not waits_for:
        succeed(command, note, now, fields["station"])


def succeed(command: Command, note: str, now: datetime, station: str = "") -> None:
    """Complete an answered command, or leave it waiting for its file."""
    if Transfer.objects.filter(command=command, complete=False).exists():
        note = "Its file is coming down."
        advance(
            command,
            State.ANSWERED,
            now,
            only_from=_ANSWERED,
            note=note,
            station=station,
            awaiting=Awaiting.FILE,
        )
    else:
        advance(command, State.COMPLETED, now, only_from=_ANSWERED, note=note, station=station, awaiting="")


def awaiting(satellite: Satellite, what: Awaiting) -> QuerySet[Command]:
    return satellite.commands.filter(state=State.ANSWERED, awaiting=what).order_by("pk")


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
                only_from=_ANSWERED,
                station=station,
                note=note,
                result=values,
                awaiting="",
            )
        elif not same and command.pk in asked:
            note = "It started, but the satellite no longer has its result."
            fail(command, State.LOST, note, now, only_from=_ANSWERED, station=station)


def _read(layout: Layout | None, data: bytes) -> tuple[dict[str, Value], str]:
    if layout is not None and len(data) == layout.size_bytes:
        return layout.to_engineering(layout.decode(data)), ""
    return {"bytes": data.hex()}, "Its results do not fit the definition."
