from datetime import datetime
from functools import cached_property
from itertools import islice
from typing import Any

from django.http import HttpResponseBase
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from missions.api.base import SatelliteView, checked
from missions.api.paging import listing_of, whole_list
from missions.definitions import Versions, current_mission
from missions.streaming import download
from missions.throttle import caller, throttle
from satcom.definition import Storage, Variable
from telemetry import exports, overview, queries
from telemetry.privacy import find_variable

MAX_POINTS = 10_000
MAX_EXPORTED_VARIABLES = 100
PUBLIC_EXPORTS_A_MINUTE = 30
_STATUSES = ["ok", "warning", "critical", "invalid"]
_USUAL_GAP_S, _MISSED_PERIODS = 600, 3


class LatestSerializer(serializers.Serializer[Any]):
    variable = serializers.CharField()
    time = serializers.DateTimeField()
    value = serializers.JSONField(allow_null=True)
    number = serializers.FloatField(allow_null=True, help_text="What a chart plots.")
    unit = serializers.CharField(allow_blank=True)
    status = serializers.ChoiceField(_STATUSES)
    stale = serializers.BooleanField()


class SampleSerializer(serializers.Serializer[Any]):
    time = serializers.DateTimeField()
    value = serializers.JSONField(allow_null=True)
    raw = serializers.JSONField(required=False, allow_null=True)
    status = serializers.ChoiceField(_STATUSES, required=False)
    onboard_time = serializers.DateTimeField(required=False, allow_null=True)
    received_at = serializers.DateTimeField(required=False)
    frame = serializers.IntegerField(required=False)
    min = serializers.FloatField(required=False)
    max = serializers.FloatField(required=False)
    count = serializers.IntegerField(required=False)


class GapSerializer(serializers.Serializer[Any]):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    duration_s = serializers.FloatField()


class SpanQuery(serializers.Serializer[Any]):
    variable = serializers.CharField(max_length=20_000)
    start = serializers.DateTimeField(default=None, allow_null=True)
    end = serializers.DateTimeField(default=None, allow_null=True)
    limit = serializers.IntegerField(min_value=1, max_value=MAX_POINTS, default=MAX_POINTS)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["start"] and attrs["end"] and attrs["end"] < attrs["start"]:
            raise serializers.ValidationError({"end": "It is before the start."})
        return attrs | {"span": (_microseconds(attrs["start"]), _microseconds(attrs["end"]))}


class SampleQuery(SpanQuery):
    points = serializers.IntegerField(min_value=1, max_value=MAX_POINTS, default=None, allow_null=True)
    format = serializers.ChoiceField(["json", "csv", "xml"], default="json")
    download = serializers.BooleanField(default=False, help_text="JSON as one file, not in pages.")


class GapQuery(SpanQuery):
    longer_than_s = serializers.FloatField(
        required=False,
        min_value=0.001,
        max_value=1e9,
        help_text="By default, three of its periods, or ten minutes.",
    )


def _microseconds(time: datetime | None) -> int | None:
    return None if time is None else round(time.timestamp() * 1e6)


class LatestList(SatelliteView):
    read_role = None

    @extend_schema(responses=listing_of("Latest", LatestSerializer))
    def get(self, request: Request, slug: str) -> Response:
        return whole_list(
            queries.latest_values(self.satellite, current_mission(self.satellite), self.role, timezone.now())
        )


class SeriesView(SatelliteView):
    read_role = None

    @cached_property
    def _versions(self) -> Versions:
        return Versions(self.satellite)

    def variable(self, name: str) -> Variable:
        return find_variable(
            self._versions, self._versions.at(timezone.now().timestamp()), self.role, name.strip()
        )

    def page(self, rows: list[dict[str, Any]], next_us: int | None) -> Response:
        here = self.request.build_absolute_uri()
        return whole_list(
            rows, None if next_us is None else replace_query_param(here, "start", queries.exact_time(next_us))
        )


class SampleList(SeriesView):
    @extend_schema(
        parameters=[SampleQuery],
        responses={
            200: listing_of("Sample", SampleSerializer),
            **{(200, kind): OpenApiTypes.STR for kind in ("text/csv", "application/xml")},
        },
    )
    def get(self, request: Request, slug: str) -> HttpResponseBase:
        """Oldest first. JSON comes in pages; a file holds the whole span. CSV takes several variables, with commas."""
        query = checked(SampleQuery, request.query_params)
        names, form, points = query["variable"].split(","), query["format"], query["points"]
        if len(names) > (MAX_EXPORTED_VARIABLES if form == "csv" and not points else 1):
            raise serializers.ValidationError(
                {"variable": f"Only CSV without points takes several, up to {MAX_EXPORTED_VARIABLES}."}
            )
        variables = [self.variable(name) for name in dict.fromkeys(names)]
        name, (start_us, end_us) = variables[0].full_name, query["span"]
        series = {
            one.full_name: queries.each_sample(self.satellite, one.full_name, start_us, end_us)
            for one in variables
        }
        if form == "json" and not (points or query["download"]):
            found = list(islice(series[name], query["limit"] + 1))
            following = found.pop()[0] if len(found) > query["limit"] else None
            return self.page([row for _, row in found], following)
        rows = (
            overview.reduced(self.satellite, name, start_us, end_us, points)
            if points
            else (row for _, row in series[name])
        )
        if form == "json" and not query["download"]:
            return whole_list(rows)
        if self.role is None:
            throttle("export", caller(request), PUBLIC_EXPORTS_A_MINUTE)
        if len(variables) > 1:
            return download(request, exports.as_table(series), "text/csv; charset=utf-8", f"{slug}.csv")
        about, file = (
            {"satellite": slug, "variable": name, "unit": variables[0].unit},
            f"{slug}-{name}.{form}",
        )
        if form == "json":
            return download(request, exports.as_json(rows, about), "application/json", file)
        if form == "xml":
            return download(request, exports.as_xml(rows, about), "application/xml", file)
        columns = (
            ("min", "max", "count") if points else ("raw", "status", "onboard_time", "received_at", "frame")
        )
        return download(
            request, exports.as_csv(rows, ("time", "value", *columns)), "text/csv; charset=utf-8", file
        )


class GapList(SeriesView):
    @extend_schema(parameters=[GapQuery], responses=listing_of("Gap", GapSerializer))
    def get(self, request: Request, slug: str) -> Response:
        """The stretches between samples that have no valid one, oldest first."""
        query = checked(GapQuery, request.query_params)
        variable, (start_us, end_us) = self.variable(query["variable"]), query["span"]
        if (series := self.satellite.series.filter(variable=variable.full_name).first()) is None:
            return whole_list([])
        longer_s = query.get("longer_than_s") or _MISSED_PERIODS * (variable.period_s or 0) or _USUAL_GAP_S
        numbers = variable.count is None and variable.storage is not Storage.BYTES
        return self.page(
            *overview.gaps(series, numbers, start_us, end_us, round(longer_s * 1e6), query["limit"])
        )
