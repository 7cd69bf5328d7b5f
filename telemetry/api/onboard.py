from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from missions.api.base import SatelliteListView, checked
from missions.api.filters import TimeSpanFilter
from missions.models import Role
from telemetry.models import LoggedError, RetrievalRequest
from telemetry.retrieval_requests import request_retrieval


class LoggedErrorSerializer(serializers.ModelSerializer[LoggedError]):
    class Meta:
        model = LoggedError
        fields = ["id", "time", "name", "severity", "occurrences", "details", "frame"]


class LoggedErrorFilter(TimeSpanFilter):
    class Meta:
        model = LoggedError
        fields = ["name", "severity"]


class ErrorList(SatelliteListView):
    """The subsystems' error logs, newest first."""

    read_role = None
    queryset = LoggedError.objects.none()
    serializer_class = LoggedErrorSerializer
    filterset_class = LoggedErrorFilter
    ordering = ("-time", "-pk")

    def get_queryset(self) -> QuerySet[LoggedError]:
        return self.satellite.logged_errors.all()


class RetrievalSerializer(serializers.ModelSerializer[RetrievalRequest]):
    class Meta:
        model = RetrievalRequest
        fields = ["id", "name", "since", "state", "created_at", "ended_at"]
        read_only_fields = ["state", "created_at", "ended_at"]


class RetrievalList(SatelliteListView):
    write_role = Role.OPERATOR
    queryset = RetrievalRequest.objects.none()
    serializer_class = RetrievalSerializer

    def get_queryset(self) -> QuerySet[RetrievalRequest]:
        return self.satellite.retrievals.all()

    @extend_schema(responses={201: RetrievalSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Fetch a subsystem, a set or a variable at the next contact, from `since` or from the start."""
        form = checked(RetrievalSerializer, request.data)
        made = request_retrieval(self.satellite, form["name"], form.get("since"), self.author)
        return Response(RetrievalSerializer(made).data, status.HTTP_201_CREATED)
