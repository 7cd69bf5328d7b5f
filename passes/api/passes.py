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
from missions.api.paging import listing_of, whole_list
from missions.api.strict import StrictSerializer
from missions.definitions import Versions
from missions.models import Role
from passes import booking, curves
from passes.models import Pass
from satcom.orbit import delay_ms


class PassLinkSerializer(serializers.Serializer[Any]):
    transmitter = serializers.CharField()
    direction = serializers.CharField()
    frequency_hz = serializers.IntegerField()
    aos_doppler_hz = serializers.FloatField()
    los_doppler_hz = serializers.FloatField()
    aos_path_loss_db = serializers.FloatField()
    tca_path_loss_db = serializers.FloatField()


class SpanSerializer(serializers.Serializer[Any]):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()


def _detail(field: type[serializers.Field[Any, Any, Any, Any]], name: str) -> Any:
    return field(source=f"details.{name}", default=None, allow_null=True)


class PassSerializer(serializers.ModelSerializer[Pass]):
    satellite = serializers.CharField(source="satellite.slug")
    station = serializers.CharField(source="station.slug")
    contacts = serializers.SerializerMethodField(help_text="The parts of the pass that are worked.")
    explanation = serializers.CharField(allow_blank=True)
    blocked_by = serializers.ListField(child=serializers.IntegerField())
    aos_range_km = _detail(serializers.FloatField, "aos_range_km")
    tca_range_km = _detail(serializers.FloatField, "tca_range_km")
    orbit_number = _detail(serializers.IntegerField, "orbit_number")
    sunlit_fraction = _detail(serializers.FloatField, "sunlit_fraction")
    daylight = _detail(serializers.BooleanField, "daylight")
    aos_delay_ms = serializers.SerializerMethodField()
    links = serializers.SerializerMethodField()

    class Meta:
        model = Pass
        fields = [
            *("id", "satellite", "station", "aos", "tca", "los"),
            *("max_elevation_deg", "aos_azimuth_deg", "los_azimuth_deg", "aos_range_km", "tca_range_km"),
            *("aos_delay_ms", "orbit_number", "sunlit_fraction", "daylight", "links"),
            *("booked", "contacts", "by_hand", "reason", "explanation", "blocked_by"),
        ]

    @extend_schema_field(SpanSerializer(many=True))
    def get_contacts(self, row: Pass) -> Any:
        spans = [{"start": start, "end": end} for start, end in row.contacts if row.booked]
        return SpanSerializer(spans, many=True).data

    def get_aos_delay_ms(self, row: Pass) -> float | None:
        return round(delay_ms(float(row.details["aos_range_km"])), 3) if row.details else None

    @extend_schema_field(PassLinkSerializer(many=True))
    def get_links(self, row: Pass) -> list[dict[str, Any]]:
        known = self.context.setdefault("versions", {})
        if row.satellite_id not in known:
            known[row.satellite_id] = Versions(row.satellite)
        return [
            {"transmitter": name, "direction": direction, "frequency_hz": frequency_hz}
            | curves.radio_figures(row.details, frequency_hz)
            for name, one in known[row.satellite_id].at(row.aos.timestamp()).transmitters.items()
            for direction, frequency_hz in (("downlink", one.downlink_hz), ("uplink", one.uplink_hz))
            if frequency_hz and row.details
        ]


class PassFilter(filters.FilterSet):  # type: ignore[misc]
    start = TimeFilter("los", "gte")
    end = TimeFilter("aos", "lte")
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


class PassView(SatelliteView):
    """A route under one pass."""

    read_role: Role | None = None
    write_role = Role.OPERATOR

    def satellite_filter(self) -> dict[str, object]:
        return {"passes": self.kwargs["pk"]}

    @cached_property
    def chosen(self) -> Pass:
        return self.satellite.passes.get(pk=self.kwargs["pk"])


class PassDetail(PassView):
    serializer_class = PassSerializer

    def get(self, request: Request, pk: int) -> Response:
        return Response(PassSerializer(self.chosen).data)


class BookingSerializer(StrictSerializer):
    booked = serializers.BooleanField(default=True, help_text="False leaves the pass out.")
    start = serializers.DateTimeField(default=None, allow_null=True)
    end = serializers.DateTimeField(default=None, allow_null=True)


class PassBooking(PassView):
    @extend_schema(request=BookingSerializer, responses=PassSerializer)
    def put(self, request: Request, pk: int) -> Response:
        """Book the pass by hand, whole or in part, or leave it out."""
        form, by = checked(BookingSerializer, request.data), self.author.username
        if form["booked"]:
            booking.book(self.chosen, by, timezone.now(), form["start"], form["end"])
        else:
            booking.skip(self.chosen, by, timezone.now())
        return Response(PassSerializer(self.chosen).data)

    @extend_schema(responses={200: PassSerializer})
    def delete(self, request: Request, pk: int) -> Response:
        """Give the pass back to the scheduler."""
        booking.leave_to_scheduler(self.chosen, self.author.username, timezone.now())
        return Response(PassSerializer(self.chosen).data)


class PassTrack(PassView):
    @extend_schema(responses=listing_of("SkyPoint"))
    def get(self, request: Request, pk: int) -> Response:
        """`azimuth_deg`, `elevation_deg`, `range_km`, `range_rate_km_s` and `sunlit`, by `time`."""
        return whole_list(curves.sky_track(self.chosen))


class PassBudget(PassView):
    read_role = Role.GUEST

    @extend_schema(responses=listing_of("PassBudget"))
    def get(self, request: Request, pk: int) -> Response:
        """Each link's three `cases` from the stored equipment, or what is `lacking` for them."""
        return whole_list(curves.pass_budgets(self.chosen))
