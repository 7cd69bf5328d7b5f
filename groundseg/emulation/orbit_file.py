"""The file of elements that the satellite flies by, which may change under it."""

from pathlib import Path

from groundseg.cli.output import warn
from satcom.definition import Mission
from satcom.errors import InputError
from satcom.orbit import ElementSet, ground_track, read_elements

_LEAST_LIFE_S = 86400


class OrbitFile:
    def __init__(self, path: Path, mission: Mission, now: float) -> None:
        self._path, self._mission = path, mission
        self._stamp = self._current_stamp()
        self.elements = self._read(now)

    def refresh(self, now: float) -> bool:
        """Whether `elements` are new. A file that cannot be used leaves the orbit as it was."""
        stamp = self._current_stamp()
        if stamp == self._stamp:
            return False
        self._stamp = stamp
        try:
            self.elements = self._read(now)
        except InputError as error:
            warn(f"{error}; the orbit stays as it was")
            return False
        return True

    def _current_stamp(self) -> tuple[int, ...]:
        try:
            status = self._path.stat()
        except OSError:
            return ()
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns

    def _read(self, now: float) -> ElementSet:
        mission, loaded = self._mission, read_elements(self._path)
        found = loaded.sets
        if loaded.problems:
            warn(f"{loaded.problems[0]} (element sets left out: {len(loaded.problems)})")
        if (loaded.problems and mission.norad_id) or len({one.norad_id for one in found}) > 1:
            found = [one for one in found if one.norad_id == mission.norad_id] or [
                one for one in found if one.name.casefold() == mission.name.casefold()
            ]
        if not found:
            raise InputError(
                f"holds several satellites, and none has the norad_id or the name of {mission.name}",
                source=str(self._path),
            )
        elements = min(found, key=lambda one: abs(one.epoch_s - now))
        try:
            ground_track(elements, [now, now + _LEAST_LIFE_S])
        except InputError as error:
            raise InputError(error.cause, source=str(self._path)) from None
        return elements
