"""Commands as the API takes and gives them."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from commands.models import Command, OnFailure, Stage, Transfer
from missions.api.strict import Id, NamedValues, StrictSerializer
from passes.models import Pass


class StageSerializer(serializers.ModelSerializer[Stage]):
    class Meta:
        model = Stage
        fields = ["state", "time", "station", "author", "note"]


class TransferSerializer(serializers.ModelSerializer[Transfer]):
    class Meta:
        model = Transfer
        fields = ["direction", "name", "size", "moved_bytes", "complete", "digest", "media_type", "telemetry"]


class CommandSerializer(serializers.ModelSerializer[Command]):
    satellite = serializers.CharField(source="satellite.slug")
    author = serializers.CharField(source="author.username", allow_null=True)
    approver = serializers.CharField(source="approver.username", allow_null=True)
    pass_id = serializers.IntegerField(source="for_pass_id", allow_null=True)
    retried_as = serializers.IntegerField(source="retried_as.pk", allow_null=True)
    file = TransferSerializer(source="transfer", allow_null=True)
    stages = StageSerializer(many=True)

    class Meta:
        model = Command
        fields = [
            *("id", "satellite", "name", "kind", "arguments", "state", "result", "note", "file"),
            *("pass_id", "not_before", "expires_at", "execute_at", "on_failure", "hazardous", "approver"),
            *("revision", "author", "created_at", "batch", "run", "rule", "retry_of", "retried_as"),
            *("instruction", "attempts", "stages"),
        ]


def shown(commands: QuerySet[Command]) -> QuerySet[Command]:
    return commands.select_related(
        "satellite", "author", "approver", "transfer", "retried_as"
    ).prefetch_related("stages")


class CallSerializer(StrictSerializer):
    name = serializers.CharField(help_text="A command or a diagnostic, such as obc.ping.")
    arguments = NamedValues(required=False)


class TermsSerializer(StrictSerializer):
    pass_id: Any = serializers.PrimaryKeyRelatedField(
        source="for_pass", queryset=Pass.objects.all(), pk_field=Id(), required=False, allow_null=True
    )
    not_before = serializers.DateTimeField(required=False, allow_null=True)
    expires_at = serializers.DateTimeField(required=False, allow_null=True)
    execute_at = serializers.DateTimeField(required=False, allow_null=True, help_text="By the onboard clock.")
    on_failure = serializers.ChoiceField(OnFailure.choices, required=False)


class NewCommandSerializer(CallSerializer, TermsSerializer):
    draft = serializers.BooleanField(
        default=False, help_text="It stays in `preparing` until it is submitted."
    )
    file = serializers.FileField(
        required=False, help_text="Sent as multipart, with `arguments` as JSON text."
    )


class RevisionSerializer(StrictSerializer):
    revision = Id(
        required=False, help_text="If given, the request is refused when the command has changed since."
    )


class EditSerializer(TermsSerializer, RevisionSerializer):
    arguments = NamedValues(required=False)


class MoveSerializer(RevisionSerializer):
    before = Id(allow_null=True, help_text="The command that it goes in front of; null for last.")
