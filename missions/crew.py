"""Gives and takes a satellite's roles."""

from datetime import datetime

from django.contrib.auth.models import User
from django.db import transaction

from missions.audit import audit
from missions.models import Satellite
from missions.refusals import FieldError


@transaction.atomic
def set_role(satellite: Satellite, username: str, role: str | None, by: str, now: datetime) -> None:
    """With no role, the user leaves the crew."""
    if (user := User.objects.filter(username=username).first()) is None:
        raise FieldError("user", f"there is no user {username!r}; a site administrator adds accounts")
    if role:
        satellite.memberships.update_or_create(user=user, defaults={"role": role})
    else:
        satellite.memberships.filter(user=user).delete()
    audit(by, satellite, "set role", username, now, role=role)
