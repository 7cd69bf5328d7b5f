"""Checks a document against the schema, and puts pydantic's findings in a user's words."""

import re
from typing import Any, TypeVar, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from satcom.definition.document import Document, Place
from satcom.definition.errors import quote, suggest
from satcom.definition.schema import Spec

_S = TypeVar("_S", bound=Spec)
_QUOTED = r"'([^']*)'"
# What other tools call our keys.
_SYNONYMS = {
    "min": "minimum",
    "max": "maximum",
    "args": "arguments",
    "endian": "byte_order",
    "endianness": "byte_order",
    "size": "length",
    "frequency": "downlink_hz",
    "baudrate": "baud",
    "modulation": "mode",
    "telemetry": "variables",
    "parameters": "variables",
}


def validate(document: Document, model: type[_S]) -> _S:
    try:
        return model.model_validate(document.data)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    # A misspelt key is also a missing one; say it once.
    misspelt = {
        (error["loc"][:-1], _explain_key(error, model))
        for error in errors[:500]
        if error["type"] == "extra_forbidden"
    }
    for error in errors:
        place = error["loc"]
        if error["type"] == "missing" and any(
            parent == place[:-1] and f"mean {place[-1]!r}" in cause for parent, cause in misspelt
        ):
            continue
        document.report(place, _explain(error, model))
    raise document.failure()


def _explain(error: ErrorDetails, model: type[Spec]) -> str:
    given, place = error["input"], error["loc"]
    match error["type"]:
        case "value_error":
            return str(error["ctx"]["error"])
        case "extra_forbidden":
            return _explain_key(error, model)
        case "missing" if isinstance(place[-1], str):
            return f"the key {place[-1]!r} is missing"
        case "missing" | "too_long" | "tuple_type":
            return "each point is a pair, [raw, value], with decimals written with a point"
        case "literal_error":
            return (
                f"{quote(given)} is not known{suggest(given, re.findall(_QUOTED, error['ctx']['expected']))}"
            )
        case "list_type":
            return f"expected a list, such as [a, b], but found {_describe(given)}"
        case "dict_type" | "model_type":
            hint = "; put a space after each colon" if isinstance(given, str) and ":" in given else ""
            if isinstance(given, str) and re.fullmatch(r"[uif][0-9]+|bool|time", given):
                hint = f"; did you mean {{type: {given}}}?"
            return f"expected 'key: value' pairs but found {_describe(given)}{hint}"
    return error["msg"]


def _describe(given: object) -> str:
    if isinstance(given, list):
        return "a list; remove the dashes or brackets"
    return "'key: value' pairs" if isinstance(given, dict) else quote(given)


def _explain_key(error: ErrorDetails, model: type[Spec]) -> str:
    key, known = str(error["loc"][-1]), _keys_at(error["loc"][:-1], model)
    if _SYNONYMS.get(key) in known:
        return f"unknown key; did you mean {_SYNONYMS[key]!r}?"
    if key in ("scale", "offset", "polynomial", "table") and "calibration" in known:
        return f"unknown key here; write calibration: {{{key}: ...}}"
    if ":" in key:
        return "unknown key; put a space after the colon"
    hint = suggest(key, known)
    if error["input"] is None and "did you mean" not in hint:
        if key.isdigit():
            return "unknown key; write decimals with a point, not a comma"
        if " " in key:
            return "unknown key; inside { }, put text that holds a comma in quotes"
    return f"unknown key{hint}"


def _keys_at(place: Place, model: type[Spec]) -> list[str]:
    steps = list(place)
    current = model
    while steps:
        found = _find_spec(current.model_fields[str(steps.pop(0))].annotation)
        if found is None:
            return []
        current, in_collection = found
        del steps[: int(in_collection)]
    return list(current.model_fields)


def _find_spec(annotation: Any) -> tuple[type[Spec], bool] | None:
    """The model within a key's type, and whether a name or an index comes before it."""
    if isinstance(annotation, type) and issubclass(annotation, Spec):
        return annotation, False
    for argument in get_args(annotation):
        if found := _find_spec(argument):
            return found[0], found[1] or getattr(annotation, "__origin__", None) in (dict, list)
    return None
