"""Users, their tokens, and each satellite's crew."""

from typing import Any

from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.generics import (
    DestroyAPIView,
    GenericAPIView,
    ListAPIView,
    ListCreateAPIView,
    RetrieveUpdateAPIView,
)
from rest_framework.request import Request
from rest_framework.response import Response

from missions.api.base import SatelliteListView, checked
from missions.api.permissions import IsWholeUser
from missions.api.strict import StrictSerializer
from missions.audit import audit
from missions.crew import set_role
from missions.models import ApiToken, Membership, Role, Satellite
from missions.roles import visible_satellites
from missions.tokens import find_token, issue_token, revoke_token


class _VisibleSatellite(serializers.SlugRelatedField[Satellite]):
    def get_queryset(self) -> QuerySet[Satellite]:
        return visible_satellites(self.context["request"].user)


class TokenSerializer(StrictSerializer, serializers.ModelSerializer[ApiToken]):
    satellite = _VisibleSatellite(slug_field="slug", default=None, allow_null=True)

    class Meta:
        model = ApiToken
        fields = ["id", "name", "role", "satellite", "created_at", "expires_at"]

    def validate_expires_at(self, time: Any) -> Any:
        if time and time <= timezone.now():
            raise serializers.ValidationError("It has passed.")
        return time


class NewTokenSerializer(TokenSerializer):
    token = serializers.CharField(read_only=True)

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "token"]


class TokenView(GenericAPIView[ApiToken]):
    permission_classes = [IsWholeUser]
    queryset = ApiToken.objects.none()
    serializer_class = TokenSerializer

    def get_queryset(self) -> QuerySet[ApiToken]:
        return ApiToken.objects.filter(user=self.request.user.pk).select_related("satellite")


class TokenList(TokenView, ListAPIView[ApiToken]):
    """The caller's own tokens."""

    @extend_schema(responses={201: NewTokenSerializer})
    def post(self, request: Any) -> Response:
        """Make a token. It is shown this once."""
        form = self.get_serializer(data=request.data)
        form.is_valid(raise_exception=True)
        token = issue_token(request.user, **form.validated_data)
        return Response(TokenSerializer(find_token(token)).data | {"token": token}, status.HTTP_201_CREATED)


class TokenDetail(TokenView, DestroyAPIView[ApiToken]):
    def perform_destroy(self, instance: ApiToken) -> None:
        revoke_token(instance)


class UserSerializer(StrictSerializer, serializers.ModelSerializer[User]):
    administrator = serializers.BooleanField(source="is_superuser", required=False, help_text="Of the site.")
    active = serializers.BooleanField(source="is_active", required=False)
    password = serializers.CharField(
        write_only=True,
        required=False,
        trim_whitespace=False,
        max_length=1000,
        validators=[validate_password],
    )

    class Meta:
        model = User
        fields = ["id", "username", "email", "administrator", "active", "password"]

    def create(self, validated_data: dict[str, Any]) -> User:
        return self.update(User(), {"password": None} | validated_data)

    def update(self, instance: User, validated_data: dict[str, Any]) -> User:
        if "password" in validated_data:
            instance.set_password(validated_data.pop("password"))
        instance.is_staff = validated_data.get("is_superuser", instance.is_staff)
        user = super().update(instance, validated_data)
        audit(self.context["request"].user.username, None, "set user", user, timezone.now(), **validated_data)
        return user


class UserList(ListCreateAPIView[User]):
    queryset = User.objects.all()
    serializer_class = UserSerializer


class UserDetail(RetrieveUpdateAPIView[User]):
    queryset = User.objects.all()
    serializer_class = UserSerializer


class MemberSerializer(StrictSerializer):
    user = serializers.CharField(max_length=150)
    role = serializers.ChoiceField(
        Role.choices, allow_null=True, help_text="Null takes the user off the crew."
    )


class CrewList(SatelliteListView):
    queryset = Membership.objects.none()
    serializer_class = MemberSerializer

    def get_queryset(self) -> QuerySet[Membership]:
        return self.satellite.memberships.select_related("user")

    def post(self, request: Request, slug: str) -> Response:
        """Give a user a role, in place of any that they have."""
        form = checked(MemberSerializer, request.data)
        set_role(self.satellite, form["user"], form["role"], self.author.username, timezone.now())
        return Response(form, status.HTTP_201_CREATED)
