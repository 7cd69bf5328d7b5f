"""PostgreSQL with connections that are used again.

Under ASGI each request has a thread of its own, so CONN_MAX_AGE keeps nothing, and Django's pool needs psycopg 3.
A new connection, with its cold caches, is a third of the time of a chart. Each periodic job would make one too.
"""

from collections import deque
from contextlib import suppress
from typing import Any

import psycopg2
from django.db.backends.postgresql import base
from psycopg2.extensions import TRANSACTION_STATUS_IDLE

_MOST_IDLE = 8
_idle: deque[Any] = deque()


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        with suppress(IndexError):
            while True:
                kept = _idle.pop()
                # The server may have restarted since.
                with suppress(psycopg2.Error), kept.cursor() as cursor:
                    cursor.execute("SELECT 1")
                    return kept
        return super().get_new_connection(conn_params)

    def _close(self) -> None:
        used = self.connection
        sound = used and not (used.closed or self.errors_occurred or self.in_atomic_block) and used.autocommit
        if sound and used.get_transaction_status() == TRANSACTION_STATUS_IDLE and len(_idle) < _MOST_IDLE:
            _idle.append(used)
        else:
            super()._close()  # type: ignore[misc]
