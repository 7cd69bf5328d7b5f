from django_filters import rest_framework as filters


class TimeSpanFilter(filters.FilterSet):  # type: ignore[misc]
    start = filters.IsoDateTimeFilter("time", "gte")
    end = filters.IsoDateTimeFilter("time", "lte")
