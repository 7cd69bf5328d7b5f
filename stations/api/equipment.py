from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework.generics import GenericAPIView, ListCreateAPIView, RetrieveUpdateDestroyAPIView
from rest_framework.serializers import BaseSerializer

from missions.api.fields import CleanedModelSerializer
from missions.api.permissions import AnyoneReadsSiteAdministratorWrites, IsAnyOperator
from missions.audit import audit
from stations.models import Equipment, Maintenance, Station


class EquipmentSerializer(CleanedModelSerializer[Equipment]):
    class Meta:
        model = Equipment
        fields = ["id", "name", "lowest_hz", "highest_hz", "receiver", "transmitter"]


class MaintenanceSerializer(CleanedModelSerializer[Maintenance]):
    class Meta:
        model = Maintenance
        fields = ["id", "start", "end", "reason"]


class OfStation(GenericAPIView[Any]):
    """Rows that belong to the station in the address."""

    ordering = ("pk",)

    @cached_property
    def station(self) -> Station:
        return get_object_or_404(Station, slug=self.kwargs["slug"])

    def get_queryset(self) -> QuerySet[Any]:
        return super().get_queryset().filter(station=self.station)

    def perform_create(self, serializer: BaseSerializer[Any]) -> None:
        self._audit("add", serializer.save(station=self.station))

    def perform_update(self, serializer: BaseSerializer[Any]) -> None:
        self._audit("change", serializer.save())

    def perform_destroy(self, instance: Any) -> None:
        self._audit("remove", instance)
        instance.delete()

    def _audit(self, verb: str, row: Any) -> None:
        action = f"{verb} {row._meta.verbose_name}"
        audit(self.request.user.get_username(), None, action, row, timezone.now(), station=self.station.slug)


class EquipmentView(OfStation):
    permission_classes = [AnyoneReadsSiteAdministratorWrites]
    queryset = Equipment.objects.all()
    serializer_class = EquipmentSerializer


class EquipmentList(EquipmentView, ListCreateAPIView[Equipment]):
    """The bands that the station hears, and its end of their link budgets."""


class EquipmentDetail(EquipmentView, RetrieveUpdateDestroyAPIView[Equipment]):
    pass


class MaintenanceView(OfStation):
    permission_classes = [IsAnyOperator]
    queryset = Maintenance.objects.all()
    serializer_class = MaintenanceSerializer


class MaintenanceList(MaintenanceView, ListCreateAPIView[Maintenance]):
    """When the scheduler must leave the station alone."""


class MaintenanceDetail(MaintenanceView, RetrieveUpdateDestroyAPIView[Maintenance]):
    pass
