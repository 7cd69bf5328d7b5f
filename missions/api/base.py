"""The base of every route under one satellite."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, cast

from django.contrib.auth.models import User
from django.utils import timezone
from rest_framework.exceptions import NotFound
from rest_framework.generics import GenericAPIView
from rest_framework.mixins import ListModelMixin
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from missions.audit import audit
from missions.models import Role, Satellite
from missions.roles import reaches, role_of, visible_satellites


class HasRole(BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        needed = view.read_role if request.method in SAFE_METHODS else view.write_role
        self.message = f"This needs the role of {needed} for the satellite."
        return reaches(view.role, needed)


class SatelliteView(GenericAPIView[Any]):
    """A satellite that the caller may not see is not found. A role of None admits the public."""

    permission_classes: Sequence[type[BasePermission]] = [HasRole]
    read_role: Role | None = Role.GUEST
    write_role: Role | None = Role.ADMINISTRATOR

    def satellite_filter(self) -> dict[str, object]:
        return {"slug": self.kwargs["slug"]}

    @cached_property
    def satellite(self) -> Satellite:
        satellite = visible_satellites(self.request.user).filter(**self.satellite_filter()).first()
        if satellite is None:
            raise NotFound
        return satellite

    @cached_property
    def role(self) -> Role | None:
        return role_of(self.request.user, self.satellite)

    @property
    def author(self) -> User:
        """The caller, in a method that `write_role` has already admitted."""
        return cast(User, self.request.user)

    def audit(self, action: str, target: object, /, **details: object) -> None:
        audit(self.author.username, self.satellite, action, target, timezone.now(), **details)


def checked(serializer: type[BaseSerializer[Any]], data: object, *, partial: bool = False) -> dict[str, Any]:
    form = serializer(data=data, partial=partial)
    form.is_valid(raise_exception=True)
    return dict(form.validated_data)


class SatelliteListView(ListModelMixin, SatelliteView):
    def get(self, request: Request, slug: str) -> Response:
        return self.list(request)
