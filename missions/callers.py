"""Who is behind a connection that has not been through Django's middleware."""

from collections.abc import Mapping
from importlib import import_module
from types import SimpleNamespace
from typing import Any, cast

from django.conf import settings
from django.contrib.auth import get_user
from django.http import HttpRequest, parse_cookie

from missions.roles import Visitor, within
from missions.tokens import find_token


def headers_of(scope: Mapping[str, Any]) -> dict[str, str]:
    return {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}


def visitor_of(headers: Mapping[str, str]) -> Visitor | None:
    """None for a token that is not valid. Nothing is cached, so a logout shows at once."""
    scheme, _, token = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "token":
        found = find_token(token.strip())
        return within(found) if found else None
    key = parse_cookie(headers.get("cookie", "")).get(settings.SESSION_COOKIE_NAME)
    session = import_module(settings.SESSION_ENGINE).SessionStore(key)
    return get_user(cast(HttpRequest, SimpleNamespace(session=session)))
