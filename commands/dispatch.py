"""Chooses what to send next, and commits that it is being sent. Only the contact service calls this."""

from datetime import datetime
from typing import Any

from django.db.models import F, Q, QuerySet

from commands.models import IN_FLIGHT, OPEN, Command, Queue, State
from commands.queueing import arguments_of, look_up
from commands.stages import advance
from missions.definitions import lock
from missions.models import Satellite
from satcom import definition
from satcom.definition import Mission
from satcom.errors import InputError
from satcom.protocols.incp import messages


def sendable(satellite: Satellite) -> QuerySet[Command]:
    """What is in flight is seen through even when the queue is held."""
    commands = satellite.commands.filter(state__in=[State.READY, *IN_FLIGHT]).exclude(batch__state__in=OPEN)
    return commands.filter(Q(state__in=IN_FLIGHT) | Q(satellite__queue__held=False))


def next_command(satellite: Satellite) -> Command | None:
    """What is in flight comes first, in the order that it was first sent."""
    return sendable(satellite).order_by(F("instruction").asc(nulls_last=True), "position").first()


def begin_attempt(
    command: Command,
    mission: Mission,
    station: str,
    now: datetime,
    window: tuple[datetime, datetime] | None = None,
) -> bool:
    """Fix the command's bytes and count an attempt, made now or, for a batch, at some time in `window`.

    The caller transmits only once this is committed, and not at all if it returns False.
    """
    satellite = command.satellite
    lock(satellite)
    command.refresh_from_db(from_queryset=satellite.commands.all())
    command.satellite = satellite
    first, last = window or (now, now)
    fields: dict[str, Any] = {"attempts": command.attempts + 1, "last_sent_at": last}
    if command.state == State.READY:
        if command.batch_id is None and Queue.objects.filter(satellite=satellite, held=True).exists():
            return False
        try:
            fields |= _encode(command, mission) | {"first_sent_at": first}
        except InputError as error:
            note = f"It no longer fits the definition: {error}."
            advance(command, State.FAILED, now, only_from=[State.READY], note=note)
            return False
    elif mission.link.protocol == "incp" and beyond_record(command, now):
        note = "The satellite may no longer remember it, so sending it again could run it twice."
        advance(command, State.UNKNOWN, now, only_from=IN_FLIGHT, note=note)
        return False
    return advance(
        command, State.SENDING, now, only_from=[State.READY, *IN_FLIGHT], station=station, **fields
    )


def beyond_record(command: Command, now: datetime) -> bool:
    """Whether enough other instructions may have arrived since this one to push it out of the record."""
    others = command.satellite.commands.exclude(pk=command.pk)
    since = others.filter(last_sent_at__gte=command.first_sent_at, first_sent_at__lte=now)
    return since[: messages.RECORD_LENGTH].count() >= messages.RECORD_LENGTH


def raise_instruction_counter(satellite: Satellite, highest: int) -> bool:
    """After a restore from backup, the satellite knows of numbers that this database has not given."""
    return bool(
        Queue.objects.filter(satellite=satellite, last_instruction__lt=highest).update(
            last_instruction=highest
        )
    )


def _encode(command: Command, mission: Mission) -> dict[str, object]:
    entry = look_up(mission, command.name)
    layout = arguments_of(entry)
    arguments = layout.encode(layout.to_raw(command.arguments))
    queue = Queue.objects.filter(satellite=command.satellite)
    queue.update(last_instruction=F("last_instruction") + 1)
    number = queue.get().last_instruction
    fields: dict[str, object] = {
        "instruction": number,
        "address": mission.subsystems[entry.subsystem].address or 0,
    }
    message: messages.Message
    if isinstance(entry, definition.Diagnostic):
        message = messages.Diagnostic(number, entry.id or 0)
    elif mission.link.protocol == "incp":
        message = messages.Function(number, entry.id or 0, 0, arguments)
    else:
        return fields | {"port": entry.csp_port or 0, "body": entry.header + arguments}
    return fields | {"port": message.opcode, "body": message.encode()}


def message_of(command: Command) -> messages.Message:
    return messages.decode(command.port or 0, bytes(command.body or b""))
