from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from missions.api.base import SatelliteView, checked
from missions.api.fields import TextOrFile
from missions.api.permissions import AnyoneReadsSiteAdministratorWrites
from missions.definitions import MAX_DEFINITION_CHARS, add_satellite, as_yaml
from missions.models import Satellite
from missions.roles import visible_satellites


class LinkSerializer(serializers.Serializer[Any]):
    state = serializers.ChoiceField(["far", "visible", "connected"])
    station = serializers.CharField(allow_null=True)
    mode = serializers.ChoiceField(["normal", "safe"])


class SatelliteSerializer(serializers.ModelSerializer[Satellite]):
    link = LinkSerializer(source="link.shown", read_only=True)

    class Meta:
        model = Satellite
        fields = [
            "slug",
            "name",
            "norad_id",
            "private",
            "emulated",
            "takes_amateur_frames",
            "launched_at",
            "link",
        ]
        read_only_fields = ["slug"]


class NewSatelliteSerializer(serializers.Serializer[Any]):
    definition = TextOrFile(MAX_DEFINITION_CHARS, help_text="YAML, or XTCE to be converted.")
    slug = serializers.SlugField(max_length=50, default="", help_text="By default, made from its name.")
    private = serializers.BooleanField(default=False)


class AddedSatelliteSerializer(SatelliteSerializer):
    unsupported = serializers.ListField(
        child=serializers.CharField(), help_text="What XTCE had that is left out."
    )

    class Meta(SatelliteSerializer.Meta):
        fields = [*SatelliteSerializer.Meta.fields, "unsupported"]


class SatelliteList(ListAPIView[Satellite]):
    permission_classes = [AnyoneReadsSiteAdministratorWrites]
    serializer_class = SatelliteSerializer
    ordering = ("slug",)

    def get_queryset(self) -> QuerySet[Satellite]:
        return visible_satellites(self.request.user).select_related("link__station")

    @extend_schema(request=NewSatelliteSerializer, responses={201: AddedSatelliteSerializer})
    def post(self, request: Any) -> Response:
        """Add a satellite from its mission definition."""
        form = checked(NewSatelliteSerializer, request.data)
        text, unsupported = as_yaml(form.pop("definition"))
        satellite = add_satellite(text, author=request.user, **form)
        return Response(
            SatelliteSerializer(satellite).data | {"unsupported": unsupported}, status.HTTP_201_CREATED
        )


class SatelliteDetail(SatelliteView):
    read_role = None
    serializer_class = SatelliteSerializer

    def get(self, request: Request, slug: str) -> Response:
        return Response(SatelliteSerializer(self.satellite).data)

    def patch(self, request: Request, slug: str) -> Response:
        form = SatelliteSerializer(self.satellite, request.data, partial=True)
        form.is_valid(raise_exception=True)
        form.save()
        self.audit("change satellite", self.satellite, **form.validated_data)
        return Response(form.data)
