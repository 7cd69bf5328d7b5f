"""Retrieval on request."""

from datetime import datetime

from django.contrib.auth.models import User

from missions.definitions import current_mission
from missions.live import publish
from missions.models import Satellite
from satcom.definition import Mission
from satcom.definition.errors import suggest
from satcom.errors import InputError
from satcom.protocols.incp.messages import ALL_VARIABLES
from satcom.protocols.incp.retrieval import Key
from telemetry.models import RetrievalRequest, RetrievalState


def request_retrieval(
    satellite: Satellite, name: str, since: datetime | None, author: User | None
) -> RetrievalRequest:
    target_of(current_mission(satellite), name)
    return satellite.retrievals.create(name=name, since=since, author=author)


def target_of(mission: Mission, name: str) -> Key:
    """The address and id behind the name of a subsystem, a set or a variable."""
    if mission.link.protocol != "incp":
        raise InputError("only a mission that speaks INCP can be asked for data")
    targets = {}
    for subsystem in mission.subsystems.values():
        address = subsystem.address or 0
        targets[subsystem.name] = (address, ALL_VARIABLES)
        for member in (*subsystem.sets.values(), *subsystem.variables.values()):
            if member.id is not None:
                targets[member.full_name] = (address, member.id)
    if name not in targets:
        raise InputError(f"the satellite has no subsystem, set or variable {name!r}{suggest(name, targets)}")
    return targets[name]


def end_request(request: RetrievalRequest, state: RetrievalState, now: datetime) -> None:
    request.state, request.ended_at = state, now
    request.save(update_fields=["state", "ended_at"])
    publish(request.satellite, "retrieval", {"id": request.pk, "state": state}, public=False)
