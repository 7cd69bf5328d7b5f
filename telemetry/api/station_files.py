"""The one route that stations use, with their own password."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from missions.api.base import checked
from missions.models import Satellite
from stations.credentials import find_station
from stations.models import Station
from telemetry.models import RecordingKind
from telemetry.station_files import take_piece


class PieceSerializer(serializers.Serializer[Any]):
    satellite = serializers.SlugRelatedField(slug_field="slug", queryset=Satellite.objects.all())
    kind = serializers.ChoiceField(RecordingKind.choices)
    name = serializers.RegexField(r"\A[\w.+-]+\Z", max_length=200)
    size = serializers.IntegerField(min_value=1, max_value=10**12)
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    offset = serializers.IntegerField(min_value=0)


@extend_schema(exclude=True)
class StationView(APIView):
    authentication_classes = []
    permission_classes = [AllowAny]

    def get_authenticate_header(self, request: Request) -> str:
        return "Station"

    @property
    def station(self) -> Station:
        scheme, _, credential = self.request.headers.get("Authorization", "").partition(" ")
        if scheme != "Station" or (found := find_station(*credential.partition(":")[::2])) is None:
            raise AuthenticationFailed("This needs a station's password.")
        return found


class StationFiles(StationView):
    def get(self, request: Request) -> Response:
        return Response({"station": self.station.slug})


class StationFile(StationView):
    def put(self, request: Request, digest: str) -> Response:
        station, about = self.station, checked(PieceSerializer, request.query_params)
        offset = about.pop("offset")
        received, complete = take_piece(station, digest, about, offset, request.body, timezone.now())
        return Response({"received": received, "complete": complete})
