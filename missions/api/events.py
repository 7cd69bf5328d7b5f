from django.db.models import QuerySet
from rest_framework import serializers

from missions.api.base import SatelliteListView
from missions.api.filters import TimeSpanFilter
from missions.events import events_for
from missions.models import Event


class EventSerializer(serializers.ModelSerializer[Event]):
    class Meta:
        model = Event
        fields = ["id", "time", "kind", "severity", "text", "station"]


class EventFilter(TimeSpanFilter):
    class Meta:
        model = Event
        fields = ["kind", "severity", "station"]


class EventList(SatelliteListView):
    """Newest first. The public sees the link's events and the satellite's errors."""

    read_role = None
    queryset = Event.objects.none()
    serializer_class = EventSerializer
    filterset_class = EventFilter
    ordering = ("-time", "-pk")

    def get_queryset(self) -> QuerySet[Event]:
        return events_for(self.satellite, self.role)
