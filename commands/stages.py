"""Moves a command from one state to the next. Every change of state goes through here."""

from collections.abc import Collection
from datetime import datetime
from typing import Any

from commands.models import MISCARRIED, UNFINISHED, Command, CommandKind, Stage, State
from missions.events import record_event
from missions.live import publish
from missions.models import EventKind, Severity


def advance(
    command: Command,
    state: State,
    now: datetime,
    *,
    only_from: Collection[str],
    note: str = "",
    station: str = "",
    author: str = "",
    **fields: Any,
) -> bool:
    """Change the state unless someone else has moved it out of `only_from`. Call inside a transaction."""
    fields |= {"state": state, "note": note}
    if not Command.objects.filter(pk=command.pk, state__in=only_from).update(**fields):
        return False
    for name, value in fields.items():
        setattr(command, name, value)
    record_stage(command, now, station=station, author=author)
    return True


def record_stage(command: Command, now: datetime, *, station: str = "", author: str = "") -> None:
    stage = {"state": command.state, "time": now, "station": station, "author": author, "note": command.note}
    Stage.objects.create(command=command, **stage)
    shown = {"id": command.pk, "name": command.name, "result": command.result}
    publish(command.satellite, "command", shown | stage, public=False)
    if command.state not in UNFINISHED:
        record_event(
            command.satellite,
            now,
            EventKind.DIAGNOSTIC if command.kind == CommandKind.DIAGNOSTIC else EventKind.COMMAND,
            f"{command} {command.state}{': ' + command.note if command.note else '.'}",
            severity=Severity.WARNING if command.state in MISCARRIED else Severity.INFO,
            station=station,
        )
