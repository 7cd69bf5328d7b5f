from django.db.models import Prefetch, QuerySet
from django.http import HttpResponseBase
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import PermissionDenied, ValidationError
from rest_framework.request import Request

from missions.api.base import SatelliteView
from missions.api.filters import TimeSpanFilter
from missions.definitions import current_mission
from missions.streaming import download
from telemetry import exports
from telemetry.models import Frame, Reception


class ReceptionSerializer(serializers.ModelSerializer[Reception]):
    station = serializers.CharField(source="station.slug", allow_null=True)

    class Meta:
        model = Reception
        fields = ["station", "receiver", "time", "repaired"]


class FrameSerializer(serializers.ModelSerializer[Frame]):
    frame = serializers.CharField(source="hex", help_text="Hex, without FCS or parity.")
    receptions = ReceptionSerializer(many=True)

    class Meta:
        model = Frame
        fields = ["id", "time", "frame", "packet", "uplink", "repaired", "receptions"]


class FrameFilter(TimeSpanFilter):
    station = filters.CharFilter("receptions__station__slug", distinct=True)
    packet = filters.CharFilter()
    unmatched = filters.BooleanFilter(method="_unmatched")
    direction = filters.ChoiceFilter(
        choices=[(one, one) for one in ("down", "up", "both")], method="_direction"
    )

    def _unmatched(self, frames: QuerySet[Frame], name: str, wanted: bool) -> QuerySet[Frame]:
        return frames.filter(packet="") if wanted else frames.exclude(packet="")

    def _direction(self, frames: QuerySet[Frame], name: str, direction: str) -> QuerySet[Frame]:
        return frames if direction == "both" else frames.filter(uplink=direction == "up")


class FrameList(SatelliteView):
    read_role = None
    queryset = Frame.objects.none()
    serializer_class = FrameSerializer
    filterset_class = FrameFilter
    ordering = ("-time", "-pk")

    def get_queryset(self) -> QuerySet[Frame]:
        frames, query = self.satellite.frames.all(), self.request.query_params
        if self.role is None and any(
            one.private for one in current_mission(self.satellite).variables.values()
        ):
            raise PermissionDenied("This satellite's frames hold private variables.")
        if self.role is None or not (query.get("direction") or query.get("format") == "pcap"):
            frames = frames.filter(uplink=False)
        return frames

    @extend_schema(
        parameters=[OpenApiParameter("format", enum=["json", "pcap"])], responses=FrameSerializer(many=True)
    )
    def get(self, request: Request, slug: str) -> HttpResponseBase:
        """Downlink frames, newest first. The crew can also see the uplink, which a pcap file includes."""
        form = request.query_params.get("format") or "json"
        if form == "pcap":
            chunks = exports.as_pcap(self.filter_queryset(self.get_queryset()))
            return download(request, chunks, "application/vnd.tcpdump.pcap", f"{slug}.pcap")
        if form != "json":
            raise ValidationError({"format": "Choose json or pcap."})
        receptions = Prefetch("receptions", Reception.objects.select_related("station").order_by("pk"))
        page = self.paginate_queryset(self.filter_queryset(self.get_queryset()).prefetch_related(receptions))
        return self.get_paginated_response(FrameSerializer(page, many=True).data)
