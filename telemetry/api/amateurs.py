"""Routes for radio amateurs, and for the sources of frames at large."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.exceptions import APIException
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import FormParser, MultiPartParser
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from missions.api.base import SatelliteListView, SatelliteView, checked
from missions.api.fields import CleanedModelSerializer
from missions.api.permissions import IsSiteAdministrator
from missions.api.strict import StrictSerializer
from missions.definitions import Versions
from missions.throttle import caller, throttle
from satcom.errors import InputError
from satcom.protocols.sids import Submission
from telemetry.api.jobs import JobSerializer, accepted
from telemetry.models import Forwarder, Source, SourceKind
from telemetry.privacy import hidden_names
from telemetry.reading_out import DECODINGS_A_MINUTE, MAX_PASTED_CHARACTERS, read_pasted
from telemetry.reprocessing import set_struck
from telemetry.sids.receiving import receive

FRAMES_A_MINUTE = 600
ALL_FRAMES_A_MINUTE = 6000


class SidsSerializer(serializers.Serializer[Any]):
    noradID = serializers.IntegerField()
    timestamp = serializers.CharField()
    frame = serializers.CharField(help_text="Hex.")
    locator = serializers.CharField(required=False)
    longitude = serializers.CharField(required=False)
    latitude = serializers.CharField(required=False)

    def get_fields(self) -> dict[str, Any]:
        # A serializer has a `source` of its own, so this one cannot be declared like the rest.
        return super().get_fields() | {"source": serializers.CharField(help_text="A callsign.")}


class _AnyAccept(DefaultContentNegotiation):
    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


_PLAIN = {(code, "text/plain"): OpenApiTypes.STR for code in (200, 400, 413, 429)}


class Sids(APIView):
    """The reply is `OK`, or `Error:` and the cause, as the convention has it."""

    authentication_classes = []
    permission_classes = [AllowAny]
    parser_classes = [FormParser, MultiPartParser]
    content_negotiation_class = _AnyAccept

    @extend_schema(parameters=[SidsSerializer], responses=_PLAIN)
    def get(self, request: Request) -> HttpResponse:
        try:
            throttle("sids", caller(request), FRAMES_A_MINUTE)
            throttle("sids", "all", ALL_FRAMES_A_MINUTE)
            # gr-satellites sends the fields twice, in the query and in the body.
            fields = {
                **request.query_params.dict(),
                **(request.POST.dict() if request.method == "POST" else {}),
            }
            receive(Submission.read(fields), timezone.now())
        except InputError as error:
            return HttpResponse(f"Error: {error}", "text/plain; charset=utf-8", 400)
        except APIException as error:
            wait = {"Retry-After": str(error.wait)} if hasattr(error, "wait") else {}
            return HttpResponse(
                f"Error: {error.detail}", "text/plain; charset=utf-8", 429 if wait else 400, headers=wait
            )
        return HttpResponse("OK", "text/plain")

    @extend_schema(request=SidsSerializer, responses=_PLAIN)
    def post(self, request: Request) -> HttpResponse:
        return self.get(request)


class PastedSerializer(StrictSerializer):
    text = serializers.CharField(
        max_length=MAX_PASTED_CHARACTERS, help_text="Frames or packets in hex, or Morse text."
    )


class Decoder(SatelliteView):
    write_role = None

    @extend_schema(request=PastedSerializer, responses=OpenApiTypes.OBJECT)
    def post(self, request: Request, slug: str) -> Response:
        """The `packets` in a text, each with its `fields`, and any `problems`. Nothing is stored."""
        throttle("decoder", caller(request), DECODINGS_A_MINUTE)
        text, versions, now_s = (
            checked(PastedSerializer, request.data)["text"],
            Versions(self.satellite),
            timezone.now().timestamp(),
        )
        packets, problems = read_pasted(versions.at(now_s), text, hidden_names(versions, self.role, now_s))
        return Response({"packets": packets, "problems": problems})


class SourceSerializer(serializers.ModelSerializer[Source]):
    class Meta:
        model = Source
        fields = ["id", "kind", "name", "frames", "last_at", "struck", "struck_start", "struck_end", "reason"]


class SourceList(SatelliteListView):
    """Who supplied frames. The public sees the stations and amateurs that are in good standing."""

    read_role = None
    queryset = Source.objects.none()
    serializer_class = SourceSerializer
    filterset_fields = ["kind", "struck"]
    ordering = ("-frames", "pk")

    def get_queryset(self) -> QuerySet[Source]:
        sources = self.satellite.sources.all()
        return (
            sources
            if self.role
            else sources.filter(struck=False, kind__in=[SourceKind.STATION, SourceKind.AMATEUR])
        )


class StrikeSerializer(StrictSerializer):
    reason = serializers.CharField(max_length=2000)
    start = serializers.DateTimeField(default=None, allow_null=True)
    end = serializers.DateTimeField(default=None, allow_null=True)


class Strike(SatelliteView):
    def satellite_filter(self) -> dict[str, object]:
        return {"sources": self.kwargs["pk"]}

    @extend_schema(request=StrikeSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Take a source's data, or that of a span of time, out of the samples. Its frames are kept."""
        form = checked(StrikeSerializer, request.data)
        return accepted(
            set_struck(self.satellite.sources.get(pk=pk), True, self.author.username, timezone.now(), **form)
        )

    @extend_schema(responses={202: JobSerializer})
    def delete(self, request: Request, pk: int) -> Response:
        return accepted(
            set_struck(self.satellite.sources.get(pk=pk), False, self.author.username, timezone.now())
        )


class ForwarderSerializer(CleanedModelSerializer[Forwarder]):
    class Meta:
        model = Forwarder
        fields = ["id", "url", "callsign", "enabled", "sent", "refused", "last_error"]


class ForwarderList(SatelliteListView):
    """SiDS servers that are sent what our own stations hear."""

    permission_classes = [IsSiteAdministrator]
    queryset = Forwarder.objects.none()
    serializer_class = ForwarderSerializer

    def get_queryset(self) -> QuerySet[Forwarder]:
        return self.satellite.forwarders.all()

    @extend_schema(responses={201: ForwarderSerializer})
    def post(self, request: Request, slug: str) -> Response:
        forwarder = self.satellite.forwarders.create(**checked(ForwarderSerializer, request.data))
        self.audit("add forwarder", forwarder)
        return Response(ForwarderSerializer(forwarder).data, status.HTTP_201_CREATED)


class ForwarderDetail(SatelliteView):
    permission_classes = [IsSiteAdministrator]
    serializer_class = ForwarderSerializer

    def patch(self, request: Request, slug: str, pk: int) -> Response:
        forwarder = get_object_or_404(self.satellite.forwarders, pk=pk)
        self.satellite.forwarders.filter(pk=pk).update(
            due_at=None, **checked(ForwarderSerializer, request.data, partial=True)
        )
        forwarder.refresh_from_db()
        self.audit("change forwarder", forwarder, enabled=forwarder.enabled)
        return Response(ForwarderSerializer(forwarder).data)

    def delete(self, request: Request, slug: str, pk: int) -> Response:
        forwarder = get_object_or_404(self.satellite.forwarders, pk=pk)
        self.audit("remove forwarder", forwarder)
        forwarder.delete()
        return Response(status=status.HTTP_204_NO_CONTENT)
