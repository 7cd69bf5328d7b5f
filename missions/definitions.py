"""Adds satellites and versions of their definitions, and finds the version in force."""

from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.core.validators import validate_slug
from django.db import connection, transaction
from django.utils import timezone
from django.utils.text import slugify

from missions.audit import audit
from missions.events import record_event
from missions.models import Definition, EventKind, Satellite
from satcom.definition import Mission, parse_definition
from satcom.errors import InputError


def add_satellite(
    text: str, *, slug: str = "", source: str | None = None, author: User | None = None, **fields: object
) -> Satellite:
    mission = parse_definition(text, source=source)
    slug = slug or slugify(mission.name)[:50]
    try:
        validate_slug(slug if len(slug) <= 50 else "")
    except ValidationError:
        raise InputError(f"{slug!r} is not a slug: use 1 to 50 letters, digits and hyphens") from None
    if Satellite.objects.filter(slug=slug).exists():
        raise InputError(f"there is already a satellite {slug!r}; give another slug or update its definition")
    with transaction.atomic():
        satellite = Satellite.objects.create(
            slug=slug, name=mission.name[:200], norad_id=mission.norad_id, **fields
        )
        _store_version(satellite, text, author, None)
    return satellite


def add_version(
    satellite: Satellite,
    text: str,
    *,
    source: str | None = None,
    author: User | None = None,
    valid_from: datetime | None = None,
) -> Definition:
    # A large definition takes seconds to check, so no lock is held meanwhile.
    parse_definition(text, source=source)
    return _store_version(satellite, text, author, valid_from)


@transaction.atomic
def _store_version(
    satellite: Satellite, text: str, author: User | None, valid_from: datetime | None
) -> Definition:
    lock(satellite)
    newest = satellite.definitions.first()
    definition = satellite.definitions.create(
        version=newest.version + 1 if newest else 1,
        text=text,
        author=author,
        # Some version must apply to every frame.
        valid_from=valid_from if newest else None,
    )
    by = f" by {author.get_username()}" if author else ""
    record_event(satellite, timezone.now(), EventKind.MISSION, f"Definition {definition.version} added{by}.")
    audit(author.get_username() if author else "", satellite, "add definition", definition, timezone.now())
    return definition


def lock(satellite: Satellite) -> None:
    """Wait for, and then hold, the right to change this satellite's records until the transaction ends."""
    # On SQLite a transaction already holds the whole database.
    if connection.features.has_select_for_update:
        list(Satellite.objects.filter(pk=satellite.pk).select_for_update(no_key=True).values_list("pk"))


class Versions:
    """A satellite's definitions. The newest one whose time has come applies."""

    def __init__(self, satellite: Satellite) -> None:
        self._versions: Sequence[tuple[int, datetime, datetime | None]] = list(
            satellite.definitions.values_list("pk", "created_at", "valid_from")
        )

    def at(self, time_s: float) -> Mission:
        for pk, created_at, valid_from in self._versions:
            if valid_from is None or valid_from.timestamp() <= time_s:
                return _parsed(pk, created_at)
        raise InputError("the satellite has no definition")


def current_mission(satellite: Satellite) -> Mission:
    return Versions(satellite).at(timezone.now().timestamp())


@lru_cache(maxsize=256)
def _parsed(pk: int, _created_at: datetime) -> Mission:
    # The time is in the key because SQLite may reuse the id of a row that was rolled back.
    return parse_definition(Definition.objects.get(pk=pk).text)
