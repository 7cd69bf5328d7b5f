from django.db.models import QuerySet
from rest_framework import serializers

from missions.api.base import SatelliteListView
from missions.api.filters import TimeSpanFilter
from missions.models import AuditEntry


class AuditSerializer(serializers.ModelSerializer[AuditEntry]):
    class Meta:
        model = AuditEntry
        fields = ["id", "time", "user", "action", "target", "details"]


class AuditFilter(TimeSpanFilter):
    class Meta:
        model = AuditEntry
        fields = ["user", "action"]


class AuditList(SatelliteListView):
    """Who did what to the satellite, newest first. Nothing can change it."""

    queryset = AuditEntry.objects.none()
    serializer_class = AuditSerializer
    filterset_class = AuditFilter

    def get_queryset(self) -> QuerySet[AuditEntry]:
        return AuditEntry.objects.filter(satellite=self.satellite.slug)
