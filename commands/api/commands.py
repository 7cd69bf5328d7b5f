from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response

from commands import editing
from commands.api import shapes
from commands.history import CommandFilter
from commands.models import Command
from commands.queueing import enqueue
from commands.terms import Terms
from commands.transfers import Upload
from missions.api.base import SatelliteListView, SatelliteView, checked
from missions.models import Role
from satcom.errors import InputError
from satcom.protocols.incp.files import MAX_FILE_BYTES


class CommandList(SatelliteListView):
    write_role = Role.OPERATOR
    queryset = Command.objects.none()
    serializer_class = shapes.CommandSerializer
    filterset_class = CommandFilter

    def get_queryset(self) -> QuerySet[Command]:
        return shapes.shown(self.satellite.commands.all())

    @extend_schema(
        request=shapes.NewCommandSerializer,
        responses={201: shapes.CommandSerializer, 200: shapes.CommandSerializer},
        parameters=[OpenApiParameter("Idempotency-Key", location="header")],
    )
    def post(self, request: Request, slug: str) -> Response:
        """Queue a command. A repeat with the same `Idempotency-Key` gives the same command, with 200."""
        form, key = (
            checked(shapes.NewCommandSerializer, request.data),
            request.headers.get("Idempotency-Key") or None,
        )
        if key and (len(key) > 255 or not key.isprintable()):
            raise InputError("an Idempotency-Key is at most 255 printable characters")
        name, arguments, draft, file = (
            form.pop("name"),
            form.pop("arguments", {}),
            form.pop("draft"),
            form.pop("file", None),
        )
        options: dict[str, Any] = {
            "author": self.author,
            "idempotency_key": key,
            "terms": Terms(**form),
            "draft": draft,
        }
        upload = file and Upload(file.name, file.read(MAX_FILE_BYTES + 1))
        command, new = enqueue(self.satellite, name, arguments, timezone.now(), upload=upload, **options)
        shown = shapes.CommandSerializer(self.get_queryset().get(pk=command.pk)).data
        return Response(shown, status.HTTP_201_CREATED if new else status.HTTP_200_OK)


class CommandView(SatelliteView):
    write_role = Role.OPERATOR
    serializer_class = shapes.CommandSerializer

    def satellite_filter(self) -> dict[str, object]:
        return {"commands": self.kwargs["pk"]} | (
            {"slug": self.kwargs["slug"]} if "slug" in self.kwargs else {}
        )

    def command(self) -> Command:
        return self.satellite.commands.get(pk=self.kwargs["pk"])

    def shown(self) -> Response:
        return Response(
            shapes.CommandSerializer(
                shapes.shown(self.satellite.commands.all()).get(pk=self.kwargs["pk"])
            ).data
        )


class CommandDetail(CommandView):
    def get(self, request: Request, **_: object) -> Response:
        return self.shown()

    @extend_schema(request=shapes.EditSerializer)
    def patch(self, request: Request, **_: object) -> Response:
        """Change a command that has not been sent. That voids its approval."""
        changes = checked(shapes.EditSerializer, request.data)
        revision = changes.pop("revision", None)
        editing.edit(self.command(), changes, timezone.now(), self.author, revision)
        return self.shown()


class CommandAction(CommandView):
    act: Any = None

    @extend_schema(request=shapes.RevisionSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Submit a draft, approve another operator's hazardous command, or cancel one that has not been sent."""
        self.act(
            self.command(),
            timezone.now(),
            self.author,
            checked(shapes.RevisionSerializer, request.data).get("revision"),
        )
        return self.shown()


class CommandMove(CommandView):
    @extend_schema(request=shapes.MoveSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Put the command in front of another, or last."""
        form = checked(shapes.MoveSerializer, request.data)
        editing.move(self.command(), form["before"], timezone.now(), self.author, form.get("revision"))
        return self.shown()
