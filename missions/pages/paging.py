"""Pages of a long log, which are found by position and never counted."""

from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpRequest


def newest(rows: QuerySet[Any], request: HttpRequest, count: int, by: str = "pk") -> dict[str, Any]:
    """For parts/_older.html: the `rows` older than the address's `before`, and the next `before`."""
    text = request.GET.get("before", "")
    before = int(text) if text.isascii() and text.isdigit() and len(text) < 19 else None
    if before and (edge := rows.filter(pk=before).values_list(by, flat=True).first()):
        rows = rows.filter(Q(**{f"{by}__lt": edge}) | Q(pk__lt=before), **{f"{by}__lte": edge})
    found = list(rows.order_by(f"-{by}", "-pk")[: count + 1])
    return {"rows": found[:count], "before": before, "older": found[-2].pk if len(found) > count else None}
