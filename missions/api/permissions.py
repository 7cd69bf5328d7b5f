from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from missions.roles import is_site_administrator, limit_of, operates_any


class IsSiteAdministrator(BasePermission):
    message = "This needs a site administrator."

    def has_permission(self, request: Request, view: object) -> bool:
        return is_site_administrator(request.user)


class AnyoneReadsSiteAdministratorWrites(IsSiteAdministrator):
    def has_permission(self, request: Request, view: object) -> bool:
        return request.method in SAFE_METHODS or super().has_permission(request, view)


class IsWholeUser(BasePermission):
    message = "This needs a login, or a token without limits."

    def has_permission(self, request: Request, view: object) -> bool:
        return request.user.is_authenticated and limit_of(request.user) is None


class IsAnyOperator(BasePermission):
    message = "This needs the role of operator for some satellite."

    def has_permission(self, request: Request, view: object) -> bool:
        return operates_any(request.user)
