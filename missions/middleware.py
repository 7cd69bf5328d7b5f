"""What holds for every request: a pace for guests, an address that can be looked up, and an end to idle sessions."""

import time
from collections.abc import Callable

from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from rest_framework.exceptions import Throttled

from missions.callers import visitor_of
from missions.refusals import error_body
from missions.throttle import caller, throttle

GUEST_REQUESTS_A_MINUTE = 3000
_ACTIVE = "active_at"
_RENEW_S = 30

Handler = Callable[[HttpRequest], HttpResponse]


class ScreenRequests:
    def __init__(self, respond: Handler) -> None:
        self._respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponse:
        # PostgreSQL cannot so much as look for a NUL.
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            raise BadRequest("an address holds a NUL")
        try:
            _pace(request)
        except Throttled as error:
            refusal = error_body("throttled", str(error.detail))
            return JsonResponse(refusal, status=429, headers={"Retry-After": "60"})
        return self._respond(request)

    def process_view(
        self, request: HttpRequest, view: object, _: object, parameters: dict[str, object]
    ) -> None:
        # Nor can SQLite look for a number beyond 64 bits.
        if any(isinstance(one, int) and one >= 2**63 for one in parameters.values()):
            raise Http404


def _pace(request: HttpRequest) -> None:
    if request.path == "/healthz" or request.user.is_authenticated:
        return
    try:
        throttle("guest", caller(request), GUEST_REQUESTS_A_MINUTE)
    except Throttled:
        # A token is looked at only now, which spares all other requests a query.
        found = visitor_of({"authorization": request.headers.get("Authorization", "")})
        if not (found and found.is_authenticated):
            raise


def renew_sessions(respond: Handler) -> Handler:
    """A session lasts SESSION_COOKIE_AGE from its last change. What a live page fetches by itself is none."""

    def renewing(request: HttpRequest) -> HttpResponse:
        by_script = "HX-Request" in request.headers or request.path.startswith("/api/")
        if (request.method != "GET" or not by_script) and request.user.is_authenticated:
            now = time.time()
            if now > request.session.get(_ACTIVE, 0) + _RENEW_S:
                request.session[_ACTIVE] = now
        return respond(request)

    return renewing
