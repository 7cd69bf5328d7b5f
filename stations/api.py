from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import F
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers, status
from rest_framework.generics import GenericAPIView, ListCreateAPIView, RetrieveUpdateAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from missions.api.permissions import AnyoneReadsSiteAdministratorWrites, IsAnyOperator
from missions.revision import touch
from missions.roles import is_site_administrator
from stations.credentials import issue_config
from stations.models import Station

_FOR_ADMINISTRATORS = ("network", "status")


class StationSerializer(serializers.ModelSerializer[Station]):
    online = serializers.BooleanField(read_only=True)

    class Meta:
        model = Station
        fields = [
            *("slug", "name", "callsign", "profile", "online", "last_seen_at", "enabled"),
            *("latitude_deg", "longitude_deg", "altitude_m", "min_elevation_deg", "horizon"),
            *_FOR_ADMINISTRATORS,
        ]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if self.instance and attrs.get("slug", self.instance.slug) != self.instance.slug:
            raise serializers.ValidationError(
                {"slug": "A slug cannot change: the station's credential names it."}
            )
        try:
            Station(latitude_deg=0, longitude_deg=0, horizon=attrs.get("horizon", [])).clean()
        except ValidationError as error:
            raise serializers.ValidationError(error.message_dict) from None
        return attrs

    def to_representation(self, instance: Station) -> dict[str, Any]:
        shown = super().to_representation(instance)
        if not is_site_administrator(self.context["request"].user):
            shown |= {"network": "", "status": {}}
        return shown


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
        return Response({"config": issue_config(self.get_object())}, status.HTTP_201_CREATED)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, slug: str) -> Response:
        """Revoke the station's password and close its connections."""
        Station.objects.filter(pk=self.get_object().pk).update(password_digest="")
        touch()
        return Response(status=status.HTTP_204_NO_CONTENT)


class StationRestart(StationView):
    permission_classes = [IsAnyOperator]

    @extend_schema(request=None, responses={202: None})
    def post(self, request: Request, slug: str) -> Response:
        """Have the station drop its link and reopen its devices."""
        Station.objects.filter(pk=self.get_object().pk).update(restarts=F("restarts") + 1)
        touch()
        return Response(status=status.HTTP_202_ACCEPTED)
