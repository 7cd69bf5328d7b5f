"""Who may see and do what. Pages, the API and sockets all ask here."""

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser, User
from django.db.models import Q, QuerySet

from missions.models import ApiToken, Membership, Role, Satellite

Visitor = AbstractBaseUser | AnonymousUser
_RANKS: dict[str | None, int] = {None: 0, Role.GUEST: 1, Role.OPERATOR: 2, Role.ADMINISTRATOR: 3}


def within(token: ApiToken) -> User:
    """The token's user, with no more rights here than the token has."""
    token.user.__dict__["limited_by"] = token if token.is_limited else None
    return token.user


def limit_of(user: Visitor) -> ApiToken | None:
    return getattr(user, "limited_by", None)


def _is_superuser(user: Visitor) -> bool:
    return user.is_active and getattr(user, "is_superuser", False)


def is_site_administrator(user: Visitor) -> bool:
    return _is_superuser(user) and limit_of(user) is None


def role_of(user: Visitor, satellite: Satellite) -> Role | None:
    """None for the public, who see what is not private and change nothing."""
    limit = limit_of(user)
    if not user.is_active or (limit and limit.satellite_id not in (None, satellite.pk)):
        return None
    held = Membership.objects.filter(user=user.pk, satellite=satellite).values_list("role", flat=True)
    role = Role.ADMINISTRATOR if _is_superuser(user) else held.first()
    return Role(min(role, limit.role if limit else role, key=_RANKS.__getitem__)) if role else None


def site_role(user: Visitor) -> Role | None:
    """The role on pages that belong to no satellite."""
    if is_site_administrator(user):
        return Role.ADMINISTRATOR
    return Role.OPERATOR if operates_any(user) else Role.GUEST if user.is_active else None


def reaches(role: Role | None, needed: Role | None) -> bool:
    return _RANKS[role] >= _RANKS[needed]


def _crewed(user: Visitor, *roles: Role) -> Q:
    """The satellites on which the user has one of these roles."""
    memberships = Membership.objects.filter(user=user.pk if user.is_active else 0, role__in=roles)
    crewed = Q(pk__isnull=False) if _is_superuser(user) else Q(pk__in=memberships.values("satellite"))
    limit = limit_of(user)
    return crewed & Q(pk=limit.satellite_id) if limit and limit.satellite_id else crewed


def visible_satellites(user: Visitor) -> QuerySet[Satellite]:
    return Satellite.objects.filter(Q(private=False) | _crewed(user, *Role))


def operates_any(user: Visitor) -> bool:
    """Stations serve all satellites, so any operator may tend them."""
    if not user.is_active or ((limit := limit_of(user)) and limit.role == Role.GUEST):
        return False
    operated = Satellite.objects.filter(_crewed(user, Role.OPERATOR, Role.ADMINISTRATOR))
    return _is_superuser(user) or operated.exists()
