"""Tells open pages what changed, once it is committed.

Pages fetch what they missed when they reconnect, so a slow or absent broker must delay nobody here.
"""

import asyncio
import json
import logging
import threading
from collections.abc import Mapping
from functools import cache

from channels.layers import get_channel_layer
from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction

from missions.models import Satellite

log = logging.getLogger(__name__)

ALL_SATELLITES = "satellites"
_TIMEOUT_S = 5


def group_of(satellite: Satellite) -> str:
    return f"satellite.{satellite.pk}"


def publish(
    satellite: Satellite | None,
    kind: str,
    fields: Mapping[str, object],
    *,
    public: bool = True,
    crew: bool = True,
) -> None:
    """Send `{"type": kind, "data": fields}` to the public's sockets, the crew's, or both."""
    if get_channel_layer() is None:
        return
    text = json.dumps({"type": kind, "data": fields}, cls=DjangoJSONEncoder)
    group = group_of(satellite) if satellite else ALL_SATELLITES
    message = {"type": "live.update", "text": text, "public": public, "crew": crew}
    transaction.on_commit(lambda: asyncio.run_coroutine_threadsafe(_send(group, message), _loop()))


async def _send(group: str, message: dict[str, object]) -> None:
    try:
        if layer := get_channel_layer():
            await asyncio.wait_for(layer.group_send(group, message), _TIMEOUT_S)
    except Exception as error:
        log.info("a live update was not sent: %s", error)


@cache
def _loop() -> asyncio.AbstractEventLoop:
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="live", daemon=True).start()
    return loop
