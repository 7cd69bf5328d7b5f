"""What happens when a command fails, meets silence or misses its time: each command's own `on_failure`."""

from collections.abc import Collection
from datetime import datetime
from typing import Any

from django.db.models import Min, Q

from commands.editing import revise
from commands.holding import set_held
from commands.models import IN_FLIGHT, UNFINISHED, UNSENT, Command, OnFailure, State
from commands.stages import advance, record_stage
from commands.transfers import attach_again
from missions.definitions import lock
from missions.events import record_event
from missions.models import EventKind, Satellite, Severity
from missions.notifications import notify
from passes.models import Pass
from stations.models import Link

MAX_RETRIES = 3


def fail(
    command: Command,
    state: State,
    note: str,
    now: datetime,
    *,
    only_from: Collection[str],
    repeatable: bool = False,
    **fields: Any,
) -> None:
    """End a command badly. It is tried again only if it is known to have failed, or is `repeatable`."""
    satellite, first_failure = command.satellite, command.state != State.UNKNOWN
    lock(satellite)
    if (
        not advance(command, state, now, only_from=only_from, note=note, awaiting="", **fields)
        or not first_failure
    ):
        return
    if command.on_failure == OnFailure.STOP:
        set_held(satellite, True, now, f"the failure of {command}")
        notify(
            satellite,
            "rules",
            f"{satellite.name}: the queue has stopped",
            f"{command} is {state}. {note}",
            now,
        )
    elif _may_retry(command, now) and (state in (State.FAILED, State.LOST) or repeatable):
        _copy_to_front(command, now)


def fall_silent(command: Command, note: str, now: datetime) -> None:
    """Under INCP the same instruction can be asked again, so a retry keeps it in flight."""
    lock(command.satellite)
    if not _may_retry(command, now):
        fail(command, State.UNKNOWN, note, now, only_from=IN_FLIGHT)
        return
    waiting: dict[str, Any] = {
        "deferred_in": _contact(command.satellite),
        "retries": command.retries + 1,
        "for_pass": None,
    }
    advance(
        command,
        State.SENT,
        now,
        only_from=IN_FLIGHT,
        note=f"{note} It goes first in the next pass.",
        **waiting,
    )


def lapse(satellite: Satellite, now: datetime) -> None:
    """Deal with commands whose expiry or chosen pass has gone by unsent."""
    late = Q(expires_at__lte=now) | Q(execute_at__lte=now) | Q(for_pass__los__lte=now)
    overdue = satellite.commands.filter(late, state__in=UNSENT, batch=None).order_by("position")
    if not overdue.exists():
        return
    lock(satellite)
    for command in overdue:
        if _may_retry(command, now):
            revise(
                command,
                now,
                None,
                "It missed its pass, and moves to the next.",
                for_pass=None,
                retries=command.retries + 1,
            )
        else:
            cause = "Its time ran out" if _expired(command, now) else "Its pass ended"
            fail(command, State.EXPIRED, f"{cause} before it was sent.", now, only_from=UNSENT)


def move_on(vanishing: Pass, now: datetime) -> None:
    """A pass is no longer predicted, so its commands go to the next booked one."""
    commands = list(vanishing.commands.filter(state__in=UNSENT))
    if not commands:
        return
    others = Pass.objects.filter(satellite=vanishing.satellite, booked=True, aos__gte=max(vanishing.aos, now))
    following = others.exclude(pk=vanishing.pk).first()
    where = (
        f"the pass over {following.station} at {following.aos:%Y-%m-%d %H:%M}"
        if following
        else "the next contact"
    )
    for command in commands:
        not_before = command.not_before if following else max(vanishing.aos, command.not_before or now)
        revise(
            command,
            now,
            None,
            f"Its pass has vanished; it moves to {where}.",
            for_pass=following,
            not_before=not_before,
        )
    text = f"The pass over {vanishing.station} at {vanishing.aos:%Y-%m-%d %H:%M} has vanished; "
    text += f"{', '.join(map(str, commands))} moved to {where}."
    record_event(vanishing.satellite, now, EventKind.COMMAND, text, severity=Severity.WARNING)


def _expired(command: Command, now: datetime) -> bool:
    return any(time is not None and time <= now for time in (command.expires_at, command.execute_at))


def _may_retry(command: Command, now: datetime) -> bool:
    return (
        command.on_failure == OnFailure.RETRY and command.retries < MAX_RETRIES and not _expired(command, now)
    )


def _contact(satellite: Satellite) -> int:
    return Link.objects.values_list("contact", flat=True).get(satellite=satellite)


def _copy_to_front(failed: Command, now: datetime) -> None:
    """The retry is a command of its own, so that each runs at most once and a hazardous one is approved anew."""
    satellite = failed.satellite
    first = satellite.commands.filter(state__in=UNFINISHED).aggregate(first=Min("position"))["first"]
    same = ("name", "kind", "arguments", "hazardous", "expires_at", "execute_at", "on_failure")
    copy = satellite.commands.create(
        **{name: getattr(failed, name) for name in (*same, "author_id", "editor_id", "run_id", "rule_id")},
        state=State.AWAITING_APPROVAL if failed.hazardous else State.READY,
        note=f"A retry of {failed}, first in the next pass.",
        position=(first or 0) - 1,
        created_at=now,
        retry_of=failed,
        retries=failed.retries + 1,
        deferred_in=_contact(satellite),
    )
    attach_again(copy, failed)
    record_stage(copy, now)
