"""Builds a link's three cases from data in which any number may be `{adverse: a, favourable: b}`."""

import math
from collections.abc import Mapping
from enum import StrEnum
from typing import Any, Literal

from pydantic import ValidationError

from satcom.definition.errors import quote, suggest
from satcom.errors import InputError
from satcom.orbit.link.equipment import Link, Part

Place = tuple[str | int, ...]
# The mean of these in decibels is their geometric mean.
_LINEAR = ("frequency_hz", "power_w", "range_km", "bit_rate_bps", "antenna_temperature_k")
_CHOICES = ("direction", "polarisation", "modulation")
_KEYS = sorted({key for part in Part.__subclasses__() for key in part.model_fields})
_MAX_DEPTH = 6
_STAND_IN: dict[str, object] = {
    "frequency_hz": 1e8,
    "transmitter": {"power_w": 1},
    "receiver": {"sensitivity_dbm": -100},
    "modem": {"bit_rate_bps": 1200},
}


class Case(StrEnum):
    NOMINAL = "nominal"
    ADVERSE = "adverse"
    FAVOURABLE = "favourable"


class LinkError(InputError):
    """A mistake in a link's data, at a path of keys."""

    def __init__(self, place: Place, problem: str) -> None:
        super().__init__(f"{'.'.join(map(str, place))}: {problem}" if place else problem)
        self.place = place
        self.problem = problem


def link_cases(data: Mapping[str, Any]) -> dict[Case, Link]:
    """A nominal value that is left out is the mean, in decibels, of the other two."""
    try:
        return {case: Link.model_validate(_resolve(data, case, ())) for case in Case}
    except ValidationError as failure:
        # A misspelt key is also a missing one, and the spelling is the cause.
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    match error["type"]:
        case "extra_forbidden":
            key = str(error["loc"][-1])
            hint = suggest(key, [known for known in _KEYS if known != key])
            problem = "unknown key here" if key in _KEYS else f"unknown key{hint}"
        case "missing":
            problem = f"the key {error['loc'][-1]!r} is missing"
        case "value_error":
            problem = str(error["ctx"]["error"])
        case "model_type":
            problem = "expected 'key: value' pairs"
        case "tuple_type":
            problem = "expected a list"
        case "float_parsing":
            problem = _not_a_number(error["input"])
        case _:
            problem = f"{quote(error['input'])} {error['msg'].removeprefix('Input ')}"
    raise LinkError(error["loc"], problem)


def check_part(name: Literal["transmitter", "receiver", "modem"], data: object) -> None:
    """Check one part of a link whose other parts are kept elsewhere."""
    if name == "modem" and isinstance(data, Mapping):
        data = {"bit_rate_bps": 1200, **data}
    link_cases(_STAND_IN | {name: data})


def _resolve(node: Any, case: Case, place: Place) -> Any:
    if len(place) > _MAX_DEPTH:
        raise LinkError(place, "is nested too deeply")
    if isinstance(node, list | tuple):
        return [_resolve(item, case, (*place, index)) for index, item in enumerate(node)]
    if isinstance(node, str):
        text = node.replace("\N{MINUS SIGN}", "-")
        return text.lower() if place and place[-1] in _CHOICES else text
    if not isinstance(node, Mapping):
        return node
    given = {"favourable" if key == "favorable" else key: value for key, value in node.items()}
    if not place or not any(name in given for name in Case):
        return {key: _resolve(value, case, (*place, key)) for key, value in given.items()}
    if unknown := [key for key in given if key not in tuple(Case)]:
        hint = "; write decimals with a point" if str(unknown[0]).isdigit() else ""
        raise LinkError(place, f"{quote(unknown[0])} is not nominal, adverse or favourable{hint}")
    if empty := [key for key, value in given.items() if value is None]:
        raise LinkError(place, f"{empty[0]} has no value")
    if case in given or Case.NOMINAL in given:
        return _resolve(given.get(case, given.get(Case.NOMINAL)), case, place)
    if len(given) < 2:
        raise LinkError(place, "give nominal, or both adverse and favourable")
    low, high = (_number(_resolve(value, case, place), place) for value in given.values())
    return math.sqrt(abs(low * high)) if place[-1] in _LINEAR else (low + high) / 2


def _number(value: Any, place: Place) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise LinkError(place, _not_a_number(value)) from None


def _not_a_number(value: Any) -> str:
    return f"{quote(value)} is not a number; write decimals with a point, and leave the unit to the key"
