"""The contact service's process: read, step and commit, then send."""

import logging
import math
import secrets
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from django.db import InterfaceError, OperationalError, connection, transaction
from redis import RedisError

from stations import leadership
from workers.core.contact.definition_loader import DefinitionLoader
from workers.core.contact.exchange import Exchange
from workers.core.contact.intake import Entry
from workers.core.contact.service import ContactService

log = logging.getLogger(__name__)

_TICK_S = 0.2
_ADMIT_S = 1.0
_RETRY_S = 0.5
_CLOCK_STEP_S = 1.0


class Deposed(Exception):
    """Another contact service has taken over."""


class Runner:
    def __init__(self) -> None:
        self._holder = secrets.token_hex(16)
        self._exchange = Exchange()
        self._service: ContactService | None = None
        self._clock_offset_s = 0.0
        self._admitted_s = -math.inf
        self._suspects = 0
        self._failure: tuple[bytes, str, str] | None = None
        self._complaint = ""

    def run(self, stopping: threading.Event, pulse: Callable[[], None]) -> None:
        """`pulse` is called whenever it has worked or stood by without a fault."""
        self._definitions = DefinitionLoader(stopping)
        while not stopping.is_set():
            try:
                if not self._definitions.started.wait(_RETRY_S):
                    continue
                if self._service is None and not self._take_over():
                    stopping.wait(_RETRY_S)
                else:
                    self._turn()
                pulse()
                self._complaint = ""
            except RedisError as error:
                self._complain(f"the broker is out of reach: {error}")
                stopping.wait(_RETRY_S)
            except (OperationalError, InterfaceError) as error:
                self._complain(f"the database is out of reach: {error}")
                self._service = None
                connection.close()
                stopping.wait(_RETRY_S)
            except Deposed:
                self._complain("another contact service has taken over; standing by")
        with suppress(OperationalError, InterfaceError):
            leadership.resign(self._holder)

    def _take_over(self) -> bool:
        if leadership.hold(self._holder):
            leadership.never_hang()
            self._clock_offset_s = time.time() - time.monotonic()
            self._service = ContactService(self._now())
        return self._service is not None

    def _now(self) -> float:
        # Leases are waited out on a clock that cannot jump.
        return time.monotonic() + self._clock_offset_s

    def _turn(self) -> None:
        service = self._service
        assert service is not None
        service.use_definitions(self._definitions.through)
        stations = [watch.station for watch in service.watches.values()]
        due = service.loaded and time.monotonic() >= self._admitted_s + _ADMIT_S
        if self._exchange.bar_flooders(stations, thorough=due) or due:
            self._exchange.admit(stations)
            self._admitted_s = time.monotonic()
        entries = self._exchange.read([station.slug for station in stations], _TICK_S)
        if self._suspects:
            entries = entries[:1]
        addresses = self._exchange.addresses() if any(station.network for station in stations) else None
        # Until the commit is certain, the service in memory may be ahead of the database.
        self._service = None
        if abs(time.time() - self._now()) > _CLOCK_STEP_S:
            self._complain("the system's clock was stepped; starting afresh")
            return
        try:
            with transaction.atomic():
                if not leadership.renew(self._holder):
                    raise Deposed
                orders = service.step([self._marked(*one) for one in entries], self._now(), addresses)
        except (Deposed, OperationalError, InterfaceError):
            raise
        except Exception as error:
            log.exception("a step of the contact service failed")
            self._isolate(entries, error)
            return
        self._service, self._suspects = service, max(0, self._suspects - 1)
        self._exchange.send(orders)
        self._exchange.remove(entries)

    def _isolate(self, entries: list[tuple[bytes, Entry]], error: Exception) -> None:
        """Go through the entries one at a time, and set aside the one that fails alone."""
        if len(entries) == 1 and self._suspects:
            self._failure = (entries[0][0], entries[0][1].station, f"it could not be handled: {error!r}")
        self._suspects = max(self._suspects, len(entries))
        time.sleep(0 if entries else _RETRY_S)

    def _marked(self, key: bytes, entry: Entry) -> Entry:
        failed = self._failure and self._failure[:2] == (key, entry.station)
        return replace(entry, failure=self._failure[2]) if self._failure and failed else entry

    def _complain(self, text: str) -> None:
        if text != self._complaint:
            self._complaint = text
            log.warning("%s", text)
