"""Changes to commands that have not been sent. Each holds the satellite's lock, so two cannot interleave."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from commands.models import UNFINISHED, UNSENT, Command, State
from commands.stages import advance
from commands.terms import Terms, checked_arguments, look_up
from missions.audit import audit
from missions.definitions import Versions, lock
from missions.refusals import Conflict, FieldError


@contextmanager
def _unsent(command: Command, revision: int | None, *, in_batch: bool = False) -> Iterator[None]:
    """`revision`, if given, is the one that the operator was looking at."""
    with transaction.atomic():
        lock(command.satellite)
        command.refresh_from_db()
        if command.state not in UNSENT:
            raise Conflict(f"{command} is {command.state}, and can no longer be changed")
        if command.batch_id is not None and not in_batch:
            raise Conflict(f"{command} is part of batch {command.batch_id}; withdraw the batch")
        if revision not in (None, command.revision):
            raise Conflict(f"{command} has been changed meanwhile; look at it again")
        yield


def revise(command: Command, now: datetime, editor: User | None, note: str, **fields: Any) -> None:
    """Record a change. Any change voids an approval."""
    state = (
        State.AWAITING_APPROVAL
        if command.hazardous and command.state == State.READY
        else State(command.state)
    )
    note += " The approval is void." if command.approver_id else ""
    fields |= {"revision": command.revision + 1, "approver": None} | ({"editor": editor} if editor else {})
    advance(
        command, state, now, only_from=UNSENT, note=note, author=editor.username if editor else "", **fields
    )


def edit(
    command: Command, changes: Mapping[str, Any], now: datetime, editor: User, revision: int | None = None
) -> None:
    """`changes` holds `arguments`, or fields of `Terms`."""
    with _unsent(command, revision):
        satellite, changes = command.satellite, dict(changes)
        mission = Versions(satellite).at(now.timestamp())
        entry = look_up(mission, command.name)
        arguments = checked_arguments(entry, changes.pop("arguments", command.arguments))
        terms = replace(Terms.of(command), **changes)
        terms.check(satellite, mission, entry, now)
        if (arguments, terms) != (command.arguments, Terms.of(command)):
            revise(command, now, editor, "Edited.", arguments=arguments, deferred_in=0, **terms.as_fields())
            audit(editor.username, satellite, "edit", command, now, arguments=arguments, **terms.described())


def move(
    command: Command, before: int | None, now: datetime, editor: User, revision: int | None = None
) -> None:
    """Put a command in front of the one with the id `before`, or last."""
    with _unsent(command, revision):
        queue = list(
            command.satellite.commands.filter(state__in=UNFINISHED)
            .order_by("position")
            .only("position", "state")
        )
        order = [other for other in queue if other.pk != command.pk]
        place = next(
            (at for at, other in enumerate(order) if other.pk == before and other.state in UNSENT), None
        )
        if before is not None and place is None:
            raise FieldError("before", f"command {before} is not another one that waits in this queue")
        order.insert(
            len(order) if place is None else place, next(one for one in queue if one.pk == command.pk)
        )
        if order == queue:
            return
        # The same positions are dealt out again, so those outside the move keep theirs.
        dealt = [
            (one, at)
            for one, at in zip(order, [one.position for one in queue], strict=True)
            if one.position != at
        ]
        for one, position in dealt:
            one.position = position
        Command.objects.bulk_update([one for one, _ in dealt], ["position"], batch_size=500)
        revise(command, now, editor, "Moved in the queue.")
        audit(editor.username, command.satellite, "move", command, now, before=before)


def submit(command: Command, now: datetime, editor: User, revision: int | None = None) -> None:
    with _unsent(command, revision):
        state = State.AWAITING_APPROVAL if command.hazardous else State.READY
        if not advance(
            command, state, now, only_from=[State.PREPARING], author=editor.username, editor=editor
        ):
            raise Conflict(f"{command} is {command.state}, not a draft")
        audit(editor.username, command.satellite, "submit", command, now)


def approve(command: Command, now: datetime, approver: User, revision: int | None = None) -> None:
    with _unsent(command, revision, in_batch=True):
        if command.state != State.AWAITING_APPROVAL:
            raise Conflict(f"{command} is {command.state}, not awaiting approval")
        if approver.pk in (command.author_id, command.editor_id):
            raise Conflict(
                f"{command} needs the approval of an operator who neither wrote it nor last changed it"
            )
        advance(
            command,
            State.READY,
            now,
            only_from=UNSENT,
            note="Approved.",
            author=approver.username,
            approver=approver,
        )
        audit(approver.username, command.satellite, "approve", command, now, revision=command.revision)


def cancel(command: Command, now: datetime, editor: User, revision: int | None = None) -> None:
    with _unsent(command, revision):
        advance(command, State.CANCELLED, now, only_from=UNSENT, author=editor.username)
        audit(editor.username, command.satellite, "cancel", command, now)
