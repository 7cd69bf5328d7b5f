from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from commands.models import ClockReading
from commands.reports import pass_report
from missions.api.base import SatelliteListView
from missions.models import Role
from passes.api.passes import PassView


class ClockReadingSerializer(serializers.ModelSerializer[ClockReading]):
    class Meta:
        model = ClockReading
        fields = ["time", "offset_s", "uncertainty_s"]


class ClockList(SatelliteListView):
    """The onboard clock less UTC, newest first."""

    read_role = None
    queryset = ClockReading.objects.none()
    serializer_class = ClockReadingSerializer

    def get_queryset(self) -> QuerySet[ClockReading]:
        return self.satellite.clock_readings.all()


class PassReport(PassView):
    read_role = Role.GUEST

    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """What was sent through the pass's station, what came down and what failed."""
        return Response(pass_report(self.chosen))
