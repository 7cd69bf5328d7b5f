"""The websocket of a satellite's pages. It only sends; docs/api.md lists its messages."""

import asyncio
import json
from collections.abc import Awaitable, Callable
from importlib import import_module
from types import SimpleNamespace
from typing import Any, cast
from urllib.parse import urlsplit

from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncWebsocketConsumer
from channels.routing import URLRouter
from channels.sessions import CookieMiddleware
from django.conf import settings
from django.contrib.auth import get_user
from django.http import HttpRequest
from django.urls import path, re_path
from django.utils import timezone

from missions.live import ALL_SATELLITES, group_of
from missions.models import Satellite
from missions.roles import Visitor, role_of, visible_satellites, within
from missions.tokens import find_token

_RECHECK_S = 10
_RIGHTS_CHANGED = 4403


class SatelliteSocket(AsyncWebsocketConsumer):
    _watch: asyncio.Task[None] | None = None

    async def connect(self) -> None:
        self._headers = {name.decode(): value.decode("latin-1") for name, value in self.scope["headers"]}
        self._access = await database_sync_to_async(self._look_up)() if self._same_origin() else None
        if self._access is None:
            await self.close()
            return
        satellite, self._crew = self._access
        # Listed in `groups`, they are left again when the socket closes.
        self.groups = [group_of(satellite), ALL_SATELLITES]
        for group in self.groups:
            await self.channel_layer.group_add(group, self.channel_name)
        await self.accept()
        self._watch = asyncio.create_task(self._keep_watch())

    async def disconnect(self, code: int) -> None:
        if self._watch:
            self._watch.cancel()

    async def live_update(self, message: dict[str, Any]) -> None:
        if message["crew" if self._crew else "public"]:
            await self.send(message["text"])

    async def _keep_watch(self) -> None:
        """Tell the page the time, which also shows it that the socket lives, while its rights stand."""
        while True:
            await self.send(json.dumps({"type": "clock", "data": {"time": timezone.now().isoformat()}}))
            await asyncio.sleep(_RECHECK_S)
            if await database_sync_to_async(self._look_up)() != self._access:
                await self.close(_RIGHTS_CHANGED)
                return

    def _same_origin(self) -> bool:
        # Scripts send no origin. Browsers always do, and would lend their cookies to any site.
        origin = self._headers.get("origin")
        if origin is None or origin in settings.CSRF_TRUSTED_ORIGINS:
            return True
        return urlsplit(origin).netloc == self._headers.get("host")

    def _look_up(self) -> tuple[Satellite, bool] | None:
        user = self._visitor()
        slug = self.scope["url_route"]["kwargs"]["slug"]
        satellite = None if user is None else visible_satellites(user).filter(slug=slug).first()
        return (
            None if user is None or satellite is None else (satellite, role_of(user, satellite) is not None)
        )

    def _visitor(self) -> Visitor | None:
        scheme, _, token = self._headers.get("authorization", "").partition(" ")
        if scheme.lower() == "token":
            found = find_token(token.strip())
            return within(found) if found else None
        # Read afresh each time, so that logging out closes the socket.
        key = self.scope["cookies"].get(settings.SESSION_COOKIE_NAME)
        session = import_module(settings.SESSION_ENGINE).SessionStore(key)
        return get_user(cast(HttpRequest, SimpleNamespace(session=session)))


async def _refuse(scope: object, receive: object, send: Callable[[dict[str, str]], Awaitable[None]]) -> None:
    await send({"type": "websocket.close"})


_routes: list[Any] = [
    path("ws/satellites/<slug:slug>/", cast(Any, SatelliteSocket.as_asgi())),
    re_path("", cast(Any, _refuse)),
]
socket_application = CookieMiddleware(URLRouter(_routes))
