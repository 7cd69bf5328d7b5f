"""Who may see and do what. Pages, the API and sockets all ask here."""

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser
from django.db.models import Q, QuerySet

from missions.models import Membership, Role, Satellite

Visitor = AbstractBaseUser | AnonymousUser
_RANKS: dict[str | None, int] = {None: 0, Role.GUEST: 1, Role.OPERATOR: 2, Role.ADMINISTRATOR: 3}


def is_site_administrator(user: Visitor) -> bool:
    return user.is_active and getattr(user, "is_superuser", False)


def role_of(user: Visitor, satellite: Satellite) -> Role | None:
    """None for the public, who see what is not private and change nothing."""
    if not user.is_active:
        return None
    if is_site_administrator(user):
        return Role.ADMINISTRATOR
    role = Membership.objects.filter(user=user.pk, satellite=satellite).values_list("role", flat=True).first()
    return Role(role) if role else None


def reaches(role: Role | None, needed: Role | None) -> bool:
    return _RANKS[role] >= _RANKS[needed]


def visible_satellites(user: Visitor) -> QuerySet[Satellite]:
    if is_site_administrator(user):
        return Satellite.objects.all()
    visible = Q(private=False)
    if user.is_active:
        visible |= Q(pk__in=Membership.objects.filter(user=user.pk).values("satellite"))
    return Satellite.objects.filter(visible)


def operates_any(user: Visitor) -> bool:
    """Stations serve all satellites, so any operator may tend them."""
    operating = Membership.objects.filter(user=user.pk).exclude(role=Role.GUEST)
    return is_site_administrator(user) or (user.is_active and operating.exists())
