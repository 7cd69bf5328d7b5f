"""API tokens."""

import hashlib
import secrets
from datetime import datetime

from django.contrib.auth.models import User
from django.utils import timezone

from missions.audit import audit
from missions.models import ApiToken, Role, Satellite


def issue_token(
    user: User,
    name: str,
    expires_at: datetime | None = None,
    role: str = Role.ADMINISTRATOR,
    satellite: Satellite | None = None,
) -> str:
    row = ApiToken(user=user, name=name, expires_at=expires_at, role=role, satellite=satellite)
    token = fill_token(row)
    row.save()
    audit(
        user.username, None, "issue token", row, row.created_at, role=role, only=satellite and satellite.slug
    )
    return token


def revoke_token(row: ApiToken) -> None:
    audit(row.user.username, None, "revoke token", row, timezone.now())
    row.delete()


def fill_token(row: ApiToken) -> str:
    token = secrets.token_hex(24)
    row.digest = _digest(token)
    return token


def find_token(token: str) -> ApiToken | None:
    found = (
        ApiToken.objects.select_related("user").filter(digest=_digest(token), user__is_active=True).first()
    )
    return None if found is None or (found.expires_at and found.expires_at <= timezone.now()) else found


def _digest(token: str) -> str:
    # A token is too random to guess, so a slow hash would add nothing.
    return hashlib.sha256(token.encode()).hexdigest()
