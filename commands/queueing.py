"""Puts commands in the queue. Forms, the API, procedures and rules all come through here."""

import hashlib
import json
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Max

from commands.models import UNFINISHED, Command, CommandKind, State
from commands.stages import record_stage
from commands.terms import Terms, checked_arguments, look_up
from commands.transfers import Upload, attach
from missions.audit import audit
from missions.definitions import Versions, lock
from missions.models import Satellite
from missions.refusals import Conflict, FieldError
from satcom import definition
from satcom.definition import Value

MAX_UNFINISHED = 10_000
_NEXT_CONTACT = Terms()


@transaction.atomic
def enqueue(
    satellite: Satellite,
    name: str,
    arguments: Mapping[str, Value],
    now: datetime,
    *,
    author: User | None = None,
    idempotency_key: str | None = None,
    terms: Terms = _NEXT_CONTACT,
    draft: bool = False,
    upload: Upload | None = None,
    **origin: Any,
) -> tuple[Command, bool]:
    """Returns the command, and False if `idempotency_key` had already queued it.

    `origin` is the `batch`, `run` or `rule` that it belongs to, if any.
    """
    lock(satellite)
    request = [name, arguments, terms.described(), draft, upload and upload.digest]
    digest = hashlib.sha256(json.dumps(request, sort_keys=True, default=str).encode()).hexdigest()
    if idempotency_key is not None:
        earlier = satellite.commands.filter(author=author, idempotency_key=idempotency_key).first()
        if earlier and earlier.request_digest != digest:
            raise Conflict(f"this idempotency key was used for another request, which queued {earlier}")
        if earlier:
            return earlier, False
    mission = Versions(satellite).at(now.timestamp())
    entry = look_up(mission, name)
    arguments = checked_arguments(entry, arguments)
    terms.check(satellite, mission, entry, now)
    function = entry if isinstance(entry, definition.Command) else None
    if (upload is not None) != (function is not None and function.file == "upload"):
        raise FieldError("file", f"{name} {'takes no file' if upload else 'needs a file to upload'}")
    unfinished = satellite.commands.filter(state__in=UNFINISHED)
    if unfinished.count() >= MAX_UNFINISHED:
        raise Conflict(f"the queue is at its limit of {MAX_UNFINISHED:,} commands")
    hazardous = function is not None and function.hazardous
    command = satellite.commands.create(
        name=name,
        kind=CommandKind.COMMAND if function else CommandKind.DIAGNOSTIC,
        arguments=arguments,
        state=State.PREPARING if draft else State.AWAITING_APPROVAL if hazardous else State.READY,
        position=(unfinished.aggregate(last=Max("position"))["last"] or 0) + 1,
        hazardous=hazardous,
        author=author,
        created_at=now,
        idempotency_key=idempotency_key,
        request_digest=digest,
        note="".join(
            f"Queued by {kind} {owner}." for kind, owner in origin.items() if kind == "rule" and owner
        ),
        **terms.as_fields(),
        **origin,
    )
    if function and function.file:
        attach(command, upload)
    by = author.get_username() if author else ""
    record_stage(command, now, author=by)
    through = {kind: str(owner) for kind, owner in origin.items() if owner}
    audit(by, satellite, "queue", command, now, arguments=arguments, **terms.described(), **through)
    return command, True
