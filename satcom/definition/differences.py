"""What one version of a definition changes in another."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from satcom.definition.mission import Mission

_NO_BEARING_ON_SAMPLES = {
    *("name", "title", "description", "unit", "emulate", "norad_id", "private", "stale_after_s"),
    *("commands", "diagnostics", "errors", "hysteresis", "persistence", "downlink_hz", "uplink_hz"),
}
# Below these keys come names that the mission chose, which may be any word.
_NAMED = {"subsystems", "variables", "sets", "packets", "morse", "transmitters", "enum", "flags", "match"}


@dataclass(frozen=True)
class Difference:
    """With `needs_reprocessing`, frames already stored may now give other samples."""

    place: str
    change: Literal["added", "removed", "changed"]
    before: Any
    after: Any
    needs_reprocessing: bool


def differences(old: Mission, new: Mission) -> list[Difference]:
    return list(_compare(old.to_json(), new.to_json(), "", named=False, bearing=True))


def _compare(
    old: dict[str, Any], new: dict[str, Any], place: str, named: bool, bearing: bool
) -> Iterator[Difference]:
    for key in old | new:
        here, before, after = f"{place}.{key}".lstrip("."), old.get(key), new.get(key)
        bears = bearing and (named or key not in _NO_BEARING_ON_SAMPLES)
        if isinstance(before, dict) and isinstance(after, dict):
            yield from _compare(before, after, here, not named and key in _NAMED, bears)
            if (
                key in ("arguments", "results", "details")
                and before.keys() == after.keys()
                and [*before] != [*after]
            ):
                yield Difference(here, "changed", [*before], [*after], bears)
        elif before != after:
            change: Any = "added" if key not in old else "removed" if key not in new else "changed"
            yield Difference(here, change, before, after, bears)
