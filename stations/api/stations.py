from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers, status
from rest_framework.generics import GenericAPIView, ListCreateAPIView, RetrieveUpdateAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from missions.api.fields import CleanedModelSerializer, SiteField
from missions.api.permissions import AnyoneReadsSiteAdministratorWrites, IsAnyOperator
from missions.roles import is_site_administrator, operates_any
from stations.credentials import issue_config, revoke_credential
from stations.models import Station
from stations.restarting import restart_station

_NOT_PUBLIC = ("network", "status", "camera_url")
_PLACE = ("latitude_deg", "longitude_deg")


class StationSerializer(CleanedModelSerializer[Station]):
    online = serializers.BooleanField(read_only=True)
    site = SiteField(write_only=True, required=False)

    class Meta:
        model = Station
        fields = [
            *("slug", "name", "callsign", "profile", "online", "last_seen_at", "enabled"),
            *("latitude_deg", "longitude_deg", "altitude_m", "site", "min_elevation_deg", "horizon"),
            *("turnaround_s", *_NOT_PUBLIC),
        ]
        extra_kwargs = {name: {"required": False} for name in _PLACE}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if self.instance and attrs.get("slug", self.instance.slug) != self.instance.slug:
            raise serializers.ValidationError(
                {"slug": "A slug cannot change: the station's credential names it."}
            )
        if site := attrs.pop("site", None):
            attrs = {name: getattr(site, name) for name in (*_PLACE, "altitude_m")} | attrs
        if not self.instance and not all(name in attrs for name in _PLACE):
            raise serializers.ValidationError({"site": "Give it, or latitude_deg and longitude_deg."})
        return super().validate(attrs)

    def to_representation(self, instance: Station) -> dict[str, Any]:
        shown = super().to_representation(instance)
        user = self.context["request"].user
        if "operates" not in self.context:
            self.context["operates"] = operates_any(user)
        shown |= {} if self.context["operates"] else {"status": {}, "camera_url": ""}
        return shown if is_site_administrator(user) else shown | {"network": ""}


class StationView(GenericAPIView[Station]):
    queryset = Station.objects.all()
    serializer_class = StationSerializer
    lookup_field = "slug"


class StationList(StationView, ListCreateAPIView[Station]):
    permission_classes = [AnyoneReadsSiteAdministratorWrites]
    ordering = ("slug",)


class StationDetail(StationView, RetrieveUpdateAPIView[Station]):
    permission_classes = [AnyoneReadsSiteAdministratorWrites]


class StationCredential(StationView):
    @extend_schema(
        request=None, responses={201: inline_serializer("Config", {"config": serializers.CharField()})}
    )
    def post(self, request: Request, slug: str) -> Response:
        """Replace the station's password and return its configuration file, this once."""
        config = issue_config(self.get_object(), request.user.get_username(), request.build_absolute_uri("/"))
        return Response({"config": config}, status.HTTP_201_CREATED)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, slug: str) -> Response:
        """Revoke the station's password and close its connections."""
        revoke_credential(self.get_object(), request.user.get_username())
        return Response(status=status.HTTP_204_NO_CONTENT)


class StationRestart(StationView):
    permission_classes = [IsAnyOperator]

    @extend_schema(request=None, responses={202: None})
    def post(self, request: Request, slug: str) -> Response:
        """Have the station drop its link and reopen its devices."""
        restart_station(self.get_object(), request.user.get_username(), timezone.now())
        return Response(status=status.HTTP_202_ACCEPTED)
