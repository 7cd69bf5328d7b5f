"""Reads telemetry from a Morse beacon whose form is known, such as `EC3CTAT###E###`."""

import re
from dataclasses import dataclass
from itertools import accumulate

from satcom.errors import InputError
from satcom.modem.morse.code import DOUBTFUL, PATTERNS

MAX_TEMPLATE_CHARACTERS = 200
MAX_HEARD_CHARACTERS = 2000
_DIGIT = "#"
_DIGITS = frozenset("0123456789")
_MIN_FIXED = 2
# Costs in halves of an error: a character that was marked doubtful is only half a surprise.
_ERROR, _DOUBT = 2, 1


@dataclass(frozen=True)
class Beacon:
    """The template's text with the digits that were heard, and each group's value. A group with a
    doubtful digit shows `#` there, and its value is None."""

    text: str
    groups: tuple[int | None, ...]


def template_groups(template: str) -> tuple[int, ...]:
    """Check a template, in which `#` is a digit, and return the width of each group of digits."""
    if len(template) > MAX_TEMPLATE_CHARACTERS:
        raise InputError(f"a beacon template holds at most {MAX_TEMPLATE_CHARACTERS} characters")
    fixed = "".join(template.upper().split()).replace(_DIGIT, "")
    for character in fixed:
        if character not in PATTERNS:
            raise InputError(f"Morse has no code for {character!r}, which is in the template {template!r}")
    if len(fixed) < _MIN_FIXED:
        raise InputError(
            f"the template {template!r} needs {_MIN_FIXED} or more fixed characters to be known by"
        )
    return tuple(map(len, re.findall(f"{_DIGIT}+", template)))


def match_beacons(template: str, heard: str) -> list[Beacon]:
    """Every beacon in `heard`, in order. Case and spacing need not agree with the template."""
    template_groups(template)
    if len(heard) > MAX_HEARD_CHARACTERS:
        raise InputError(f"a Morse text holds at most {MAX_HEARD_CHARACTERS} characters, not {len(heard)}")
    words = heard.upper().split()
    form, text = "".join(template.upper().split()), "".join(words)
    breaks = {0, *accumulate(map(len, words))}
    found = []
    stretches = [(0, len(text))]
    while stretches:
        first, end = stretches.pop()
        if alignment := _align(form, text, first, end):
            start, stop, slots = alignment
            # With one more digit hard against an end, there is no telling which of them belong.
            for slot, edge, beyond in ((0, start, start - 1), (-1, stop, stop)):
                if edge not in breaks and first <= beyond < end and text[beyond] in _DIGITS | {DOUBTFUL}:
                    slots[slot] = None
            found.append((start, _fill(template, slots)))
            stretches += [(first, start), (stop, end)]
    return [beacon for _, beacon in sorted(found, key=lambda item: item[0])]


def _cost(wanted: str, got: str) -> int:
    if got == DOUBTFUL:
        return _DOUBT
    return 0 if got == wanted or (wanted == _DIGIT and got in _DIGITS) else _ERROR


def _distances(form: str, text: str) -> list[list[int]]:
    """The cost of each start of `form`, when it ends at each place in `text` and begins anywhere."""
    rows = [[0] * (len(text) + 1)]
    for wanted in form:
        above, row = rows[-1], [rows[-1][0] + _ERROR]
        for place, got in enumerate(text):
            row.append(min(above[place] + _cost(wanted, got), above[place + 1] + _ERROR, row[-1] + _ERROR))
        rows.append(row)
    return rows


def _align(form: str, text: str, first: int, end: int) -> tuple[int, int, list[str | None]] | None:
    """Where `form` best fits `text[first:end]`, and the character heard in each of its places.

    A place is None if a character was lost or gained there, or if equally good fits disagree.
    """
    stretch = text[first:end]
    costs = _distances(form, stretch)
    stop = min(range(len(stretch) + 1), key=lambda place: costs[-1][place])
    # A near tie further on is the same beacon, with its last character garbled and not lost.
    ends = {
        place for place in range(stop, min(stop + 2, len(stretch)) + 1) if costs[-1][place] == costs[-1][stop]
    }
    options: list[set[int | None]] = [set() for _ in form]
    places = set(ends)
    for index in range(len(form) - 1, -1, -1):
        row, above, earlier = costs[index + 1], costs[index], set()
        for place in range(max(places), -1, -1):
            if place not in places:
                continue
            if place and row[place] == row[place - 1] + _ERROR:
                places.add(place - 1)
                for neighbour in options[index : index + 2]:
                    neighbour.add(None)
            if place and row[place] == above[place - 1] + _cost(form[index], stretch[place - 1]):
                earlier.add(place - 1)
                options[index].add(place - 1)
            if row[place] == above[place] + _ERROR:
                earlier.add(place)
                options[index].add(None)
        places = earlier
    fixed = [(wanted, option) for wanted, option in zip(form, options, strict=True) if wanted != _DIGIT]
    right = sum(any(at is not None and stretch[at] == wanted for at in option) for wanted, option in fixed)
    if right < max(_MIN_FIXED, 0.6 * len(fixed)) or costs[-1][stop] > _ERROR * len(form) / 2:
        return None
    sure = [option.pop() if len(option) == 1 else None for option in options]
    return first + max(places), first + stop, [None if at is None else stretch[at] for at in sure]


def _fill(template: str, slots: list[str | None]) -> Beacon:
    text, groups = "", []
    remaining = iter(slots)
    for part in re.findall(f"{_DIGIT}+|.", " ".join(template.upper().split())):
        heard = [] if part == " " else [next(remaining) for _ in part]
        if part[0] == _DIGIT:
            # A lost or extra character shifts the rest, so it spoils the whole group.
            part = "".join(c if c and c in _DIGITS and None not in heard else DOUBTFUL for c in heard)
            groups.append(None if DOUBTFUL in part else int(part))
        text += part
    return Beacon(text, tuple(groups))
