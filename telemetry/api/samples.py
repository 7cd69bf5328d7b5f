from datetime import datetime
from itertools import islice
from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from missions.api.base import SatelliteView, checked
from missions.api.paging import whole_list
from missions.definitions import current_mission
from missions.streaming import download
from satcom.times import to_datetime
from telemetry import exports, queries

MAX_POINTS = 10_000


class LatestSerializer(serializers.Serializer[Any]):
    variable = serializers.CharField()
    time = serializers.DateTimeField()
    value = serializers.JSONField(allow_null=True)
    number = serializers.FloatField(allow_null=True, help_text="What a chart plots.")
    unit = serializers.CharField(allow_blank=True)
    status = serializers.ChoiceField(["ok", "warning", "critical", "invalid"])


class SampleSerializer(serializers.Serializer[Any]):
    time = serializers.DateTimeField()
    value = serializers.JSONField(allow_null=True)
    raw = serializers.JSONField(required=False, allow_null=True)
    status = serializers.ChoiceField(["ok", "warning", "critical", "invalid"], required=False)
    frame = serializers.IntegerField(required=False, allow_null=True)
    min = serializers.FloatField(required=False)
    max = serializers.FloatField(required=False)
    count = serializers.IntegerField(required=False)


class SampleQuery(serializers.Serializer[Any]):
    variable = serializers.CharField()
    start = serializers.DateTimeField(default=None, allow_null=True)
    end = serializers.DateTimeField(default=None, allow_null=True)
    points = serializers.IntegerField(min_value=1, max_value=MAX_POINTS, default=None, allow_null=True)
    format = serializers.ChoiceField(["json", "csv", "xml"], default="json")
    limit = serializers.IntegerField(min_value=1, max_value=MAX_POINTS, default=MAX_POINTS)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["start"] and attrs["end"] and attrs["end"] < attrs["start"]:
            raise serializers.ValidationError({"end": "It is before the start."})
        return attrs


def _microseconds(time: datetime | None) -> int | None:
    return None if time is None else round(time.timestamp() * 1e6)


class LatestList(SatelliteView):
    read_role = None

    @extend_schema(responses=LatestSerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        return whole_list(queries.latest_values(self.satellite, current_mission(self.satellite), self.role))


class SampleList(SatelliteView):
    read_role = None

    @extend_schema(parameters=[SampleQuery], responses=SampleSerializer(many=True))
    def get(self, request: Request, slug: str) -> HttpResponseBase:
        """Oldest first. JSON comes in pages; CSV and XML hold the whole span."""
        query = checked(SampleQuery, request.query_params)
        variable = queries.find_variable(current_mission(self.satellite), self.role, query["variable"])
        span = (
            self.satellite,
            variable.full_name,
            _microseconds(query["start"]),
            _microseconds(query["end"]),
        )
        if query["format"] == "json" and query["points"]:
            return whole_list(queries.reduced(*span, query["points"]))
        if query["format"] == "json":
            return self._page(list(islice(queries.each_sample(*span), query["limit"] + 1)), query["limit"])
        rows = (
            queries.reduced(*span, query["points"])
            if query["points"]
            else (row for _, row in queries.each_sample(*span))
        )
        name = f"{slug}-{variable.full_name}.{query['format']}"
        if query["format"] == "xml":
            about = {"satellite": slug, "variable": variable.full_name, "unit": variable.unit}
            return download(request, exports.as_xml(rows, about), "application/xml", name)
        columns = (
            ("time", "value", "min", "max", "count")
            if query["points"]
            else ("time", "value", "raw", "status")
        )
        return download(request, exports.as_csv(rows, columns), "text/csv; charset=utf-8", name)

    def _page(self, found: list[tuple[int, dict[str, Any]]], limit: int) -> Response:
        following = None
        if len(found) > limit:
            start = to_datetime(found[limit][0] / 1e6).isoformat()
            following = replace_query_param(self.request.build_absolute_uri(), "start", start)
        return whole_list((row for _, row in found[:limit]), following)
