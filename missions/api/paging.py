from collections.abc import Iterable
from typing import Any

from rest_framework.pagination import CursorPagination
from rest_framework.request import Request
from rest_framework.response import Response


class Paging(CursorPagination):
    """Pages in the order that the view names as `ordering`."""

    page_size = 100
    page_size_query_param = "limit"
    max_page_size = 1000

    def get_ordering(self, request: Request, queryset: Any, view: Any) -> tuple[str, ...]:
        return tuple(getattr(view, "ordering", ("-pk",)))


def whole_list(results: Iterable[object], following: str | None = None) -> Response:
    """A list that is not paged by cursor, in the same shape as one that is."""
    return Response({"next": following, "previous": None, "results": list(results)})
