from typing import Any

from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from missions.api.base import SatelliteView, checked
from missions.api.fields import TextOrFile
from missions.api.permissions import AnyoneReadsSiteAdministratorWrites
from missions.definitions import add_satellite, add_version, current_mission
from missions.models import Satellite
from missions.roles import visible_satellites

MAX_DEFINITION_BYTES = 2_000_000


class LinkSerializer(serializers.Serializer[Any]):
    state = serializers.ChoiceField(["far", "visible", "connected"])
    station = serializers.CharField(allow_null=True)
    mode = serializers.ChoiceField(["normal", "safe"])


class SatelliteSerializer(serializers.ModelSerializer[Satellite]):
    link = LinkSerializer(source="link.shown", read_only=True)

    class Meta:
        model = Satellite
        fields = ["slug", "name", "norad_id", "private", "emulated", "launched_at", "link"]
        read_only_fields = ["slug"]


class NewSatelliteSerializer(serializers.Serializer[Any]):
    definition = TextOrFile(MAX_DEFINITION_BYTES)
    slug = serializers.SlugField(max_length=50, default="", help_text="By default, made from its name.")
    private = serializers.BooleanField(default=False)


class NewDefinitionSerializer(serializers.Serializer[Any]):
    definition = TextOrFile(MAX_DEFINITION_BYTES)
    valid_from = serializers.DateTimeField(default=None, allow_null=True)


class SatelliteList(ListAPIView[Satellite]):
    permission_classes = [AnyoneReadsSiteAdministratorWrites]
    serializer_class = SatelliteSerializer
    ordering = ("slug",)

    def get_queryset(self) -> QuerySet[Satellite]:
        return visible_satellites(self.request.user).select_related("link__station")

    @extend_schema(request=NewSatelliteSerializer, responses={201: SatelliteSerializer})
    def post(self, request: Any) -> Response:
        """Add a satellite from its mission definition."""
        form = checked(NewSatelliteSerializer, request.data)
        satellite = add_satellite(form.pop("definition"), author=request.user, **form)
        return Response(SatelliteSerializer(satellite).data, status.HTTP_201_CREATED)


class SatelliteDetail(SatelliteView):
    read_role = None
    serializer_class = SatelliteSerializer

    def get(self, request: Request, slug: str) -> Response:
        return Response(SatelliteSerializer(self.satellite).data)

    def patch(self, request: Request, slug: str) -> Response:
        form = SatelliteSerializer(self.satellite, request.data, partial=True)
        form.is_valid(raise_exception=True)
        form.save()
        return Response(form.data)


class DefinitionDetail(SatelliteView):
    read_role = None

    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, slug: str) -> Response:
        """The definition in force. Keys are no part of one."""
        return Response(current_mission(self.satellite).to_json())

    @extend_schema(request=NewDefinitionSerializer, responses=OpenApiTypes.OBJECT)
    def put(self, request: Request, slug: str) -> Response:
        """Add a version. It applies without a restart."""
        form = checked(NewDefinitionSerializer, request.data)
        add_version(self.satellite, form["definition"], author=self.author, valid_from=form["valid_from"])
        return self.get(request, slug)
