from typing import Any

from django.utils import timezone
from django.utils.decorators import method_decorator
from django.views.decorators.debug import sensitive_variables
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from commands import keys
from commands.models import Keyring
from missions.api.base import SatelliteView, checked
from missions.models import Role
from satcom.protocols.incp.auth import MissionKey


class KeyStatusSerializer(serializers.Serializer[Any]):
    present = serializers.BooleanField()
    rotating = serializers.BooleanField(help_text="A new key waits for the satellite to take it.")
    changed_at = serializers.DateTimeField(allow_null=True)


class NewKeySerializer(serializers.Serializer[Any]):
    key = serializers.CharField(write_only=True, help_text="64 hexadecimal digits.")


class KeyView(SatelliteView):
    """Keys go in and never come out."""

    read_role = Role.ADMINISTRATOR
    serializer_class = KeyStatusSerializer

    def given_key(self) -> MissionKey:
        return MissionKey.from_hex(checked(NewKeySerializer, self.request.data)["key"])

    def status(self) -> Response:
        keyring = Keyring.objects.filter(satellite=self.satellite).first()
        rotating, changed_at = (bool(keyring.pending), keyring.changed_at) if keyring else (False, None)
        return Response(
            KeyStatusSerializer(
                {"present": bool(keyring), "rotating": rotating, "changed_at": changed_at}
            ).data
        )


class KeyDetail(KeyView):
    def get(self, request: Request, slug: str) -> Response:
        return self.status()

    @extend_schema(request=NewKeySerializer)
    @method_decorator(sensitive_variables())
    def put(self, request: Request, slug: str) -> Response:
        """Record the key that the satellite already has."""
        keys.set_key(self.satellite, self.given_key(), timezone.now(), self.author.username)
        return self.status()


class KeyRotate(KeyView):
    @extend_schema(request=NewKeySerializer)
    @method_decorator(sensitive_variables())
    def post(self, request: Request, slug: str) -> Response:
        """Have a new key installed on the satellite at the next contact."""
        keys.rotate_key(self.satellite, self.given_key(), timezone.now(), self.author.username)
        return self.status()
