"""Where the satellite and the Sun are. The public may ask, so each window is limited."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from missions.api.base import SatelliteView, checked
from missions.api.fields import SiteField
from missions.api.paging import listing_of, whole_list
from missions.throttle import caller, throttle
from passes import curves
from passes.api.passes import SpanSerializer
from satcom import orbit
from satcom.orbit.limits import check_time, check_window
from satcom.times import format_time
from stations.models import Station

MAX_WINDOW = timedelta(days=31)


class WindowSerializer(serializers.Serializer[Any]):
    start = serializers.DateTimeField(required=False, help_text="By default, now.")
    end = serializers.DateTimeField(required=False, help_text="By default, a day after the start.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        start_s = attrs.setdefault("start", timezone.now()).timestamp()
        end_s = attrs["end"].timestamp() if "end" in attrs else start_s + 86_400
        check_window(start_s, end_s)
        if end_s - start_s > MAX_WINDOW.total_seconds():
            raise serializers.ValidationError({"end": f"The window may be {MAX_WINDOW.days} days at most."})
        return attrs | {
            "end": attrs["start"] + timedelta(seconds=end_s - start_s),
            "span_s": (start_s, end_s),
        }


class TrackQuery(WindowSerializer):
    points = serializers.IntegerField(default=500, min_value=2, max_value=5000)


class PredictionQuery(WindowSerializer):
    site = SiteField()
    min_elevation_deg = serializers.FloatField(default=0.0)


class MomentQuery(serializers.Serializer[Any]):
    time = serializers.DateTimeField(default=timezone.now)


class OrbitView(SatelliteView):
    read_role = None


class GroundTrack(OrbitView):
    @extend_schema(parameters=[TrackQuery], responses=listing_of("GroundPoint"))
    def get(self, request: Request, slug: str) -> Response:
        """`latitude_deg`, `longitude_deg`, `altitude_km` and `sunlit`, by `time`."""
        query = checked(TrackQuery, request.query_params)
        elements, (start_s, end_s) = curves.elements_for(self.satellite, query["end"]), query["span_s"]
        return whole_list(curves.ground_track(elements, start_s, end_s, query["points"]))


class Position(OrbitView):
    @extend_schema(parameters=[MomentQuery], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, slug: str) -> Response:
        """The point under the satellite, its `footprint` as latitudes and longitudes, and the `subsolar` point."""
        time = checked(MomentQuery, request.query_params)["time"]
        check_time("the time", time_s := time.timestamp())
        elements = curves.elements_for(self.satellite, time + timedelta(minutes=1))
        ring = orbit.footprint(elements, time_s)
        return Response(
            {
                **curves.ground_track(elements, time_s, time_s, 1)[0],
                "footprint_radius_km": round(ring.radius_km, 1),
                "footprint": list(zip(ring.latitude_deg.round(3), ring.longitude_deg.round(3), strict=True)),
                "subsolar": orbit.subsolar_point_deg(time_s),
            }
        )


class Eclipses(OrbitView):
    @extend_schema(parameters=[WindowSerializer], responses=listing_of("Eclipse", SpanSerializer))
    def get(self, request: Request, slug: str) -> Response:
        """The `start` and `end` of each eclipse."""
        query = checked(WindowSerializer, request.query_params)
        found = orbit.eclipses(curves.elements_for(self.satellite, query["end"]), *query["span_s"])
        return whole_list(
            {"start": format_time(start_s), "end": format_time(end_s)} for start_s, end_s in found
        )


class Prediction(OrbitView):
    @extend_schema(parameters=[PredictionQuery], responses=listing_of("Prediction"))
    def get(self, request: Request, slug: str) -> Response:
        """The passes over any place, with the keys of `groundseg predict`. Nothing is stored."""
        if self.role is None:
            throttle("prediction", caller(request), curves.PREDICTIONS_A_MINUTE)
        query = checked(PredictionQuery, request.query_params)
        site = replace(query["site"], min_elevation_deg=query["min_elevation_deg"])
        elements, (start_s, end_s) = curves.elements_for(self.satellite, query["end"]), query["span_s"]
        return whole_list(curves.passes_over(elements, site, start_s, end_s))


class StationSun(APIView):
    permission_classes = [AllowAny]

    @extend_schema(parameters=[WindowSerializer], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, slug: str) -> Response:
        """The station's `sunrises` and `sunsets`."""
        site = get_object_or_404(Station, slug=slug).site
        found = orbit.sunrises_and_sunsets(site, *checked(WindowSerializer, request.query_params)["span_s"])
        return Response(
            {
                "sunrises": list(map(format_time, found.sunrises_s)),
                "sunsets": list(map(format_time, found.sunsets_s)),
            }
        )
