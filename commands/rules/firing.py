"""Does what a rule says."""

from datetime import datetime

from commands.models import UNFINISHED, Action, Rule, RunState
from commands.procedures.runs import start_run
from commands.queueing import enqueue
from missions.events import record_event
from missions.models import EventKind, Severity
from missions.notifications import notify
from satcom.errors import InputError


def fire(rule: Rule, cause: str, onboard_s: float, now: datetime) -> None:
    """A hazardous command waits for approval like any other. Nothing is queued on top of the last firing's."""
    satellite, severity = rule.satellite, Severity.INFO
    rule.fired_at, rule.fired_for_s = now, onboard_s
    if not Rule.objects.filter(pk=rule.pk, enabled=True).update(fired_at=now, fired_for_s=onboard_s):
        return
    if (
        rule.commands.filter(state__in=UNFINISHED).exists()
        or rule.runs.filter(state=RunState.RUNNING).exists()
    ):
        return
    try:
        outcome = _act(rule, cause, now)
    except InputError as error:
        outcome, severity = f"It could not act: {error}.", Severity.WARNING
    record_event(
        satellite, now, EventKind.RULE, f"The rule {rule} fired, as {cause}. {outcome}", severity=severity
    )


def _act(rule: Rule, cause: str, now: datetime) -> str:
    satellite = rule.satellite
    if rule.action == Action.COMMAND:
        command, _ = enqueue(satellite, rule.target, rule.arguments, now, author=rule.author, rule=rule)
        return f"{command} is {command.get_state_display().lower()}."
    if rule.action == Action.PROCEDURE:
        procedure = satellite.procedures.filter(name=rule.target).first()
        if procedure is None:
            raise InputError(f"there is no procedure {rule.target!r}")
        return f"{start_run(procedure, rule.arguments, now, rule.author, rule)} has begun."
    notify(satellite, "rules", f"{satellite.name}: {rule}", f"The rule {rule} fired, as {cause}.", now)
    return "Its recipients are told."
