"""Adds satellites and versions of their definitions, and finds the version in force."""

import math
from collections.abc import Iterator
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
from missions.refusals import FieldError
from satcom.definition import Mission, parse_definition, satnogs, xtce
from satcom.errors import InputError

MAX_DEFINITION_CHARS = 20_000_000


def add_satellite(
    text: str, *, slug: str = "", source: str | None = None, author: User | None = None, **fields: object
) -> Satellite:
    mission = _parse(text, source)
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
        _store_version(satellite, text, author, None, None)
    return satellite


def add_version(
    satellite: Satellite,
    text: str,
    *,
    source: str | None = None,
    author: User | None = None,
    valid_from: datetime | None = None,
    valid_until: datetime | None = None,
) -> Definition:
    if valid_from and valid_until and valid_until <= valid_from:
        raise FieldError("valid_until", "it must be after valid_from")
    # A large definition takes seconds to check, so no lock is held meanwhile.
    _parse(text, source)
    return _store_version(satellite, text, author, valid_from, valid_until)


@transaction.atomic
def _store_version(
    satellite: Satellite,
    text: str,
    author: User | None,
    valid_from: datetime | None,
    valid_until: datetime | None,
) -> Definition:
    lock(satellite)
    newest = satellite.definitions.first()
    definition = satellite.definitions.create(
        version=newest.version + 1 if newest else 1,
        text=text,
        author=author,
        # Some version must apply to every frame.
        valid_from=valid_from if newest else None,
        valid_until=valid_until if newest else None,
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
    """A satellite's definitions, newest first. The first whose span holds a time applies to it.

    With `through`, those with a higher id are not yet known.
    """

    def __init__(self, satellite: Satellite, through: int | None = None) -> None:
        known = (
            satellite.definitions.all() if through is None else satellite.definitions.filter(pk__lte=through)
        )
        self._versions = [
            (
                (pk, created_at),
                start.timestamp() if start else -math.inf,
                end.timestamp() if end else math.inf,
            )
            for pk, created_at, start, end in known.values_list(
                "pk", "created_at", "valid_from", "valid_until"
            )
        ]

    def __iter__(self) -> Iterator[Mission]:
        return (_parsed(*key) for key, _, _ in self._versions)

    def at(self, time_s: float) -> Mission:
        for key, start_s, end_s in self._versions:
            if start_s <= time_s < end_s:
                return _parsed(*key)
        raise InputError("the satellite has no definition")


def as_yaml(text: str) -> tuple[str, list[str]]:
    """A definition's YAML and, if it had to be converted from XTCE, what did not come across."""
    if not xtce.is_xtce(text):
        return text, []
    converted = xtce.convert(xtce.read_xtce(text))
    return converted.text, converted.unsupported


def with_satnogs_transmitters(satellite: Satellite, text: str, listed: str) -> tuple[str, list[str]]:
    """The definition with those transmitters of SatNOGS DB's JSON that it lacks, and notes on the rest."""
    found = satnogs.read_transmitters(listed, satellite.norad_id)
    known = {(one.downlink_hz, one.mode) for one in parse_definition(text).transmitters.values()}
    new = {name: one for name, one in found.entries.items() if (one["downlink_hz"], one["mode"]) not in known}
    return satnogs.with_transmitters(text, new) if new else text, found.notes


def load_newer(through: int) -> int:
    """Read each satellite's newest definition ahead of need, if its id is higher, and give the highest id."""
    newer = (
        Definition.objects.filter(pk__gt=through).order_by("pk").values_list("satellite", "pk", "created_at")
    )
    for pk, created_at in {row[0]: row[1:] for row in newer}.values():
        _parsed(pk, created_at)
        through = max(through, pk)
    return through


def current_mission(satellite: Satellite) -> Mission:
    return Versions(satellite).at(timezone.now().timestamp())


@lru_cache(maxsize=256)
def _parsed(pk: int, _created_at: datetime) -> Mission:
    # The time is in the key because SQLite may reuse the id of a row that was rolled back.
    return _parse(Definition.objects.get(pk=pk).text, None)


@lru_cache(maxsize=4)
def _parse(text: str, source: str | None) -> Mission:
    """A text that has just been checked is not parsed again once it is stored."""
    return parse_definition(text, source=source)
