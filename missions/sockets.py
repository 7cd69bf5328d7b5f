"""The websocket of a satellite's pages. It only sends; docs/api.md lists its messages."""

import asyncio
import json
import random
from collections.abc import Awaitable, Callable
from typing import Any, cast
from urllib.parse import urlsplit

from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncWebsocketConsumer
from channels.routing import URLRouter
from django.conf import settings
from django.db import DatabaseError, InterfaceError
from django.urls import path, re_path
from django.utils import timezone

from missions.callers import headers_of, visitor_of
from missions.live import ALL_SATELLITES, group_of
from missions.models import Satellite
from missions.roles import role_of, visible_satellites

_RECHECK_S = 10
_RIGHTS_CHANGED, _TRY_AGAIN = 4403, 4503
# Sockets with the same credentials, as all the public's are, share one look at their rights.
_rechecks: dict[object, asyncio.Task[tuple[Satellite, bool] | None]] = {}


class SatelliteSocket(AsyncWebsocketConsumer):
    _watch: asyncio.Task[None] | None = None

    async def connect(self) -> None:
        self._headers = headers_of(self.scope)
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

    async def dispatch(self, message: dict[str, Any]) -> None:
        # Channels would go to the database's thread before each message, for every socket.
        if message["type"] != "live.update":
            await super().dispatch(message)
        elif message["crew" if self._crew else "public"]:
            await self.send(message["text"])

    async def _keep_watch(self) -> None:
        """Tell the page the time, which also shows it that the socket lives, while its rights stand."""
        key = (self.scope["path"], self._headers.get("authorization"), self._headers.get("cookie"))
        while True:
            await self.send(json.dumps({"type": "clock", "data": {"time": timezone.now().isoformat()}}))
            if key not in _rechecks:
                _rechecks[key] = asyncio.create_task(self._recheck(key))
            try:
                access = await asyncio.shield(_rechecks[key])
            except (DatabaseError, InterfaceError):
                await self.close(_TRY_AGAIN)
                return
            if access != self._access:
                await self.close(_RIGHTS_CHANGED)
                return

    async def _recheck(self, key: object) -> tuple[Satellite, bool] | None:
        try:
            await asyncio.sleep(_RECHECK_S * random.uniform(0.7, 0.95))
            found: tuple[Satellite, bool] | None = await database_sync_to_async(self._look_up)()
            return found
        finally:
            del _rechecks[key]

    def _same_origin(self) -> bool:
        # Scripts send no origin. Browsers always do, and would lend their cookies to any site.
        origin = self._headers.get("origin")
        if origin is None or origin in settings.CSRF_TRUSTED_ORIGINS:
            return True
        return urlsplit(origin).netloc == self._headers.get("host")

    def _look_up(self) -> tuple[Satellite, bool] | None:
        user = visitor_of(self._headers)
        slug = self.scope["url_route"]["kwargs"]["slug"]
        satellite = None if user is None else visible_satellites(user).filter(slug=slug).first()
        return (
            None if user is None or satellite is None else (satellite, role_of(user, satellite) is not None)
        )


async def _refuse(scope: object, receive: object, send: Callable[[dict[str, str]], Awaitable[None]]) -> None:
    await send({"type": "websocket.close"})


_routes: list[Any] = [
    path("ws/satellites/<slug:slug>/", cast(Any, SatelliteSocket.as_asgi())),
    re_path("", cast(Any, _refuse)),
]
socket_application = URLRouter(_routes)
