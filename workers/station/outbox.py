"""Gets reports to the Core: to disk first, then to the stream, and off the disk once confirmed."""

import sqlite3
from contextlib import suppress

from satcom.protocols.station_messages import Confirm, Heartbeat, Report, stream_entry
from workers.station.spool import Spool

# How far the stream may run ahead of the Core's confirmation.
WINDOW = 5000
_PER_STEP = 1000


class Outbox:
    """The stream may lose anything. Each heartbeat says how far it should have got, and the Core asks again."""

    def __init__(self, spool: Spool) -> None:
        self.spool = spool
        self.sent = spool.oldest - 1
        self.round = 0
        self.fault: str | None = None
        self._unwritten: list[str] = []
        self._unkept: dict[str, str] = {}

    @property
    def has_more(self) -> bool:
        return self.sent < min(self.spool.newest, self.spool.oldest - 1 + WINDOW)

    def add(self, report: Report) -> None:
        self._unwritten.append(report.model_dump_json())

    def keep(self, name: str, value: str) -> None:
        self._unkept[name] = value

    def flush(self) -> bool:
        """Write what is new. If the disk will not take it, it waits in memory and this returns False."""
        if self._unwritten or self._unkept:
            try:
                self.spool.write(self._unwritten, self._unkept)
            except sqlite3.Error as error:
                self.fault = f"The spool cannot be written: {error}."
                return False
            self._unwritten, self._unkept, self.fault = [], {}, None
        return True

    def confirm(self, order: Confirm) -> None:
        if order.spool != self.spool.id:
            return
        # What cannot be removed now is removed at the next confirmation.
        with suppress(sqlite3.Error):
            self.spool.drop_through(order.through)
        confirmed = min(order.through, self.spool.newest)
        if order.resend == self.round:
            self.sent, self.round = max(confirmed, self.spool.oldest - 1), self.round + 1
        self.sent = max(self.sent, confirmed)

    def entries(self) -> list[dict[str, str]]:
        reports = self.spool.after(self.sent, _PER_STEP) if self.has_more else []
        if reports:
            self.sent = reports[-1][0]
        return [stream_entry(self.spool.id, number, report) for number, report in reports]

    def heartbeat_entry(self, heartbeat: Heartbeat) -> dict[str, str]:
        return stream_entry(self.spool.id, 0, heartbeat.model_dump_json())
