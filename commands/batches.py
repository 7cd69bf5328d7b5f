"""Stored batches: made by an operator, signed by the contact service, and accounted for afterwards."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Max

from commands.dispatch import begin_attempt, message_of
from commands.editing import revise
from commands.keys import keys_of
from commands.models import IN_FLIGHT, OPEN, RESERVING, UNSENT, Batch, BatchState, Command, Keyring, State
from commands.queueing import enqueue
from commands.stages import advance
from missions.audit import audit
from missions.definitions import Versions, lock
from missions.events import record_event
from missions.live import publish
from missions.models import EventKind, Satellite, Severity
from missions.refusals import Conflict
from passes.models import Pass
from satcom.definition import Mission, Value
from satcom.errors import InputError
from satcom.protocols.incp import messages
from satcom.protocols.incp.auth import BatchPlace, seal_stored
from satcom.protocols.station_messages import Carried
from stations.models import Profile, Station

MAX_WINDOW = timedelta(hours=2)
# Two stations' clocks may differ, and the first one's modem may still be sending.
APART = timedelta(seconds=30)
# The onboard clock may run ahead of UTC by this much before a batch is void too early.
_EXPIRY_SLACK_S = 60


@transaction.atomic
def store_batch(
    satellite: Satellite,
    station: Station,
    window: tuple[datetime, datetime],
    commands: Sequence[tuple[str, Mapping[str, Value]] | Command],
    now: datetime,
    author: User | None = None,
) -> Batch:
    """Each of `commands` is a name with arguments, or a command that is already queued."""
    lock(satellite)
    start, end = window
    mission = Versions(satellite).at(now.timestamp())
    if mission.link.protocol != "incp":
        raise InputError("stored batches need a mission that speaks INCP")
    if not Keyring.objects.filter(satellite=satellite).exists():
        raise Conflict(f"{satellite.slug} has no mission key to sign with")
    if station.profile == Profile.TELEMETRY or not station.callsign:
        raise InputError(
            f"{station.slug} cannot carry a batch: it needs a callsign and the trusted or main profile"
        )
    if not 1 <= len(commands) <= messages.RECORD_LENGTH:
        raise InputError(f"a batch holds from 1 to {messages.RECORD_LENGTH} commands, not {len(commands)}")
    if not (now < end and start < end <= start + MAX_WINDOW):
        raise InputError("the window must end in the future, after its start, and last at most two hours")
    clashing = Batch.objects.filter(state__in=OPEN, start__lt=end + APART, end__gt=start - APART)
    if clash := (clashing.filter(satellite=satellite) | clashing.filter(station=station)).first():
        raise Conflict(f"the window is within 30 s of that of batch {clash.pk}")
    batch = satellite.batches.create(station=station, start=start, end=end, author=author, created_at=now)
    for one in commands:
        name = one.name if isinstance(one, Command) else one[0]
        entry = mission.commands.get(name)
        if entry and (entry.requires or entry.sets_clock or entry.file == "upload"):
            raise InputError(f"{name} cannot be stored: it needs the Core at the moment of sending")
        if not isinstance(one, Command):
            enqueue(satellite, name, one[1], now, author=author, batch=batch)
        elif one.state == State.PREPARING:
            raise InputError(f"{one} is a draft; submit or cancel it first")
        elif one.not_before or (one.expires_at and one.expires_at < end):
            raise InputError(f"{one} has a not-before time or an expiry, which a station cannot keep to")
        else:
            revise(one, now, author, f"Part of batch {batch.pk}.", batch=batch, for_pass=None)
    audit(author.username if author else "", satellite, "store batch", batch, now, start=start, end=end)
    _announce(batch)
    return batch


@transaction.atomic
def store_pass(chosen: Pass, now: datetime, author: User) -> Batch:
    """Make a batch of all that is queued for a pass. That is an edit, so it voids their approvals."""
    lock(chosen.satellite)
    queued = list(chosen.commands.filter(state__in=UNSENT, batch=None).order_by("position"))
    return store_batch(chosen.satellite, chosen.station, (chosen.aos, chosen.los), queued, now, author)


@transaction.atomic
def withdraw(batch: Batch, now: datetime, by: str) -> None:
    """An unsigned batch ends at once. A signed one may still run until its station confirms."""
    lock(batch.satellite)
    batch.refresh_from_db()
    if batch.state not in OPEN:
        raise Conflict(f"batch {batch.pk} is already {batch.state}")
    batch.withdrawing = True
    batch.save(update_fields=["withdrawing"])
    record_event(batch.satellite, now, EventKind.COMMAND, f"{by} asked to withdraw batch {batch.pk}.")
    audit(by, batch.satellite, "withdraw batch", batch, now)
    if batch.state == BatchState.WAITING:
        close(batch, BatchState.WITHDRAWN, 0, now)
    _announce(batch)


def sign(batch: Batch, mission: Mission, earliest: datetime, now: datetime) -> None:
    """Sign a waiting batch whose commands are all ready. No lease may last beyond `earliest`."""
    satellite = batch.satellite
    lock(satellite)
    batch.refresh_from_db(fields=["state"])
    commands = list(batch.commands.order_by("position"))
    keys = keys_of(satellite)
    if batch.state != BatchState.WAITING or len(keys) != 1 or earliest >= batch.end:
        return
    if any(command.state != State.READY for command in commands):
        return
    batch.start = max(batch.start, earliest)
    # Counters follow the windows, whatever the order in which batches were made.
    earlier = satellite.batches.filter(start__lt=batch.end, counter__lt=batch.end.timestamp())
    used = max(earlier.aggregate(last=Max("counter"))["last"] or 0, satellite.keyring.batch_counter)
    batch.counter = max(int(batch.start.timestamp()), used + 1)
    expires = int(batch.end.timestamp() - mission.epoch_s) + _EXPIRY_SLACK_S
    for command in commands:
        if begin_attempt(command, mission, batch.station.slug, now, (batch.start, batch.end)):
            place = BatchPlace(batch.counter, len(batch.messages), expires)
            ground = mission.link.csp.ground_address
            datagram = seal_stored(keys[0], ground, command.address or 0, place, message_of(command))
            batch.messages.append(Carried.of(datagram).model_dump(mode="json"))
    set_state(batch, BatchState.SIGNED, "start", "counter", "messages")


def set_state(batch: Batch, state: BatchState, *also: str) -> None:
    batch.state = state
    batch.save(update_fields=["state", *also])
    _announce(batch)


def close(batch: Batch, state: BatchState, attempted: int | None, now: datetime) -> None:
    """End a batch of which the station tried the first `attempted` messages, if that is known.

    What is left unanswered goes to the front of the queue, unless the batch was withdrawn.
    """
    lock(batch.satellite)
    batch.refresh_from_db(fields=["state", "withdrawing"])
    # The station's report may come long after the window, and then knows better.
    if batch.state not in (*OPEN, BatchState.EXPIRED) or batch.state == state:
        return
    set_state(batch, state)
    sent = batch.commands.filter(instruction__isnull=False).order_by("instruction")
    if batch.withdrawing:
        for command in batch.commands.filter(state__in=UNSENT):
            advance(command, State.CANCELLED, now, only_from=UNSENT, note="Its batch was withdrawn.")
        for index, command in enumerate(sent):
            if attempted is not None and index >= attempted:
                advance(
                    command,
                    State.CANCELLED,
                    now,
                    only_from=[*IN_FLIGHT, State.UNKNOWN],
                    note="Its batch was withdrawn in time.",
                )
            else:
                note = "Its batch was withdrawn, but the station may have delivered it."
                advance(command, State.UNKNOWN, now, only_from=IN_FLIGHT, note=note)
    left = batch.commands.filter(state__in=[*UNSENT, *IN_FLIGHT]).count()
    batch.commands.filter(state__in=UNSENT).update(batch=None)
    text = f"Batch {batch.pk} {state}" + (
        f"; the Core will send {left} of its commands itself." if left else "."
    )
    severity = Severity.WARNING if left else Severity.INFO
    record_event(batch.satellite, now, EventKind.COMMAND, text, severity=severity, station=batch.station.slug)


def spent_counter(satellite: Satellite, now: datetime) -> int:
    """The highest counter that the satellite can be told to finish without voiding a batch that is to come."""
    signed = satellite.batches.filter(counter__isnull=False)
    spent = signed.filter(start__lte=now).exclude(state__in=OPEN).exclude(commands__state__in=IN_FLIGHT)
    if coming := signed.filter(state__in=RESERVING).order_by("counter").first():
        spent = spent.filter(counter__lt=coming.counter)
    return spent.aggregate(last=Max("counter"))["last"] or 0


def _announce(batch: Batch) -> None:
    publish(batch.satellite, "batch", {"id": batch.pk, "state": batch.state}, public=False)
