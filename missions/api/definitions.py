from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from missions.api.base import SatelliteListView, SatelliteView, checked
from missions.api.fields import TextOrFile
from missions.api.strict import StrictSerializer
from missions.definitions import (
    MAX_DEFINITION_CHARS,
    Versions,
    add_version,
    as_yaml,
    current_mission,
    with_satnogs_transmitters,
)
from missions.models import Definition
from satcom.definition import parse_definition, satnogs
from satcom.definition.differences import differences
from satcom.definition.redaction import public_json


class NewDefinitionSerializer(StrictSerializer):
    definition = TextOrFile(MAX_DEFINITION_CHARS, help_text="YAML, or XTCE to be converted.")
    valid_from = serializers.DateTimeField(default=None, allow_null=True)
    valid_until = serializers.DateTimeField(default=None, allow_null=True)


class DefinitionDetail(SatelliteView):
    read_role = None

    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, slug: str) -> Response:
        """The definition in force. Keys are no part of one, and the public sees no private variable."""
        mission = current_mission(self.satellite)
        return Response(mission.to_json() if self.role else public_json(mission))

    @extend_schema(request=NewDefinitionSerializer, responses=OpenApiTypes.OBJECT)
    def put(self, request: Request, slug: str) -> Response:
        """Add a version. It applies without a restart; stored samples change when they are reprocessed."""
        form = checked(NewDefinitionSerializer, request.data)
        text, unsupported = as_yaml(form.pop("definition"))
        add_version(self.satellite, text, author=self.author, **form)
        return Response(
            current_mission(self.satellite).to_json() | ({"unsupported": unsupported} if unsupported else {})
        )


class DifferenceSerializer(serializers.Serializer[Any]):
    place = serializers.CharField()
    change = serializers.ChoiceField(["added", "removed", "changed"])
    before = serializers.JSONField(allow_null=True)
    after = serializers.JSONField(allow_null=True)
    needs_reprocessing = serializers.BooleanField()


class PreviewSerializer(serializers.Serializer[Any]):
    definition = serializers.CharField(help_text="The YAML that would be added.")
    differences = DifferenceSerializer(many=True)
    unsupported = serializers.ListField(child=serializers.CharField())


class DefinitionPreview(SatelliteView):
    @extend_schema(request=NewDefinitionSerializer, responses=PreviewSerializer)
    def post(self, request: Request, slug: str) -> Response:
        """What a version would change. Nothing is stored."""
        form = checked(NewDefinitionSerializer, request.data)
        return self.preview(*as_yaml(form["definition"]), (form["valid_from"] or timezone.now()).timestamp())

    def preview(self, text: str, notes: list[str], time_s: float) -> Response:
        found = differences(Versions(self.satellite).at(time_s), parse_definition(text))
        return Response(
            PreviewSerializer({"definition": text, "differences": found, "unsupported": notes}).data
        )


class TransmittersSerializer(StrictSerializer):
    transmitters = TextOrFile(satnogs.MAX_CHARS, help_text="SatNOGS DB's JSON.")


class TransmitterPreview(DefinitionPreview):
    @extend_schema(request=TransmittersSerializer, responses=PreviewSerializer)
    def post(self, request: Request, slug: str) -> Response:
        """The definition with this satellite's transmitters from SatNOGS DB added. Nothing is stored."""
        listed = checked(TransmittersSerializer, request.data)["transmitters"]
        text, notes = with_satnogs_transmitters(
            self.satellite, self.satellite.definitions.all()[0].text, listed
        )
        return self.preview(text, notes, timezone.now().timestamp())


class VersionSerializer(serializers.ModelSerializer[Definition]):
    author = serializers.CharField(source="author.username", allow_null=True)

    class Meta:
        model = Definition
        fields = ["version", "valid_from", "valid_until", "created_at", "author"]


class VersionTextSerializer(VersionSerializer):
    class Meta(VersionSerializer.Meta):
        fields = [*VersionSerializer.Meta.fields, "text"]


class VersionList(SatelliteListView):
    """Newest first. A frame is read by the newest version whose span holds its time."""

    queryset = Definition.objects.none()
    serializer_class = VersionSerializer
    ordering = ("-version",)

    def get_queryset(self) -> QuerySet[Definition]:
        return self.satellite.definitions.select_related("author").defer("text")


class VersionDetail(SatelliteView):
    serializer_class = VersionTextSerializer

    def get(self, request: Request, slug: str, version: int) -> Response:
        return Response(
            VersionTextSerializer(get_object_or_404(self.satellite.definitions, version=version)).data
        )
