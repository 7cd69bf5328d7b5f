import json
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from missions.api.base import SatelliteListView, SatelliteView, checked
from missions.api.filters import TimeFilter
from missions.api.strict import StrictSerializer
from missions.models import Role
from telemetry.alarms import handling
from telemetry.models import Alarm


class AlarmSerializer(serializers.ModelSerializer[Alarm]):
    state = serializers.ChoiceField(handling.STATES)
    value = serializers.SerializerMethodField("read_value")
    shelved_until = serializers.DateTimeField(allow_null=True)

    class Meta:
        model = Alarm
        fields = [
            *(
                "id",
                "variable",
                "kind",
                "severity",
                "state",
                "active",
                "past",
                "value",
                "start",
                "end",
                "excursions",
            ),
            *("acknowledged_at", "acknowledged_by", "comment", "shelved_until"),
        ]

    @extend_schema_field(serializers.JSONField(allow_null=True))
    def read_value(self, alarm: Alarm) -> Any:
        return json.loads(alarm.value)

    def to_representation(self, instance: Alarm) -> dict[str, Any]:
        shown = super().to_representation(instance)
        return shown if self.context["view"].role else shown | {"acknowledged_by": "", "comment": ""}


class AlarmFilter(filters.FilterSet):  # type: ignore[misc]
    start = TimeFilter("end", "gte")
    end = TimeFilter("start", "lte")
    state = filters.ChoiceFilter(choices=[(one, one) for one in ("open", *handling.STATES)], method="_state")

    class Meta:
        model = Alarm
        fields = ["variable", "kind", "severity"]

    def _state(self, alarms: QuerySet[Any], name: str, state: str) -> QuerySet[Any]:
        return alarms.filter(state__in=handling.OPEN if state == "open" else [state])


class AlarmList(SatelliteListView):
    """Newest first. An alarm is open until it has both ended and been acknowledged."""

    read_role = None
    queryset = Alarm.objects.none()
    serializer_class = AlarmSerializer
    filterset_class = AlarmFilter

    def get_queryset(self) -> QuerySet[Alarm]:
        return handling.visible_alarms(self.satellite, self.role, timezone.now())


class CommentSerializer(StrictSerializer):
    comment = serializers.CharField(default="", allow_blank=True, max_length=2000)


class ShelfSerializer(CommentSerializer):
    until = serializers.DateTimeField()


class AlarmView(SatelliteView):
    write_role = Role.OPERATOR
    serializer_class = AlarmSerializer

    def satellite_filter(self) -> dict[str, object]:
        return {"alarms": self.kwargs["pk"]}

    @cached_property
    def alarm(self) -> Alarm:
        return self.satellite.alarms.get(pk=self.kwargs["pk"])

    def shown(self) -> Response:
        return Response(
            self.get_serializer(handling.alarms_of(self.satellite, timezone.now()).get(pk=self.alarm.pk)).data
        )


class AlarmAcknowledgement(AlarmView):
    @extend_schema(request=CommentSerializer)
    def post(self, request: Request, pk: int) -> Response:
        comment = checked(CommentSerializer, request.data)["comment"]
        handling.acknowledge(self.alarm, comment, self.author.username, timezone.now())
        return self.shown()


class AlarmShelf(AlarmView):
    @extend_schema(request=ShelfSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Keep the alarms on its variable out of sight, and unannounced, for a time."""
        form = checked(ShelfSerializer, request.data)
        handling.shelve(self.alarm, form["until"], form["comment"], self.author.username, timezone.now())
        return self.shown()

    @extend_schema(responses={200: AlarmSerializer})
    def delete(self, request: Request, pk: int) -> Response:
        handling.shelve(self.alarm, None, "", self.author.username, timezone.now())
        return self.shown()
