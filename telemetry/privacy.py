"""What the public may see of a satellite that keeps some variables private. The crew sees everything."""

from django.db.models import QuerySet

from missions.definitions import Versions
from missions.models import Role, Satellite
from satcom.definition import Mission, Variable
from satcom.definition.errors import suggest
from satcom.errors import InputError
from telemetry.models import Frame

_HARMLESS = ("ax25.RR", "ax25.RNR", "ax25.REJ", "ax25.SREJ", "ax25.UA", "ax25.DM", "incp.ErrorLog")


def visible_variables(mission: Mission, role: Role | None) -> dict[str, Variable]:
    return {name: variable for name, variable in mission.variables.items() if role or not variable.private}


def find_variable(versions: Versions, mission: Mission, role: Role | None, name: str) -> Variable:
    """One that `mission` no longer has is as the newest version that had it says."""
    found = mission.variables.get(name) or next(
        (one.variables[name] for one in versions if name in one.variables), None
    )
    if found is None or (found.private and not role):
        raise InputError(f"there is no variable {name!r}{suggest(name, visible_variables(mission, role))}")
    return found


def private_names(versions: Versions, mission: Mission) -> set[str]:
    known: dict[str, Variable] = {}
    for one in (*reversed(list(versions)), mission):
        known |= one.variables
    return {name for name, variable in known.items() if variable.private}


def hidden_names(versions: Versions, role: Role | None, now_s: float) -> set[str]:
    return set() if role else private_names(versions, versions.at(now_s))


def visible_frames(satellite: Satellite, role: Role | None, now_s: float) -> QuerySet[Frame]:
    versions = Versions(satellite)
    return (
        satellite.frames.all()
        if role
        else public_frames(satellite.frames.all(), versions, versions.at(now_s))
    )


def public_frames(frames: QuerySet[Frame], versions: Versions, mission: Mission) -> QuerySet[Frame]:
    """Once a variable is private, only frames known not to hold one are public, whichever version read them."""
    frames, private = frames.filter(uplink=False, struck=False), private_names(versions, mission)
    if not private:
        return frames
    packets = [packet for one in versions for packet in one.packets.values()]
    holding = {packet.name for packet in packets if any(one.full_name in private for one in packet.variables)}
    sent = any(
        one.variables[name].id is not None for one in versions for name in private & one.variables.keys()
    )
    safe = {packet.name for packet in packets} - holding
    return frames.filter(packet__in=[*safe, *_HARMLESS, *([] if sent else ["incp.Data"])])
