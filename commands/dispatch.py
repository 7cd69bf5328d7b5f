"""Chooses what to send next, and commits that it is being sent. Only the contact service calls this."""

from datetime import datetime
from typing import Any

from django.db.models import Case, F, Q, QuerySet, When

from commands.failures import fail
from commands.models import IN_FLIGHT, OPEN, Awaiting, Command, Queue, State
from commands.stages import advance
from commands.terms import encode_arguments, look_up
from missions.definitions import lock
from missions.models import Satellite
from satcom import definition
from satcom.definition import Mission
from satcom.errors import InputError
from satcom.protocols.incp import messages

# From the Core's hands to the modem's, and the frame's own time on the air.
_HANDLING_S = 0.1


def sendable(satellite: Satellite) -> QuerySet[Command]:
    """What is in flight is seen through even when the queue is held."""
    commands = satellite.commands.filter(state__in=[State.READY, *IN_FLIGHT]).exclude(batch__state__in=OPEN)
    free = Q(state__in=IN_FLIGHT) | Q(satellite__queue__held=False)
    return commands.filter(free, deferred_in__lt=F("satellite__link__contact"))


def next_command(satellite: Satellite, now: datetime) -> Command | None:
    """What is in flight comes first, as first sent. Then the first ready command whose time has come."""
    due = (
        (Q(not_before=None) | Q(not_before__lte=now))
        & (Q(for_pass=None) | Q(for_pass__aos__lte=now, for_pass__los__gt=now))
        & (Q(expires_at=None) | Q(expires_at__gt=now))
        & (Q(execute_at=None) | Q(execute_at__gt=now))
    )
    in_flight = Q(state__in=IN_FLIGHT)
    first_sent = Case(When(in_flight, then="instruction")).asc(nulls_last=True)
    head = sendable(satellite).filter(in_flight | due).order_by(first_sent, "position").first()
    # The next command could undo what the last one is being verified by.
    if (
        head
        and head.state == State.READY
        and satellite.commands.filter(state=State.ANSWERED, awaiting=Awaiting.VERIFICATION).exists()
    ):
        return None
    return head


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
    satellite, revision = command.satellite, command.revision
    lock(satellite)
    command.refresh_from_db()
    command.satellite = satellite
    first, last = window or (now, now)
    fields: dict[str, Any] = {"attempts": command.attempts + 1, "last_sent_at": last}
    entry = mission.commands.get(command.name)
    if command.state in IN_FLIGHT:
        if reason := _why_not_again(command, mission, now):
            fail(command, State.UNKNOWN, reason, now, only_from=IN_FLIGHT)
            return False
    elif (
        command.state != State.READY
        or command.revision != revision
        or (command.batch_id is None and Queue.objects.filter(satellite=satellite, held=True).exists())
    ):
        return False
    elif entry and entry.hazardous and command.approver_id is None:
        note = "The definition now marks it as hazardous."
        advance(command, State.AWAITING_APPROVAL, now, only_from=[State.READY], note=note, hazardous=True)
        return False
    try:
        if command.state == State.READY:
            fields |= _encode(command, mission, now) | {"first_sent_at": first}
        elif entry and entry.sets_clock:
            # If the first never arrived, its time is stale. If it did, the record answers for it.
            fields |= _encode(command, mission, now)
    except InputError as error:
        state = State.FAILED if command.state == State.READY else State.UNKNOWN
        fail(command, state, f"It no longer fits the definition: {error}.", now, only_from=[command.state])
        return False
    return advance(
        command, State.SENDING, now, only_from=[State.READY, *IN_FLIGHT], station=station, **fields
    )


def _why_not_again(command: Command, mission: Mission, now: datetime) -> str | None:
    if any(time and time <= now for time in (command.expires_at, command.execute_at)):
        return "Its time ran out with no answer, and sending it again could run it late."
    if mission.link.protocol == "incp" and beyond_record(command, now):
        return "The satellite may no longer remember it, so sending it again could run it twice."
    return None


def beyond_record(command: Command, now: datetime) -> bool:
    """Whether enough other instructions may have arrived since this one to push it out of the record."""
    others = command.satellite.commands.exclude(pk=command.pk).filter(first_sent_at__lte=now)
    # A time-tagged command enters the record again when it runs.
    tagged = Q(execute_at__isnull=False) & (
        Q(awaiting=Awaiting.SCHEDULE) | Q(answered_at__gte=command.first_sent_at)
    )
    since = others.filter(Q(last_sent_at__gte=command.first_sent_at) | tagged)
    return since[: messages.RECORD_LENGTH].count() >= messages.RECORD_LENGTH


def raise_instruction_counter(satellite: Satellite, highest: int) -> bool:
    """After a restore from backup, the satellite knows of numbers that this database has not given."""
    return bool(
        Queue.objects.filter(satellite=satellite, last_instruction__lt=highest).update(
            last_instruction=highest
        )
    )


def number_of(command: Command) -> int:
    """Its instruction number, given now if it has none. An upload needs it before the command is sent."""
    if command.instruction is None:
        queue = Queue.objects.filter(satellite=command.satellite)
        queue.update(last_instruction=F("last_instruction") + 1)
        command.instruction = queue.get().last_instruction
        command.save(update_fields=["instruction"])
    return command.instruction


def _encode(command: Command, mission: Mission, now: datetime) -> dict[str, Any]:
    entry = look_up(mission, command.name)
    fields: dict[str, Any] = {"address": mission.subsystems[entry.subsystem].address or 0}
    message: messages.Message
    if isinstance(entry, definition.Diagnostic):
        message = messages.Diagnostic(number_of(command), entry.id or 0)
    else:
        arguments = encode_arguments(
            entry, command.arguments, now.timestamp() + mission.link.turnaround_s + _HANDLING_S
        )
        execute_at = round(command.execute_at.timestamp() - mission.epoch_s) if command.execute_at else 0
        message = messages.Function(number_of(command), entry.id or 0, execute_at, arguments)
        if mission.link.protocol != "incp":
            return fields | {"port": entry.csp_port or 0, "body": entry.header + arguments}
    return fields | {"port": message.opcode, "body": message.encode()}


def message_of(command: Command) -> messages.Message:
    return messages.decode(command.port or 0, bytes(command.body or b""))
