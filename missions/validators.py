"""Checks of the parts of a link budget that satellites and stations keep."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError

from satcom.errors import InputError
from satcom.orbit.link import check_part


@contextmanager
def as_validation_error() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise ValidationError(str(error)) from None


def validate_receiver(data: object) -> None:
    with as_validation_error():
        check_part("receiver", data)


def validate_transmitter(data: object) -> None:
    with as_validation_error():
        check_part("transmitter", data)


def validate_modem(data: object) -> None:
    with as_validation_error():
        check_part("modem", data)
