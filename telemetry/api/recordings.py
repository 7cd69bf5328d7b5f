from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from missions.api.base import SatelliteListView, SatelliteView, checked
from missions.api.fields import UploadField
from missions.api.filters import TimeFilter
from missions.api.strict import StrictSerializer
from missions.models import Role
from missions.roles import reaches
from missions.streaming import chunks_of, download
from missions.throttle import caller, throttle
from satcom.modem.inputs.samples import RAW_FORMATS
from satcom.modem.signals import FRAMINGS, MODES
from telemetry.api.jobs import JobSerializer, accepted
from telemetry.imports.audio import MAX_RECORDING_BYTES
from telemetry.imports.files import job_options
from telemetry.imports.submitting import PUBLIC_UPLOADS_AN_HOUR, submit_recording
from telemetry.models import Recording, RecordingKind


class RecordingSerializer(serializers.ModelSerializer[Recording]):
    station = serializers.CharField(source="station.slug", allow_null=True)

    class Meta:
        model = Recording
        fields = ["id", "kind", "name", "station", "start", "end", "size", "complete"]


class RecordingFilter(filters.FilterSet):  # type: ignore[misc]
    start = TimeFilter("end", "gte")
    end = TimeFilter("start", "lte")
    station = filters.CharFilter("station__slug")
    kind = filters.ChoiceFilter(choices=RecordingKind.choices)


class UploadSerializer(StrictSerializer):
    file = UploadField(MAX_RECORDING_BYTES)
    start = serializers.DateTimeField(
        required=False, help_text="By default, the UTC time in the file's name."
    )
    callsign = serializers.RegexField(
        r"\A[\w ./-]+\Z", max_length=50, required=False, help_text="Who gets the credit."
    )
    mode = serializers.ChoiceField(
        [*MODES, "cw", "apt", "auto"], required=False, help_text="By default, the definition's."
    )
    baud = serializers.FloatField(required=False, min_value=1, max_value=1e6)
    framing = serializers.ChoiceField(FRAMINGS, required=False)
    sample_format = serializers.ChoiceField([*RAW_FORMATS, "stereo-iq"], required=False)
    sample_rate_hz = serializers.FloatField(required=False, min_value=4000, max_value=1e8)
    offset_hz = serializers.FloatField(required=False, min_value=-5e7, max_value=5e7)


class RecordingList(SatelliteListView):
    """Audio, IQ, waterfalls, pictures and raw logs, newest first."""

    write_role = None
    parser_classes = [MultiPartParser]
    queryset = Recording.objects.none()
    serializer_class = RecordingSerializer
    filterset_class = RecordingFilter

    def get_queryset(self) -> QuerySet[Recording]:
        return self.satellite.recordings.select_related("station")

    @extend_schema(request=UploadSerializer, responses={202: JobSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Have a recording decoded, and its frames archived. The public may too, under a callsign."""
        by = self.author.username if reaches(self.role, Role.OPERATOR) else None
        if by is None:
            throttle("recording", caller(request), PUBLIC_UPLOADS_AN_HOUR, 3600)
        form = checked(UploadSerializer, request.data)
        return accepted(submit_recording(self.satellite, form["file"], job_options(form), by, timezone.now()))


class RecordingFile(SatelliteView):
    def satellite_filter(self) -> dict[str, object]:
        return {"recordings": self.kwargs["pk"]}

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        recording = get_object_or_404(self.satellite.recordings, pk=pk, complete=True)
        return download(
            request,
            chunks_of(recording.path),
            "image/png" if recording.is_picture else "application/octet-stream",
            recording.name,
        )

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        recording = self.satellite.recordings.get(pk=pk)
        self.audit("remove recording", recording)
        recording.delete()
        return Response(status=status.HTTP_204_NO_CONTENT)
