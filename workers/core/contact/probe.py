"""Asks the database the same yes-or-no question several times a second."""

from typing import Any

from django.db import connection
from django.db.models import QuerySet


class Probe:
    """The SQL is compiled once, since compiling it costs twenty times as much as running it."""

    def __init__(self, rows: QuerySet[Any]) -> None:
        self._sql, self._parameters = rows.order_by().values("pk")[:1].query.sql_with_params()

    def __call__(self) -> bool:
        with connection.cursor() as cursor:
            cursor.execute(self._sql, self._parameters)
            return cursor.fetchone() is not None
