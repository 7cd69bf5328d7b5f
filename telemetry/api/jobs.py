import codecs

from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from missions.api.base import SatelliteListView, SatelliteView, checked
from missions.api.fields import UploadField
from missions.api.strict import StrictSerializer
from missions.models import Role
from satcom.tables.dates import ORDERS
from telemetry.imports.files import MAX_IMPORT_BYTES, job_options, request_job
from telemetry.imports.reading import FORMATS
from telemetry.jobs import cancel
from telemetry.models import Job, JobKind
from telemetry.reprocessing import request_reprocessing


class JobSerializer(serializers.ModelSerializer[Job]):
    name = serializers.CharField(source="options.name", default="", allow_blank=True)
    result = serializers.DictField()

    class Meta:
        model = Job
        fields = [
            "id",
            "kind",
            "name",
            "state",
            "progress",
            "result",
            "error",
            "author",
            "created_at",
            "ended_at",
        ]


def accepted(job: Job) -> Response:
    return Response(JobSerializer(job).data, status.HTTP_202_ACCEPTED)


class JobList(SatelliteListView):
    """Imports, decodings and reprocessings, newest first."""

    queryset = Job.objects.none()
    serializer_class = JobSerializer
    filterset_fields = ["kind", "state"]

    def get_queryset(self) -> QuerySet[Job]:
        return self.satellite.jobs.all()


class JobView(SatelliteView):
    write_role = Role.OPERATOR
    serializer_class = JobSerializer

    def satellite_filter(self) -> dict[str, object]:
        return {"jobs": self.kwargs["pk"]}


class JobDetail(JobView):
    def get(self, request: Request, pk: int) -> Response:
        return Response(JobSerializer(self.satellite.jobs.get(pk=pk)).data)


class JobCancellation(JobView):
    @extend_schema(request=None)
    def post(self, request: Request, pk: int) -> Response:
        """An import keeps what it has stored. Reprocessing leaves the samples as they were."""
        cancel(job := self.satellite.jobs.get(pk=pk), self.author.username, timezone.now())
        return Response(JobSerializer(job).data)


class Reprocessing(SatelliteView):
    @extend_schema(request=None, responses={202: JobSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Rebuild every sample from the frames. The old samples stay in use until the new are complete."""
        return accepted(request_reprocessing(self.satellite, self.author.username, timezone.now()))


class ImportSerializer(StrictSerializer):
    file = UploadField(MAX_IMPORT_BYTES)
    format = serializers.ChoiceField(FORMATS, default="auto")
    start = serializers.DateTimeField(required=False, help_text="For frames with no time of their own.")
    interval_s = serializers.FloatField(
        default=1, min_value=0.001, max_value=86_400, help_text="Between such frames."
    )
    date_order = serializers.ChoiceField(ORDERS, required=False)
    decimal = serializers.ChoiceField([".", ","], required=False)
    encoding = serializers.CharField(required=False, max_length=30)

    def validate_encoding(self, name: str) -> str:
        try:
            "".encode(codecs.lookup(name).name), b" ".decode(name, "replace")
        except (LookupError, ValueError):
            raise serializers.ValidationError(
                "That is not the name of an encoding, such as cp1252."
            ) from None
        return name


class Import(SatelliteView):
    write_role = Role.OPERATOR
    parser_classes = [MultiPartParser]

    @extend_schema(request=ImportSerializer, responses={202: JobSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Import KISS, SatNOGS CSV, lines of hex, CCSDS packets or a table of values. Twice adds nothing."""
        form = checked(ImportSerializer, request.data)
        file, by = form["file"], self.author.username
        return accepted(
            request_job(
                self.satellite,
                JobKind.IMPORT,
                file.name,
                file.chunks(),
                job_options(form),
                by,
                timezone.now(),
            )
        )
