"""Kinds of bad input that pages and the API show in their own ways."""

from satcom.errors import InputError


def error_body(code: str, detail: str, errors: dict[str, list[str]] | None = None) -> dict[str, object]:
    """The API's one shape of error."""
    return {"code": code, "detail": detail, "errors": errors or {}}


class Conflict(InputError):
    """A request that is well formed but does not fit the present state of things."""


class FieldError(InputError):
    """Something wrong with one field of a request."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(cause)
        self.field = field
