from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from commands import queueing
from commands.models import Command, Stage, State
from missions.api.base import SatelliteListView, SatelliteView, checked
from missions.models import Role
from satcom.errors import InputError


class StageSerializer(serializers.ModelSerializer[Stage]):
    class Meta:
        model = Stage
        fields = ["state", "time", "station", "author", "note"]


class CommandSerializer(serializers.ModelSerializer[Command]):
    satellite = serializers.CharField(source="satellite.slug")
    author = serializers.CharField(source="author.username", allow_null=True)
    stages = StageSerializer(many=True)

    class Meta:
        model = Command
        fields = [
            *("id", "satellite", "name", "kind", "arguments", "state", "result", "note"),
            *("author", "created_at", "batch", "instruction", "attempts", "stages"),
        ]


class NewCommandSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(help_text="A command or a diagnostic, such as obc.ping.")
    arguments = serializers.DictField(default=dict)


class CommandFilter(filters.FilterSet):  # type: ignore[misc]
    name = filters.CharFilter()
    state = filters.MultipleChoiceFilter(choices=State.choices)
    author = filters.CharFilter("author__username")
    start = filters.IsoDateTimeFilter("created_at", "gte")
    end = filters.IsoDateTimeFilter("created_at", "lte")


def shown(commands: QuerySet[Command]) -> QuerySet[Command]:
    return commands.select_related("satellite", "author").prefetch_related("stages")


class CommandList(SatelliteListView):
    write_role = Role.OPERATOR
    queryset = Command.objects.none()
    serializer_class = CommandSerializer
    filterset_class = CommandFilter

    def get_queryset(self) -> QuerySet[Command]:
        return shown(self.satellite.commands.all())

    @extend_schema(
        request=NewCommandSerializer,
        responses={201: CommandSerializer, 200: CommandSerializer},
        parameters=[OpenApiParameter("Idempotency-Key", location="header")],
    )
    def post(self, request: Request, slug: str) -> Response:
        """Queue a command. A repeat with the same `Idempotency-Key` gives the same command, with 200."""
        form, key = (
            checked(NewCommandSerializer, request.data),
            request.headers.get("Idempotency-Key") or None,
        )
        if key and (len(key) > 255 or not key.isprintable()):
            raise InputError("an Idempotency-Key is at most 255 printable characters")
        command, new = queueing.enqueue(
            self.satellite,
            form["name"],
            form["arguments"],
            timezone.now(),
            author=self.author,
            idempotency_key=key,
        )
        return Response(
            CommandSerializer(command).data, status.HTTP_201_CREATED if new else status.HTTP_200_OK
        )


class CommandView(SatelliteView):
    write_role = Role.OPERATOR
    serializer_class = CommandSerializer

    def satellite_filter(self) -> dict[str, object]:
        return {"commands": self.kwargs["pk"]} | (
            {"slug": self.kwargs["slug"]} if "slug" in self.kwargs else {}
        )

    def command(self) -> Command:
        return shown(self.satellite.commands.all()).get(pk=self.kwargs["pk"])


class CommandDetail(CommandView):
    def get(self, request: Request, **_: object) -> Response:
        return Response(CommandSerializer(self.command()).data)


class CommandCancel(CommandView):
    @extend_schema(request=None)
    def post(self, request: Request, **_: object) -> Response:
        """Cancel a command that has not been sent."""
        queueing.cancel(self.command(), timezone.now(), self.author.username)
        return Response(CommandSerializer(self.command()).data)
