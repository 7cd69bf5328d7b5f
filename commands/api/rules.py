from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from commands.models import Rule
from commands.rules.dry_run import dry_run
from commands.rules.matching import check_rule
from commands.rules.saving import SETTINGS, delete_rule, save_rule
from missions.api.base import SatelliteListView, SatelliteView, checked
from missions.api.paging import whole_list
from missions.api.strict import NamedValues, StrictSerializer
from missions.definitions import current_mission
from missions.models import Role


class RuleSerializer(StrictSerializer, serializers.ModelSerializer[Rule]):
    arguments = NamedValues(required=False)
    author = serializers.CharField(source="author.username", allow_null=True, read_only=True)

    class Meta:
        model = Rule
        fields = ["id", *SETTINGS, "author", "fired_at"]
        read_only_fields = ["fired_at"]


class SpanSerializer(StrictSerializer):
    start = serializers.DateTimeField(required=False, help_text="By default, a day before the end.")
    end = serializers.DateTimeField(required=False, help_text="By default, now.")


class FiringSerializer(serializers.Serializer[Any]):
    time = serializers.DateTimeField()
    cause = serializers.CharField()


class RuleList(SatelliteListView):
    write_role = Role.OPERATOR
    queryset = Rule.objects.none()
    serializer_class = RuleSerializer
    ordering = ("pk",)

    def get_queryset(self) -> QuerySet[Rule]:
        return self.satellite.rules.select_related("author")

    @extend_schema(responses={201: RuleSerializer})
    def post(self, request: Request, slug: str) -> Response:
        rule = Rule(satellite=self.satellite, **checked(RuleSerializer, request.data))
        save_rule(rule, self.author, timezone.now())
        return Response(RuleSerializer(rule).data, status.HTTP_201_CREATED)


class RuleView(SatelliteView):
    write_role = Role.OPERATOR
    serializer_class = RuleSerializer

    def satellite_filter(self) -> dict[str, object]:
        return {"rules": self.kwargs["pk"]}

    def rule(self) -> Rule:
        return self.satellite.rules.get(pk=self.kwargs["pk"])


class RuleDetail(RuleView):
    def get(self, request: Request, pk: int) -> Response:
        return Response(RuleSerializer(self.rule()).data)

    def patch(self, request: Request, pk: int) -> Response:
        rule = self.rule()
        for field, value in checked(RuleSerializer, request.data, partial=True).items():
            setattr(rule, field, value)
        save_rule(rule, self.author, timezone.now())
        return Response(RuleSerializer(rule).data)

    def delete(self, request: Request, pk: int) -> Response:
        delete_rule(self.rule(), self.author, timezone.now())
        return Response(status=status.HTTP_204_NO_CONTENT)


class RuleDryRun(RuleView):
    queryset = Rule.objects.none()

    @extend_schema(request=SpanSerializer, responses=FiringSerializer(many=True))
    def post(self, request: Request, pk: int) -> Response:
        """When the rule would have fired on the archive. It works on a disabled rule too, and changes nothing."""
        span, rule, mission = (
            checked(SpanSerializer, request.data),
            self.rule(),
            current_mission(self.satellite),
        )
        check_rule(rule, mission)
        end = span.get("end") or timezone.now()
        return whole_list(dry_run(rule, mission, span.get("start") or end - timedelta(days=1), end))
