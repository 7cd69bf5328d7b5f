"""Starts procedures and takes them step by step. All that a run remembers is in the database."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from django.contrib.auth.models import User
from django.db import transaction

from commands.knowledge import Knowledge
from commands.models import UNFINISHED, UNSENT, Command, Procedure, Rule, Run, RunState, State
from commands.procedures.script import Step, check_script, read_script
from commands.queueing import enqueue
from commands.stages import advance
from commands.terms import Terms, checked_arguments, look_up
from missions.audit import audit
from missions.definitions import Versions, lock
from missions.events import record_event
from missions.live import publish
from missions.models import EventKind, Satellite, Severity
from missions.refusals import Conflict
from satcom.definition import Expression, Mission, Value
from satcom.errors import InputError


def checked_run(text: str, arguments: Mapping[str, Value], mission: Mission) -> dict[str, Value]:
    """Try every step's arguments now, so that a run does not fail on one halfway through."""
    script = check_script(text, mission)
    parameters = script.bind(arguments)
    for number, step in enumerate(script.steps, 1):
        try:
            if step.command:
                checked_arguments(look_up(mission, step.command), step.arguments_for(parameters))
        except InputError as error:
            raise InputError(f"step {number}: {error}") from None
    return parameters


@transaction.atomic
def start_run(
    procedure: Procedure,
    arguments: Mapping[str, Value],
    now: datetime,
    author: User | None,
    rule: Rule | None = None,
) -> Run:
    satellite = procedure.satellite
    lock(satellite)
    parameters = checked_run(procedure.text, arguments, Versions(satellite).at(now.timestamp()))
    if running := satellite.runs.filter(name=procedure.name, state=RunState.RUNNING).first():
        raise Conflict(f"{running} has not ended")
    times = {"created_at": now, "step_began_at": now}
    run = satellite.runs.create(
        name=procedure.name, text=procedure.text, arguments=parameters, author=author, rule=rule, **times
    )
    audit(
        author.username if author else "",
        satellite,
        "run procedure",
        run,
        now,
        arguments=parameters,
        rule=rule and rule.name,
    )
    _announce(run)
    return run


@transaction.atomic
def cancel_run(run: Run, now: datetime, by: str) -> None:
    """A command that is already in flight goes on; no later step follows it."""
    lock(run.satellite)
    run.refresh_from_db()
    if run.state != RunState.RUNNING:
        raise Conflict(f"{run} is already {run.state}")
    for command in run.commands.filter(state__in=UNSENT):
        advance(
            command, State.CANCELLED, now, only_from=UNSENT, author=by, note="Its procedure was cancelled."
        )
    _end(run, RunState.CANCELLED, f"Cancelled by {by}.", now)
    audit(by, run.satellite, "cancel procedure", run, now)


def start_for_contact(satellite: Satellite, contact: int, now: datetime) -> None:
    for procedure in satellite.procedures.filter(at_every_contact=True, last_contact__lt=contact).order_by(
        "name"
    ):
        Procedure.objects.filter(pk=procedure.pk).update(last_contact=contact)
        try:
            start_run(procedure, {}, now, procedure.author)
        except InputError as error:
            text = f"{procedure} was not run at this contact: {error}."
            record_event(satellite, now, EventKind.COMMAND, text, severity=Severity.WARNING)


def advance_runs(satellite: Satellite, knowledge: Knowledge, now: datetime) -> None:
    lock(satellite)
    for run in satellite.runs.filter(state=RunState.RUNNING).order_by("pk"):
        try:
            steps = read_script(run.text).steps
            while run.step <= len(steps) and _done(run, steps[run.step - 1], knowledge, now):
                run.step, run.step_began_at, run.command = run.step + 1, now, None
                run.save()
                _announce(run)
            if run.step > len(steps):
                run.step = len(steps)
                _end(run, RunState.COMPLETED, "", now)
        except InputError as error:
            _end(run, RunState.FAILED, f"Step {run.step}: {error}.", now)


def _done(run: Run, step: Step, knowledge: Knowledge, now: datetime) -> bool:
    """Whether the step is over. Raises if it has failed."""
    if step.wait_s is not None:
        return now >= run.step_began_at + timedelta(seconds=step.wait_s)
    if step.check is not None:
        condition = Expression(step.check)
        outcome = knowledge.outcome(condition, run.arguments, run.step_began_at.timestamp(), step.timeout_s)
        if outcome is False:
            raise InputError(f"telemetry does not show {knowledge.explain(condition)}")
        return bool(outcome)
    if run.command is None:
        name, arguments, terms = (
            step.command or "",
            step.arguments_for(run.arguments),
            Terms(on_failure=step.on_failure),
        )
        run.command, _ = enqueue(
            run.satellite, name, arguments, now, author=run.author, terms=terms, run=run, rule=run.rule
        )
        run.save()
    elif retry := Command.objects.filter(retry_of=run.command).first():
        run.command = retry
        run.save()
    elif run.command.state not in (*UNFINISHED, State.COMPLETED):
        raise InputError(f"{run.command} is {run.command.state}")
    return run.command.state == State.COMPLETED


def _end(run: Run, state: RunState, note: str, now: datetime) -> None:
    run.state, run.note = state, note
    run.save()
    severity = Severity.WARNING if state == RunState.FAILED else Severity.INFO
    record_event(run.satellite, now, EventKind.COMMAND, f"{run} {state}. {note}".strip(), severity=severity)
    _announce(run)


def _announce(run: Run) -> None:
    publish(run.satellite, "run", {"id": run.pk, "state": run.state, "step": run.step}, public=False)
