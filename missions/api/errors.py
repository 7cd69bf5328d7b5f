"""Every refusal has one shape: `detail` for people, `code` for scripts, and `errors` by field."""

from collections.abc import Iterator
from typing import Any

from rest_framework import status
from rest_framework.exceptions import APIException, ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from missions.refusals import Conflict, FieldError, error_body
from satcom.definition import ArgumentError, DefinitionError
from satcom.errors import InputError


class _Conflict(APIException):
    status_code = status.HTTP_409_CONFLICT
    default_code = "conflict"


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Conflict):
        error = _Conflict(str(error))
    elif isinstance(error, FieldError):
        error = ValidationError({error.field: [error.cause]})
    elif isinstance(error, ArgumentError):
        error = ValidationError({"arguments": {name: [text] for name, text in error.errors.items()}})
    elif isinstance(error, DefinitionError):
        error = ValidationError({"definition": [str(problem) for problem in error.problems]})
    elif isinstance(error, InputError):
        error = ValidationError(str(error))
    response = exception_handler(error, context)
    if response is None:
        return None
    if isinstance(error, ValidationError):
        errors: dict[str, list[str]] = {}
        found = list(_flatten(error.detail, ""))
        for field, text in found:
            errors.setdefault(field, []).append(text)
        errors.pop("", None)
        field, text = found[0]
        response.data = error_body("invalid", f"{field}: {text}" if field else text, errors)
    else:
        detail = response.data["detail"]
        response.data = error_body(detail.code, str(detail))
    return response


def _flatten(detail: object, field: str) -> Iterator[tuple[str, str]]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _flatten(inner, field if name == "non_field_errors" else f"{field}.{name}".lstrip("."))
    elif isinstance(detail, list):
        for inner in detail:
            yield from _flatten(inner, field)
    else:
        yield field, str(detail)
