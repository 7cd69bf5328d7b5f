"""Puts commands in the queue, and holds and releases it. Forms and the API both come through here."""

import hashlib
import json
from collections.abc import Mapping
from datetime import datetime

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Max

from commands.models import UNFINISHED, UNSENT, Batch, Command, CommandKind, Queue, State
from commands.stages import advance, record_stage
from missions.conflict import Conflict
from missions.definitions import Versions, lock
from missions.events import record_event
from missions.live import publish
from missions.models import EventKind, Satellite
from satcom import definition
from satcom.definition import Layout, Mission, Value
from satcom.definition.errors import suggest
from satcom.errors import InputError

MAX_UNFINISHED = 10_000


def look_up(mission: Mission, name: str) -> definition.Command | definition.Diagnostic:
    found = mission.commands.get(name) or mission.diagnostics.get(name)
    if found is None:
        known = [*mission.commands, *mission.diagnostics]
        raise InputError(f"the definition has no command {name!r}{suggest(name, known)}")
    return found


def arguments_of(entry: definition.Command | definition.Diagnostic) -> Layout:
    return entry.arguments if isinstance(entry, definition.Command) else Layout()


@transaction.atomic
def enqueue(
    satellite: Satellite,
    name: str,
    arguments: Mapping[str, Value],
    now: datetime,
    *,
    author: User | None = None,
    idempotency_key: str | None = None,
    batch: Batch | None = None,
) -> tuple[Command, bool]:
    """Returns the command, and False if `idempotency_key` had already queued it."""
    lock(satellite)
    digest = hashlib.sha256(json.dumps([name, arguments], sort_keys=True, default=str).encode()).hexdigest()
    if idempotency_key is not None:
        earlier = satellite.commands.filter(author=author, idempotency_key=idempotency_key).first()
        if earlier and earlier.request_digest != digest:
            raise Conflict(f"this idempotency key was used for another request, which queued {earlier}")
        if earlier:
            return earlier, False
    entry = look_up(Versions(satellite).at(now.timestamp()), name)
    layout = arguments_of(entry)
    unfinished = satellite.commands.filter(state__in=UNFINISHED)
    if unfinished.count() >= MAX_UNFINISHED:
        raise Conflict(f"the queue is at its limit of {MAX_UNFINISHED:,} commands")
    command = satellite.commands.create(
        name=name,
        kind=CommandKind.COMMAND if isinstance(entry, definition.Command) else CommandKind.DIAGNOSTIC,
        # Stored as they will be sent: with defaults, and rounded as their fields round them.
        arguments=layout.to_engineering(layout.to_raw(arguments)),
        state=State.READY,
        position=(unfinished.aggregate(last=Max("position"))["last"] or 0) + 1,
        batch=batch,
        author=author,
        created_at=now,
        idempotency_key=idempotency_key,
        request_digest=digest,
    )
    record_stage(command, now, author=author.get_username() if author else "")
    return command, True


@transaction.atomic
def cancel(command: Command, now: datetime, by: str) -> None:
    lock(command.satellite)
    if command.batch_id is not None:
        raise Conflict(f"{command} is part of batch {command.batch_id}; withdraw the batch")
    if not advance(command, State.CANCELLED, now, only_from=UNSENT, author=by):
        raise Conflict(f"{command} has already been sent or has ended")


@transaction.atomic
def set_held(satellite: Satellite, held: bool, now: datetime, by: str) -> None:
    """A hold lets the exchange in progress finish and starts no other."""
    lock(satellite)
    if Queue.objects.filter(satellite=satellite, held=not held).update(held=held):
        record_event(
            satellite, now, EventKind.COMMAND, f"The queue was {'held' if held else 'released'} by {by}."
        )
        publish(satellite, "queue", {"held": held}, public=False)
