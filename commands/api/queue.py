from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from commands.api.shapes import CommandSerializer, shown
from commands.holding import contact_ended
from commands.models import UNFINISHED, Queue
from missions.api.base import SatelliteView
from missions.models import Role


class QueueSerializer(serializers.Serializer[Any]):
    held = serializers.BooleanField()
    contact_ended = serializers.BooleanField()
    commands = CommandSerializer(many=True)


class QueueView(SatelliteView):
    write_role = Role.OPERATOR
    serializer_class = QueueSerializer

    def queue(self) -> Response:
        state = {
            "held": Queue.objects.get(satellite=self.satellite).held,
            "contact_ended": contact_ended(self.satellite, timezone.now()),
            "commands": shown(self.satellite.commands.filter(state__in=UNFINISHED).order_by("position")),
        }
        return Response(QueueSerializer(state).data)


class QueueDetail(QueueView):
    def get(self, request: Request, slug: str) -> Response:
        """The commands that have not ended, in order."""
        return self.queue()


class QueueSwitch(QueueView):
    switch: Any = None
    on = False

    @extend_schema(request=None)
    def post(self, request: Request, slug: str) -> Response:
        """Hold or release the queue, or end or resume the contact. A hold lets the exchange in progress finish."""
        self.switch(self.satellite, self.on, timezone.now(), self.author.username)
        return self.queue()
