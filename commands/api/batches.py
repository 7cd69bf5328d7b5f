from typing import Any

from django.db.models import Prefetch, QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from commands.api.shapes import CallSerializer, CommandSerializer, shown
from commands.batches import store_batch, store_pass, withdraw
from commands.models import Batch, Command
from missions.api.base import SatelliteListView, SatelliteView, checked
from missions.api.strict import Id, StrictSerializer
from missions.models import Role
from stations.models import Station


class BatchSerializer(serializers.ModelSerializer[Batch]):
    station = serializers.CharField(source="station.slug")
    may_still_run = serializers.BooleanField()
    commands = CommandSerializer(many=True)

    class Meta:
        model = Batch
        fields = ["id", "station", "start", "end", "state", "withdrawing", "may_still_run", "commands"]


class NewBatchSerializer(StrictSerializer):
    """The window is that of a stored pass, or else is given by `station`, `start` and `end`."""

    pass_id = Id(required=False)
    station = serializers.SlugRelatedField(slug_field="slug", queryset=Station.objects.all(), required=False)
    start = serializers.DateTimeField(required=False)
    end = serializers.DateTimeField(required=False)
    commands = CallSerializer(many=True, required=False, help_text="By default, those queued for the pass.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.keys() - {"commands"} not in ({"pass_id"}, {"station", "start", "end"}):
            raise serializers.ValidationError("Give either pass_id, or station, start and end.")
        if "commands" not in attrs and "pass_id" not in attrs:
            raise serializers.ValidationError({"commands": "This field is required."})
        return attrs


def _shown(batches: QuerySet[Batch]) -> QuerySet[Batch]:
    commands = Prefetch("commands", shown(Command.objects.order_by("position")))
    return batches.select_related("station").prefetch_related(commands)


class BatchList(SatelliteListView):
    write_role = Role.OPERATOR
    queryset = Batch.objects.none()
    serializer_class = BatchSerializer

    def get_queryset(self) -> QuerySet[Batch]:
        return _shown(self.satellite.batches.all())

    @extend_schema(request=NewBatchSerializer, responses={201: BatchSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Store commands at a station, which delivers them in the window even without the Core."""
        form = checked(NewBatchSerializer, request.data)
        if "pass_id" in form:
            chosen = self.satellite.passes.filter(pk=form["pass_id"]).first()
            if chosen is None:
                raise serializers.ValidationError({"pass_id": "The satellite has no such pass."})
            form |= {"station": chosen.station, "start": chosen.aos, "end": chosen.los}
            if "commands" not in form:
                return self._created(store_pass(chosen, timezone.now(), self.author))
        commands = [(one["name"], one.get("arguments", {})) for one in form["commands"]]
        window = (form["start"], form["end"])
        return self._created(
            store_batch(self.satellite, form["station"], window, commands, timezone.now(), self.author)
        )

    def _created(self, batch: Batch) -> Response:
        return Response(BatchSerializer(self.get_queryset().get(pk=batch.pk)).data, status.HTTP_201_CREATED)


class BatchView(SatelliteView):
    write_role = Role.OPERATOR
    serializer_class = BatchSerializer

    def satellite_filter(self) -> dict[str, object]:
        return {"batches": self.kwargs["pk"]}

    def batch(self) -> Batch:
        return _shown(self.satellite.batches.all()).get(pk=self.kwargs["pk"])


class BatchDetail(BatchView):
    def get(self, request: Request, pk: int) -> Response:
        return Response(BatchSerializer(self.batch()).data)


class BatchWithdraw(BatchView):
    @extend_schema(request=None)
    def post(self, request: Request, pk: int) -> Response:
        """`may_still_run` stays true until the station has confirmed, or the window has ended."""
        withdraw(self.batch(), timezone.now(), self.author.username)
        return Response(BatchSerializer(self.batch()).data)
