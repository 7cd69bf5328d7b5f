"""The websocket of a satellite's pages. It only sends; docs/api.md lists its messages."""

import asyncio
import json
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

    async def live_update(self, message: dict[str, Any]) -> None:
        if message["crew" if self._crew else "public"]:
            await self.send(message["text"])

    async def _keep_watch(self) -> None:
        """Tell the page the time, which also shows it that the socket lives, while its rights stand."""
        while True:
            await self.send(json.dumps({"type": "clock", "data": {"time": timezone.now().isoformat()}}))
            await asyncio.sleep(_RECHECK_S)
            try:
                access = await database_sync_to_async(self._look_up)()
            except (DatabaseError, InterfaceError):
                await self.close(_TRY_AGAIN)
                return
            if access != self._access:
                await self.close(_RIGHTS_CHANGED)
                return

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
