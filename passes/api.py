from django.db.models import QuerySet
from django.utils import timezone
from django_filters import rest_framework as filters
from rest_framework import serializers

from missions.api.base import SatelliteListView
from passes.models import Pass


class PassSerializer(serializers.ModelSerializer[Pass]):
    station = serializers.CharField(source="station.slug")

    class Meta:
        model = Pass
        fields = [
            *("id", "station", "aos", "tca", "los", "booked"),
            *("max_elevation_deg", "aos_azimuth_deg", "los_azimuth_deg"),
        ]


class PassFilter(filters.FilterSet):  # type: ignore[misc]
    start = filters.IsoDateTimeFilter("los", "gte")
    end = filters.IsoDateTimeFilter("aos", "lte")
    station = filters.CharFilter("station__slug")
    booked = filters.BooleanFilter()


class PassList(SatelliteListView):
    """Passes by AOS. Without `start`, those that have not ended."""

    read_role = None
    queryset = Pass.objects.none()
    serializer_class = PassSerializer
    filterset_class = PassFilter
    ordering = ("aos", "pk")

    def get_queryset(self) -> QuerySet[Pass]:
        passes = self.satellite.passes.select_related("station")
        return passes if self.request.query_params.get("start") else passes.filter(los__gte=timezone.now())
