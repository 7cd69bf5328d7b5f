"""What Django itself refuses or fails at: a page for people, and the API's shape of error for scripts."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views import defaults

from missions.refusals import error_body


def _for_scripts(request: HttpRequest, status: int, code: str, detail: str) -> HttpResponse | None:
    if not request.path.startswith("/api/"):
        return None
    return JsonResponse(error_body(code, detail), status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    detail = "The request is too large, is malformed, holds a NUL, or names a host that this server does not answer to."
    return _for_scripts(request, 400, "bad_request", detail) or defaults.bad_request(request, exception)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    detail = "There is no such route. /api/v1/docs/ lists them."
    return _for_scripts(request, 404, "not_found", detail) or defaults.page_not_found(request, exception)


def server_error(request: HttpRequest) -> HttpResponse:
    detail = "The server failed. Its log has the cause."
    return _for_scripts(request, 500, "server_error", detail) or defaults.server_error(request)
