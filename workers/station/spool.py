"""The station's disk: reports that the Core has not confirmed, and what must outlive a restart."""

import secrets
import sqlite3
from collections.abc import Mapping, Sequence
from pathlib import Path

from satcom.errors import InputError

FORMAT = 1
_SCHEMA = f"""
CREATE TABLE IF NOT EXISTS reports (number INTEGER PRIMARY KEY AUTOINCREMENT, report TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS kept (name TEXT PRIMARY KEY, value TEXT NOT NULL);
PRAGMA user_version = {FORMAT};
"""


class Spool:
    """Reports are numbered from 1, and no number is used twice. A new file has a new `id`.

    Writing raises `sqlite3.Error` when the disk is full or failing.
    """

    def __init__(self, path: Path | str) -> None:
        try:
            self._db = sqlite3.connect(path, check_same_thread=False, timeout=0)
            # The lock also keeps a second station process off this spool.
            self._db.executescript(
                "PRAGMA locking_mode=EXCLUSIVE; PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL"
            )
            found = self._db.execute("PRAGMA user_version").fetchone()[0]
            if found > FORMAT:
                raise InputError(f"is in format {found}, from a later groundseg; upgrade", source=str(path))
            self._db.executescript(_SCHEMA)
            self.id = self.recall("id") or secrets.token_hex(8)
            self.write([], {"id": self.id})
        except sqlite3.Error as error:
            cause = "another station is using it" if "locked" in str(error) else error
            raise InputError(f"cannot be used as the spool: {cause}", source=str(path)) from error
        newest = self._db.execute("SELECT seq FROM sqlite_sequence").fetchone()
        self.newest: int = newest[0] if newest else 0
        self.oldest: int = (
            self._db.execute("SELECT min(number) FROM reports").fetchone()[0] or self.newest + 1
        )

    def write(self, reports: Sequence[str], kept: Mapping[str, str]) -> None:
        """Add reports and replace kept values, all or nothing."""
        with self._db:
            self._db.executemany("INSERT INTO reports (report) VALUES (?)", ((report,) for report in reports))
            self._db.executemany("REPLACE INTO kept VALUES (?, ?)", kept.items())
        if reports:
            self.newest += len(reports)

    def recall(self, name: str) -> str | None:
        row = self._db.execute("SELECT value FROM kept WHERE name = ?", (name,)).fetchone()
        return str(row[0]) if row else None

    def after(self, number: int, limit: int) -> list[tuple[int, str]]:
        query = "SELECT number, report FROM reports WHERE number > ? ORDER BY number LIMIT ?"
        return self._db.execute(query, (number, limit)).fetchall()

    def drop_through(self, number: int) -> None:
        number = min(number, self.newest)
        if number >= self.oldest:
            with self._db:
                self._db.execute("DELETE FROM reports WHERE number <= ?", (number,))
            self.oldest = number + 1

    def close(self) -> None:
        self._db.close()
