from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError
from drf_spectacular.utils import inline_serializer
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.pagination import CursorPagination
from rest_framework.request import Request
from rest_framework.response import Response


class Paging(CursorPagination):
    """Pages in the order that the view names as `ordering`."""

    page_size = 100
    page_size_query_param = "limit"
    max_page_size = 1000

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> Any:
        try:
            return super().paginate_queryset(queryset, request, view)
        except (ValueError, ValidationError):
            if self.cursor_query_param not in request.query_params:
                raise
            raise NotFound(self.invalid_cursor_message) from None

    def get_ordering(self, request: Request, queryset: Any, view: Any) -> tuple[str, ...]:
        return tuple(getattr(view, "ordering", ("-pk",)))


def listing_of(name: str, item: Any = None) -> Any:
    """The schema of a `whole_list` of `item`, which is a serializer or, failing that, any object."""
    results = item(many=True) if item else serializers.ListField(child=serializers.DictField())
    links = {key: serializers.URLField(allow_null=True) for key in ("next", "previous")}
    return inline_serializer(f"{name}Listing", {**links, "results": results})


def whole_list(results: Iterable[object], following: str | None = None) -> Response:
    """A list that is not paged by cursor, in the same shape as one that is."""
    return Response({"next": following, "previous": None, "results": list(results)})
