from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from missions.api.base import SatelliteListView, SatelliteView, checked
from missions.api.fields import CleanedModelSerializer, TextOrFile
from missions.api.strict import StrictSerializer
from missions.models import Role
from missions.roles import is_site_administrator
from passes.elements.history import MAX_ELEMENTS_CHARS, add_elements, own_sets, remove_elements
from passes.models import Elements, ElementSource, ElementsState, Service
from passes.prediction import state_of
from satcom.errors import InputError
from satcom.orbit import elements_from_keplerian, parse_elements
from satcom.orbit.elements.keplerian import UNCATALOGUED_ID

_PROBLEMS_SHOWN = 100


class ElementsSerializer(serializers.ModelSerializer[Elements]):
    omm = serializers.DictField()
    state = serializers.SerializerMethodField()
    tle = serializers.SerializerMethodField(help_text="Null where the format has no room for a value.")

    class Meta:
        model = Elements
        fields = ["id", "epoch", "state", "source", "created_at", "omm", "tle"]

    def get_state(self, row: Elements) -> ElementsState:
        return state_of(row.element_set, timezone.now())

    def get_tle(self, row: Elements) -> list[str] | None:
        try:
            return list(row.element_set.to_tle())
        except InputError:
            return None


class KeplerianSerializer(StrictSerializer):
    epoch = serializers.DateTimeField()
    semi_major_axis_km = serializers.FloatField()
    eccentricity = serializers.FloatField()
    inclination_deg = serializers.FloatField()
    raan_deg = serializers.FloatField()
    argument_of_perigee_deg = serializers.FloatField()
    mean_anomaly_deg = serializers.FloatField(required=False)
    true_anomaly_deg = serializers.FloatField(required=False)
    osculating = serializers.BooleanField(default=False, help_text="True for a launcher's separation values.")
    bstar = serializers.FloatField(default=0.0)


class NewElementsSerializer(StrictSerializer):
    elements = TextOrFile(MAX_ELEMENTS_CHARS, required=False, help_text="TLEs, or OMM in any of its forms.")
    object = serializers.CharField(
        default="", max_length=100, help_text="The number or name to take, if not the satellite's own number."
    )
    keplerian = KeplerianSerializer(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("elements" in attrs) == ("keplerian" in attrs):
            raise serializers.ValidationError("Give either elements or keplerian.")
        return attrs


class AddedElementsSerializer(serializers.Serializer[Any]):
    added = serializers.IntegerField()
    in_force = ElementsSerializer()
    problems = serializers.ListField(child=serializers.CharField(), help_text="Records that did not load.")


class ElementsList(SatelliteListView):
    """The history, by epoch. The first is in force."""

    read_role, write_role = None, Role.OPERATOR
    queryset = Elements.objects.none()
    serializer_class = ElementsSerializer
    ordering = ("-epoch", "-pk")

    def get_queryset(self) -> QuerySet[Elements]:
        return self.satellite.elements.all()

    @extend_schema(request=NewElementsSerializer, responses={201: AddedElementsSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Add element sets. Passes move to suit, and keep their ids."""
        form, satellite, problems = checked(NewElementsSerializer, request.data), self.satellite, []
        if values := form.get("keplerian"):
            named: dict[str, Any] = {
                "name": satellite.name,
                "norad_id": satellite.norad_id or UNCATALOGUED_ID,
            }
            sets = [elements_from_keplerian(epoch_s=values.pop("epoch").timestamp(), **values, **named)]
        else:
            loaded = parse_elements(form["elements"])
            sets, problems = own_sets(satellite, loaded.sets, form["object"]), loaded.problems
        added = add_elements(satellite, sets, "by hand", timezone.now())
        self.audit("add elements", f"{len(added)} sets")
        shown = [str(problem) for problem in problems[:_PROBLEMS_SHOWN]]
        answer = {"added": len(added), "in_force": satellite.elements.first(), "problems": shown}
        return Response(AddedElementsSerializer(answer).data, status.HTTP_201_CREATED)


class ElementsDetail(SatelliteView):
    write_role = Role.OPERATOR

    @extend_schema(responses={204: None})
    def delete(self, request: Request, slug: str, pk: int) -> Response:
        """Take a mistaken set out of the history."""
        row = get_object_or_404(self.satellite.elements, pk=pk)
        self.audit("remove elements", row)
        remove_elements(row, timezone.now())
        return Response(status=status.HTTP_204_NO_CONTENT)


class ElementSourceSerializer(CleanedModelSerializer[ElementSource]):
    class Meta:
        model = ElementSource
        fields = ["service", "url", "interval_h", "checked_at", "failure"]


class ElementSourceDetail(SatelliteView):
    """Where the elements are refreshed from."""

    serializer_class = ElementSourceSerializer

    def get(self, request: Request, slug: str) -> Response:
        return Response(
            ElementSourceSerializer(get_object_or_404(ElementSource, satellite=self.satellite)).data
        )

    def put(self, request: Request, slug: str) -> Response:
        form = checked(ElementSourceSerializer, request.data)
        if form["service"] == Service.URL and not is_site_administrator(request.user):
            raise PermissionDenied("Only a site administrator may have the server fetch a URL.")
        fresh = {"url": "", "checked_at": None, "failure": ""}
        source = ElementSource.objects.update_or_create(satellite=self.satellite, defaults=fresh | form)[0]
        self.audit("set element source", source)
        return Response(ElementSourceSerializer(source).data)

    def delete(self, request: Request, slug: str) -> Response:
        ElementSource.objects.filter(satellite=self.satellite).delete()
        self.audit("remove element source", self.satellite)
        return Response(status=status.HTTP_204_NO_CONTENT)
