"""Mission keys. They are encrypted in the database, and only the contact service ever reads them back."""

from datetime import datetime

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings
from django.db import transaction

from commands.models import Keyring
from missions.audit import audit
from missions.definitions import lock
from missions.events import record_event
from missions.models import EventKind, Satellite
from missions.refusals import Conflict
from satcom.errors import InputError
from satcom.protocols.incp.auth import MissionKey


def _cipher() -> MultiFernet:
    return MultiFernet([Fernet(key) for key in settings.ENCRYPTION_KEYS])


def _encrypt(key: MissionKey) -> str:
    return _cipher().encrypt(key.secret).decode()


def _decrypt(token: str) -> bytes:
    try:
        return _cipher().decrypt(token)
    except InvalidToken:
        raise InputError(
            "the mission key was encrypted with another encryption key than this Core has"
        ) from None


@transaction.atomic
def set_key(satellite: Satellite, key: MissionKey, now: datetime, by: str = "") -> None:
    """Record the key that the satellite already has."""
    lock(satellite)
    fields = {"current": _encrypt(key), "pending": "", "changed_at": now}
    Keyring.objects.update_or_create(satellite=satellite, defaults=fields)
    record_event(satellite, now, EventKind.SECURITY, f"The mission key was set{by and ' by '}{by}.")
    audit(by, satellite, "set key", "mission key", now)


@transaction.atomic
def rotate_key(satellite: Satellite, key: MissionKey, now: datetime, by: str = "") -> None:
    """Have `key` installed at the next contact. The old one is kept until the satellite has used the new."""
    lock(satellite)
    keyring = Keyring.objects.filter(satellite=satellite).first()
    if keyring is None:
        raise Conflict(f"{satellite.slug} has no mission key to rotate; set one first")
    if keyring.pending:
        # The satellite may already hold it, so forgetting it could lock the team out for good.
        raise Conflict(f"a new key already waits to be confirmed by {satellite.slug}")
    Keyring.objects.filter(pk=keyring.pk).update(pending=_encrypt(key))
    record_event(satellite, now, EventKind.SECURITY, f"A new mission key was staged{by and ' by '}{by}.")
    audit(by, satellite, "rotate key", "mission key", now)


def keys_of(satellite: Satellite) -> list[MissionKey]:
    """The current key, if there is one, and then the pending key, if there is one."""
    tokens = Keyring.objects.filter(satellite=satellite).values_list("current", "pending").first() or ()
    return [MissionKey(_decrypt(token)) for token in tokens if token]


def promote(satellite: Satellite, key: MissionKey, now: datetime) -> None:
    """The satellite has answered under `key`, so if that is the pending one, the old one is gone."""
    lock(satellite)
    if keys_of(satellite)[1:] == [key]:
        Keyring.objects.filter(satellite=satellite).update(current=_encrypt(key), pending="", changed_at=now)
        record_event(satellite, now, EventKind.SECURITY, "The satellite has taken the new mission key.")


@transaction.atomic
def encrypt_again() -> int:
    """Put every mission key under the first encryption key, so that the others can be thrown away."""
    keyrings = list(Keyring.objects.select_for_update())
    for keyring in keyrings:
        keyring.current, keyring.pending = (
            token and _encrypt(MissionKey(_decrypt(token))) for token in (keyring.current, keyring.pending)
        )
        keyring.save(update_fields=["current", "pending"])
    return len(keyrings)
