from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.exceptions import NotFound
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from missions.api.base import SatelliteListView, SatelliteView, checked
from missions.api.fields import CleanedModelSerializer, TextOrFile
from missions.api.paging import listing_of, whole_list
from missions.api.strict import NamedValues, StrictSerializer
from missions.definitions import current_mission
from passes.budgets import MAX_BUDGET_CHARS
from passes.models import Radio
from satcom.definition.errors import suggest
from satcom.orbit.link import budget_rows, link_cases, parse_links

MAX_LINKS = 100


class RadioSerializer(CleanedModelSerializer[Radio]):
    class Meta:
        model = Radio
        fields = ["name", "transmitter", "receiver", "modem"]
        read_only_fields = ["name"]


class RadioList(SatelliteListView):
    """The satellite's end of each link."""

    queryset = Radio.objects.none()
    serializer_class = RadioSerializer
    ordering = ("name",)

    def get_queryset(self) -> QuerySet[Radio]:
        return self.satellite.radios.all()


class RadioDetail(SatelliteView):
    serializer_class = RadioSerializer

    def put(self, request: Request, slug: str, name: str) -> Response:
        """Record the equipment behind the definition's transmitter of this name."""
        if name not in (known := current_mission(self.satellite).transmitters):
            raise NotFound(f"The definition has no transmitter {name!r}{suggest(name, known)}")
        form = dict.fromkeys(("transmitter", "receiver", "modem")) | checked(RadioSerializer, request.data)
        radio = self.satellite.radios.update_or_create(name=name, defaults=form)[0]
        self.audit("set radio", radio, **form)
        return Response(RadioSerializer(radio).data)

    def delete(self, request: Request, slug: str, name: str) -> Response:
        get_object_or_404(self.satellite.radios, name=name).delete()
        self.audit("remove radio", name)
        return Response(status=status.HTTP_204_NO_CONTENT)


class LinksSerializer(StrictSerializer):
    links = NamedValues(required=False, help_text="Each link under its name, as in a link budget file.")
    file = TextOrFile(MAX_BUDGET_CHARS, required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if len(attrs) != 1 or len(attrs.get("links", ())) > MAX_LINKS:
            raise serializers.ValidationError(f"Give either a file or up to {MAX_LINKS} links.")
        return attrs


class Calculator(APIView):
    permission_classes = [IsAuthenticated]

    @extend_schema(request=LinksSerializer, responses=listing_of("Budget"))
    def post(self, request: Request) -> Response:
        """The rows of `groundseg link-budget`. Nothing is stored."""
        form = checked(LinksSerializer, request.data)
        if "file" in form:
            return whole_list(budget_rows(parse_links(form["file"])))
        return whole_list(budget_rows({name: link_cases(link) for name, link in form["links"].items()}))
