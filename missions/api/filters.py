from datetime import UTC, datetime

from django.core.exceptions import ValidationError
from django_filters import fields
from django_filters import rest_framework as filters


class _UtcField(fields.IsoDateTimeField):  # type: ignore[misc]
    def to_python(self, value: object) -> datetime | None:
        time: datetime | None = super().to_python(value)
        try:
            # PostgreSQL takes no offset beyond 16 hours.
            return time and time.astimezone(UTC)
        except OverflowError:
            raise ValidationError("It is out of range.") from None


class TimeFilter(filters.IsoDateTimeFilter):  # type: ignore[misc]
    field_class = _UtcField


class TimeSpanFilter(filters.FilterSet):  # type: ignore[misc]
    start = TimeFilter("time", "gte")
    end = TimeFilter("time", "lte")
