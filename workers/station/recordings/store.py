"""The station's recordings on disk. It deletes only its own files, and leaves room for the spool."""

import io
import json
import logging
import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workers.station.specs import StorageSpec

if TYPE_CHECKING:
    from PIL.Image import Image

log = logging.getLogger(__name__)

_NOTE = ".json"
_RESERVE_BYTES = 2_000_000


@dataclass(frozen=True)
class Kept:
    """A finished file. Its `note` is a file beside it, which says what it is and whether the Core has it."""

    path: Path
    note: dict[str, Any]

    @property
    def note_path(self) -> Path:
        return self.path.with_name(self.path.name + _NOTE)

    def save(self, **changes: Any) -> None:
        self.note.update(changes)
        (draft := self.note_path.with_suffix(".draft")).write_text(json.dumps(self.note))
        draft.replace(self.note_path)


class Writer:
    """A full disk cuts a recording short and raises nothing, since listening must go on."""

    def __init__(self, store: "Store", descriptor: int | None) -> None:
        self._store, self._descriptor, self._reserved = store, descriptor, 0
        self.cut_short = descriptor is None

    def write(self, data: bytes) -> bool:
        try:
            if len(data) > self._reserved and not self.cut_short:
                self._reserved = self._store.make_room(len(data))
            self._reserved -= len(data)
            self.cut_short = (
                self.cut_short or self._descriptor is None or os.write(self._descriptor, data) < len(data)
            )
        except OSError as error:
            self._store.fault, self.cut_short = f"a recording was cut short: {error.strerror or error}", True
        return not self.cut_short

    def rewrite_start(self, data: bytes) -> None:
        """Keeping a header up to date leaves a whole file behind, however the station stops."""
        with suppress(OSError):
            if self._descriptor is not None:
                os.pwrite(self._descriptor, data, 0)


class Store:
    def __init__(self, folder: Path, spec: StorageSpec) -> None:
        self._folder, self._spec = folder, spec
        self._open: set[Path] = set()
        self._lock = threading.Lock()
        self.fault: str | None = None

    def finished(self) -> list[Kept]:
        """Oldest first. What was being written when the station stopped counts as finished."""
        found = []
        for note in self._folder.glob(f"*{_NOTE}"):
            with suppress(OSError, ValueError):
                if (path := note.with_suffix("")) not in self._open:
                    found.append(Kept(path, json.loads(note.read_text())))
        return sorted(found, key=lambda one: one.note["start_s"])

    @contextmanager
    def new(self, satellite: str, kind: str, name: str, start_s: float) -> Iterator[Writer]:
        path, descriptor = self._folder / name, None
        while path.exists():
            path = path.with_stem(f"{path.stem}_")
        self._open.add(path)
        try:
            self._folder.mkdir(exist_ok=True)
            Kept(path, {"satellite": satellite, "kind": kind, "start_s": start_s}).save()
            descriptor = os.open(path, os.O_WRONLY | os.O_CREAT, 0o644)
        except OSError as error:
            self.fault = f"a recording could not be started: {error.strerror}"
        try:
            yield Writer(self, descriptor)
        finally:
            if descriptor is not None:
                os.close(descriptor)
            self._open.discard(path)

    def keep_picture(self, satellite: str, kind: str, name: str, start_s: float, picture: "Image") -> None:
        picture.save(data := io.BytesIO(), "PNG", compress_level=3)
        with self.new(satellite, kind, name, start_s) as writer:
            writer.write(data.getvalue())

    def make_room(self, needed: int) -> int:
        """Give how much may be written, or raise. Files that the Core has go first, and then the largest kinds."""
        with self._lock:
            spare = self._spare_bytes()
            victims = (
                sorted(
                    self.finished(),
                    key=lambda one: (not one.note.get("sent"), one.note["kind"] not in ("iq", "audio")),
                )
                if spare < needed + _RESERVE_BYTES
                else []
            )
            for victim in victims:
                if spare >= needed + _RESERVE_BYTES * bool(victim.note.get("sent")):
                    break
                if not victim.note.get("sent"):
                    log.warning("%s was deleted for room before the Core had it", victim.path.name)
                victim.path.unlink(missing_ok=True)
                victim.note_path.unlink(missing_ok=True)
                spare = self._spare_bytes()
            if spare < needed:
                raise OSError("the quota or the disk is full")
            self.fault = None
            return min(spare, needed + _RESERVE_BYTES)

    def _spare_bytes(self) -> int:
        used = 0
        for entry in os.scandir(self._folder):
            with suppress(OSError):
                used += entry.stat().st_size
        free = shutil.disk_usage(self._folder).free
        return int(min(self._spec.quota_mb * 1e6 - used, free - self._spec.keep_free_mb * 1e6))
