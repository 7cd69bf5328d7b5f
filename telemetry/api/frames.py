from typing import Any

from django.db.models import Prefetch, QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from missions.api.base import SatelliteView, checked
from missions.api.filters import TimeSpanFilter
from missions.definitions import Versions
from missions.streaming import download
from missions.throttle import caller, throttle
from telemetry import exports
from telemetry.api.samples import PUBLIC_EXPORTS_A_MINUTE
from telemetry.models import Frame, Reception
from telemetry.privacy import hidden_names, visible_frames
from telemetry.reading_out import frame_fields

_FILES = {
    "kiss": (exports.as_kiss, "application/octet-stream", "kiss"),
    "satnogs": (exports.as_satnogs_csv, "text/csv", "csv"),
    "pcap": (exports.as_pcap, "application/vnd.tcpdump.pcap", "pcap"),
}
RECEPTIONS = Prefetch("receptions", Reception.objects.select_related("station").order_by("pk"))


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
        fields = ["id", "time", "frame", "packet", "uplink", "repaired", "struck", "receptions"]


class FrameFilter(TimeSpanFilter):
    station = filters.CharFilter("receptions__station__slug", distinct=True)
    packet = filters.CharFilter()
    contributor = filters.CharFilter("receptions__source__name", distinct=True)
    unmatched = filters.BooleanFilter(method="_unmatched")
    direction = filters.ChoiceFilter(
        choices=[(one, one) for one in ("down", "up", "both")], method="_direction"
    )

    def _unmatched(self, frames: QuerySet[Frame], name: str, wanted: bool) -> QuerySet[Frame]:
        return frames.filter(packet="") if wanted else frames.exclude(packet="")

    def _direction(self, frames: QuerySet[Frame], name: str, direction: str) -> QuerySet[Frame]:
        return frames if direction == "both" else frames.filter(uplink=direction == "up")


class FrameFormat(serializers.Serializer[Any]):
    format = serializers.ChoiceField(["json", *_FILES], default="json")


class FrameView(SatelliteView):
    read_role = None
    queryset = Frame.objects.none()

    def get_queryset(self) -> QuerySet[Frame]:
        return visible_frames(self.satellite, self.role, timezone.now().timestamp())


class FrameList(FrameView):
    serializer_class = FrameSerializer
    filterset_class = FrameFilter
    ordering = ("-time", "-pk")

    @extend_schema(
        parameters=[FrameFormat],
        responses={
            200: FrameSerializer(many=True),
            **{(200, kind): OpenApiTypes.BINARY for _, kind, _ in _FILES.values()},
        },
    )
    def get(self, request: Request, slug: str) -> HttpResponseBase:
        """Downlink frames, newest first. The crew can also see the uplink, which a pcap file includes."""
        form, frames = (
            checked(FrameFormat, request.query_params)["format"],
            self.filter_queryset(self.get_queryset()),
        )
        if not (request.query_params.get("direction") or form == "pcap"):
            frames = frames.filter(uplink=False)
        if form == "json":
            page = self.paginate_queryset(frames.prefetch_related(RECEPTIONS))
            return self.get_paginated_response(FrameSerializer(page, many=True).data)
        if self.role is None:
            throttle("export", caller(request), PUBLIC_EXPORTS_A_MINUTE)
        write, media_type, suffix = _FILES[form]
        # These formats cannot mark a frame as a guess.
        return download(
            request, write(frames.filter(repaired=False, struck=False)), media_type, f"{slug}.{suffix}"
        )


class FrameDetail(FrameView):
    @extend_schema(operation_id="satellites_frame_retrieve", responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, slug: str, pk: int) -> Response:
        """A frame, with its decoded `fields`."""
        frame, versions = (
            get_object_or_404(self.get_queryset().prefetch_related(RECEPTIONS), pk=pk),
            Versions(self.satellite),
        )
        hidden = hidden_names(versions, self.role, timezone.now().timestamp())
        return Response(
            FrameSerializer(frame).data
            | {"fields": frame_fields(versions.at(frame.time.timestamp()), frame, hidden)}
        )
