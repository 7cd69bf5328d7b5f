from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from commands.models import Procedure, Run
from commands.procedures.runs import cancel_run, start_run
from commands.procedures.saving import delete_procedure, save_procedure
from missions.api.base import SatelliteListView, SatelliteView, checked
from missions.api.strict import NamedValues, StrictSerializer
from missions.models import Role


class ProcedureSerializer(StrictSerializer):
    name = serializers.SlugField(max_length=100)
    text = serializers.CharField(
        trim_whitespace=False, help_text="Its parameters and steps, in YAML or JSON."
    )
    at_every_contact = serializers.BooleanField(default=False)


class RunSerializer(serializers.ModelSerializer[Run]):
    author = serializers.CharField(source="author.username", allow_null=True)

    class Meta:
        model = Run
        fields = [
            "id",
            "name",
            "arguments",
            "state",
            "step",
            "note",
            "commands",
            "rule",
            "author",
            "created_at",
        ]


class NewRunSerializer(StrictSerializer):
    arguments = NamedValues(required=False)


class ProcedureList(SatelliteListView):
    write_role = Role.OPERATOR
    queryset = Procedure.objects.none()
    serializer_class = ProcedureSerializer
    ordering = ("name",)

    def get_queryset(self) -> QuerySet[Procedure]:
        return self.satellite.procedures.all()

    @extend_schema(responses={201: ProcedureSerializer})
    def post(self, request: Request, slug: str) -> Response:
        procedure = Procedure(satellite=self.satellite, **checked(ProcedureSerializer, request.data))
        save_procedure(procedure, self.author, timezone.now())
        return Response(ProcedureSerializer(procedure).data, status.HTTP_201_CREATED)


class ProcedureView(SatelliteView):
    write_role = Role.OPERATOR
    serializer_class: Any = ProcedureSerializer

    def procedure(self) -> Procedure:
        return get_object_or_404(self.satellite.procedures, name=self.kwargs["name"])


class ProcedureDetail(ProcedureView):
    def get(self, request: Request, slug: str, name: str) -> Response:
        return Response(ProcedureSerializer(self.procedure()).data)

    def patch(self, request: Request, slug: str, name: str) -> Response:
        procedure = self.procedure()
        for field, value in checked(ProcedureSerializer, request.data, partial=True).items():
            setattr(procedure, field, value)
        save_procedure(procedure, self.author, timezone.now())
        return Response(ProcedureSerializer(procedure).data)

    def delete(self, request: Request, slug: str, name: str) -> Response:
        delete_procedure(self.procedure(), self.author, timezone.now())
        return Response(status=status.HTTP_204_NO_CONTENT)


class ProcedureRun(ProcedureView):
    @extend_schema(request=NewRunSerializer, responses={201: RunSerializer})
    def post(self, request: Request, slug: str, name: str) -> Response:
        arguments = checked(NewRunSerializer, request.data).get("arguments", {})
        run = start_run(self.procedure(), arguments, timezone.now(), self.author)
        return Response(RunSerializer(run).data, status.HTTP_201_CREATED)


class RunList(SatelliteListView):
    queryset = Run.objects.none()
    serializer_class = RunSerializer
    filterset_fields = ["name", "state"]

    def get_queryset(self) -> QuerySet[Run]:
        return self.satellite.runs.select_related("author").prefetch_related("commands")


class RunView(SatelliteView):
    write_role = Role.OPERATOR
    serializer_class = RunSerializer

    def satellite_filter(self) -> dict[str, object]:
        return {"runs": self.kwargs["pk"]}


class RunDetail(RunView):
    def get(self, request: Request, pk: int) -> Response:
        return Response(RunSerializer(self.satellite.runs.get(pk=pk)).data)


class RunCancel(RunView):
    @extend_schema(request=None)
    def post(self, request: Request, pk: int) -> Response:
        run = self.satellite.runs.get(pk=pk)
        cancel_run(run, timezone.now(), self.author.username)
        return Response(RunSerializer(run).data)
