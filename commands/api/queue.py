from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from commands.api.commands import CommandSerializer, shown
from commands.models import UNFINISHED, Queue
from commands.queueing import set_held
from missions.api.base import SatelliteView
from missions.models import Role


class QueueSerializer(serializers.Serializer[Any]):
    held = serializers.BooleanField()
    commands = CommandSerializer(many=True)


class QueueView(SatelliteView):
    write_role = Role.OPERATOR
    serializer_class = QueueSerializer

    def queue(self) -> Response:
        commands = shown(self.satellite.commands.filter(state__in=UNFINISHED).order_by("position"))
        held = Queue.objects.get(satellite=self.satellite).held
        return Response(QueueSerializer({"held": held, "commands": commands}).data)


class QueueDetail(QueueView):
    def get(self, request: Request, slug: str) -> Response:
        """The commands that have not ended, in order."""
        return self.queue()


class QueueSwitch(QueueView):
    held = False

    @extend_schema(request=None)
    def post(self, request: Request, slug: str) -> Response:
        """Hold or release the queue. The exchange in progress finishes first."""
        set_held(self.satellite, self.held, timezone.now(), self.author.username)
        return self.queue()
