"""`/healthz`: 200 only if the database, the broker and the contact service all work."""

from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from redis import RedisError

from missions import broker
from satcom.errors import InputError
from stations.leadership import someone_leads


def health() -> dict[str, bool]:
    checks = {"database": True, "broker": True, "contact": False}
    try:
        checks["contact"] = someone_leads()
    except (DatabaseError, InterfaceError):
        checks["database"] = False
    try:
        with broker.connect(timeout_s=1) as client:
            client.ping()
    except (RedisError, InputError):
        checks["broker"] = False
    return checks


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    checks = health()
    return JsonResponse(checks, status=200 if all(checks.values()) else 503)
