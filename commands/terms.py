"""When and how a command may be sent, and the checks that it and its arguments must pass."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

from commands.models import Command, OnFailure
from missions.models import Satellite
from missions.refusals import FieldError
from passes.models import Hand, Pass
from satcom import definition
from satcom.definition import Layout, Mission, Value
from satcom.definition.errors import suggest
from satcom.times import format_time

Entry = definition.Command | definition.Diagnostic


@dataclass(frozen=True)
class Terms:
    """With no pass, a command is for the next contact."""

    for_pass: Pass | None = None
    not_before: datetime | None = None
    expires_at: datetime | None = None
    execute_at: datetime | None = None
    on_failure: str = OnFailure.DISCARD

    @classmethod
    def of(cls, command: Command) -> "Terms":
        return cls(**{field.name: getattr(command, field.name) for field in fields(cls)})

    def as_fields(self) -> dict[str, Any]:
        return dict(vars(self))

    def described(self) -> dict[str, Any]:
        return {name: getattr(value, "pk", value) for name, value in vars(self).items() if value is not None}

    def check(self, satellite: Satellite, mission: Mission, entry: Entry, now: datetime) -> None:
        chosen = self.for_pass
        if chosen and (chosen.satellite_id != satellite.pk or chosen.los <= now):
            raise FieldError("pass_id", "that is not a coming pass of this satellite")
        if chosen and chosen.by_hand == Hand.SKIPPED:
            raise FieldError("pass_id", "an operator has left that pass out; book it first")
        if chosen and self.not_before and self.not_before >= chosen.los:
            raise FieldError("not_before", "it is after the end of the chosen pass")
        if self.expires_at and self.expires_at <= max(
            now, self.not_before or now, chosen.aos if chosen else now
        ):
            raise FieldError("expires_at", "the command would expire before it could be sent")
        if self.execute_at is None:
            return
        if mission.link.protocol != "incp" or not isinstance(entry, definition.Command) or entry.sets_clock:
            raise FieldError("execute_at", f"{entry.full_name} cannot be given an onboard time")
        if not (now < self.execute_at and 0 < self.execute_at.timestamp() - mission.epoch_s < 2**32):
            raise FieldError("execute_at", "it must be in the future, and within the onboard clock's range")


def look_up(mission: Mission, name: str) -> Entry:
    found = mission.commands.get(name) or mission.diagnostics.get(name)
    if found is None:
        known = [*mission.commands, *mission.diagnostics]
        raise FieldError("name", f"the definition has no command {name!r}{suggest(name, known)}")
    return found


def arguments_of(entry: Entry) -> Layout:
    """The arguments that an operator gives."""
    if not isinstance(entry, definition.Command):
        return Layout()
    if entry.sets_clock is None:
        return entry.arguments
    return Layout(field for field in entry.arguments.fields if field.key != entry.sets_clock)


def checked_arguments(entry: Entry, arguments: Mapping[str, Value]) -> dict[str, Value]:
    """The arguments as they will be sent: with defaults, and rounded as their fields round them."""
    layout = arguments_of(entry)
    return layout.to_engineering(layout.to_raw(arguments))


def encode_arguments(entry: definition.Command, arguments: Mapping[str, Value], arrival_s: float) -> bytes:
    clock = {entry.sets_clock: format_time(arrival_s)} if entry.sets_clock else {}
    return entry.arguments.encode(entry.arguments.to_raw({**arguments, **clock}))
