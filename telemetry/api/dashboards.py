from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from missions.api.base import SatelliteListView, SatelliteView, checked
from missions.api.strict import StrictSerializer
from missions.models import Role
from telemetry.dashboards import delete_dashboard, save_dashboard
from telemetry.models import Dashboard


class DashboardSerializer(StrictSerializer):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=100)
    charts = serializers.ListField(child=serializers.ListField(child=serializers.CharField(max_length=255)))


class DashboardList(SatelliteListView):
    write_role = Role.OPERATOR
    queryset = Dashboard.objects.none()
    serializer_class = DashboardSerializer
    ordering = ("name",)

    def get_queryset(self) -> QuerySet[Dashboard]:
        return self.satellite.dashboards.all()

    @extend_schema(responses={201: DashboardSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Save a dashboard, in place of one of the same name."""
        form = checked(DashboardSerializer, request.data)
        saved = save_dashboard(
            self.satellite, form["name"], form["charts"], self.author.username, timezone.now()
        )
        return Response(DashboardSerializer(saved).data, status.HTTP_201_CREATED)


class DashboardDetail(SatelliteView):
    write_role = Role.OPERATOR

    @extend_schema(responses={204: None})
    def delete(self, request: Request, slug: str, pk: int) -> Response:
        delete_dashboard(
            get_object_or_404(self.satellite.dashboards, pk=pk), self.author.username, timezone.now()
        )
        return Response(status=status.HTTP_204_NO_CONTENT)
