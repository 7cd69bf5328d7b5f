"""Picks the element sets to use, and says when one is too old."""

import difflib
import re
from collections.abc import Iterable, Sequence

from sgp4.alpha5 import from_alpha5

from satcom.errors import InputError
from satcom.orbit.earth import DAY_S
from satcom.orbit.elements.element_set import ElementSet

_CATALOGUE_NUMBER = re.compile(r"\d{1,9}|[A-HJ-NP-Z]\d{4}", re.ASCII)
# Unrelated objects share these numbers until they are catalogued.
_PLACEHOLDERS = range(70_000, 100_000)


def is_placeholder(norad_id: int) -> bool:
    return norad_id == 0 or norad_id in _PLACEHOLDERS


def is_stale(elements: ElementSet, time_s: float) -> bool:
    """Whether `time_s` is too far from the epoch. Drag, which SGP4 predicts badly, ages low orbits first."""
    limit_days = 3 if elements.perigee_km < 350 else 14 if elements.perigee_km < 2000 else 30
    return abs(time_s - elements.epoch_s) > limit_days * DAY_S


def nearest_in_epoch(element_sets: Iterable[ElementSet], time_s: float) -> list[ElementSet]:
    """One set for each satellite: the one whose epoch is nearest to `time_s`."""
    best: dict[tuple[int, str], ElementSet] = {}
    for elements in element_sets:
        key = (elements.norad_id, elements.name if is_placeholder(elements.norad_id) else "")
        if key not in best or abs(elements.epoch_s - time_s) < abs(best[key].epoch_s - time_s):
            best[key] = elements
    return list(best.values())


def choose_satellites(element_sets: Sequence[ElementSet], wanted: str) -> list[ElementSet]:
    """The sets with this catalogue number, name or COSPAR id, or else those of one name that holds it."""
    text = " ".join(wanted.upper().split())
    number = from_alpha5(text) if _CATALOGUE_NUMBER.fullmatch(text) else None
    if exact := [one for one in element_sets if one.norad_id == number] or [
        one for one in element_sets if text and text in (one.name.upper(), one.cospar_id.upper())
    ]:
        return exact
    # `AO-7` is in the name of AO-73 too, so whole words come first. A number is never part of a name.
    for pattern in () if text.isdigit() else (rf"(?<![\w-]){re.escape(text)}(?![\w-])", re.escape(text)):
        found = [one for one in element_sets if re.search(pattern, one.name.upper())]
        names = {one.norad_id: f"{one.name} ({one.norad_id})" for one in found}
        if len(names) == 1:
            return found
        if names:
            listed = ", ".join(list(names.values())[:5]) + (", ..." if len(names) > 5 else "")
            raise InputError(f"{wanted!r} matches {len(names)} satellites: {listed}; give a catalogue number")
    close = difflib.get_close_matches(text[:80], {one.name.upper() for one in element_sets}, 1)
    raise InputError(f"no satellite is {wanted!r}" + (f"; did you mean {close[0]!r}?" if close else ""))
