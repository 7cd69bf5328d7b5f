"""Adds, changes and deletes procedures."""

from datetime import datetime

from django.contrib.auth.models import User
from django.db import transaction

from commands.models import Action, Procedure
from commands.procedures.runs import checked_run
from commands.procedures.script import check_script
from missions.audit import audit
from missions.definitions import Versions, lock
from missions.refusals import Conflict, FieldError
from satcom.errors import InputError


@transaction.atomic
def save_procedure(procedure: Procedure, author: User, now: datetime) -> None:
    satellite = procedure.satellite
    lock(satellite)
    mission = Versions(satellite).at(now.timestamp())
    try:
        check_script(procedure.text, mission)
    except InputError as error:
        raise FieldError("text", str(error)) from None
    try:
        if procedure.at_every_contact:
            checked_run(procedure.text, {}, mission)
    except InputError as error:
        raise FieldError("at_every_contact", f"it must be able to run on its defaults, but {error}") from None
    if satellite.procedures.filter(name=procedure.name).exclude(pk=procedure.pk).exists():
        raise FieldError("name", f"there is already a procedure {procedure.name!r}")
    if (before := satellite.procedures.filter(pk=procedure.pk).first()) and before.name != procedure.name:
        _refuse_if_used(before)
    procedure.author = author
    procedure.save(update_fields=["name", "text", "at_every_contact", "author"] if before else None)
    audit(
        author.username,
        satellite,
        "save procedure",
        procedure,
        now,
        text=procedure.text,
        at_every_contact=procedure.at_every_contact,
    )


@transaction.atomic
def delete_procedure(procedure: Procedure, author: User, now: datetime) -> None:
    _refuse_if_used(procedure)
    audit(author.username, procedure.satellite, "delete procedure", procedure, now)
    procedure.delete()


def _refuse_if_used(procedure: Procedure) -> None:
    if rule := procedure.satellite.rules.filter(action=Action.PROCEDURE, target=procedure.name).first():
        raise Conflict(f"the rule {rule} runs {procedure}")
