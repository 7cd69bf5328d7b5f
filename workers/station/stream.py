"""Writes to the station's stream from a thread of its own, so that a dead network never stalls the radio."""

import logging
import queue
import threading
from contextlib import suppress
from typing import Any

from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from satcom.protocols.station_messages import stream_key
from workers.station.config import Config
from workers.station.outbox import WINDOW

log = logging.getLogger(__name__)


def connect(config: Config) -> Redis:
    options: dict[str, Any] = {"socket_timeout": 5, "socket_connect_timeout": 5, **config.tls}
    return Redis.from_url(config.spec.broker, retry=Retry(NoBackoff(), 0), **options)


class StreamWriter:
    """What cannot be written is dropped. It is still in the spool, and the Core will ask for it."""

    def __init__(self, config: Config) -> None:
        self._broker, self._key = connect(config), stream_key(config.slug)
        self._waiting: queue.Queue[list[Any]] = queue.Queue(maxsize=256)
        threading.Thread(target=self._write, name="stream", daemon=True).start()

    def put(self, entries: list[dict[str, str]]) -> None:
        with suppress(queue.Full):
            self._waiting.put_nowait(entries)

    def _write(self) -> None:
        reachable = True
        while True:
            entries = self._waiting.get() + self._drain()
            pipeline = self._broker.pipeline(transaction=False)
            for entry in entries:
                # The cap keeps heartbeats from filling the broker while the Core is away.
                pipeline.xadd(self._key, entry, maxlen=2 * WINDOW)
            try:
                pipeline.execute()
            except RedisError as error:
                if reachable:
                    log.warning("the Core's broker is out of reach, so reports wait on disk: %s", error)
                reachable = False
                self._drain()
            else:
                if not reachable:
                    log.warning("the Core's broker is in reach again")
                reachable = True

    def _drain(self) -> list[Any]:
        return [entry for _ in range(self._waiting.qsize()) for entry in self._waiting.get_nowait()]
