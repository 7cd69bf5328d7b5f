from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.exceptions import NotFound
from rest_framework.generics import ListAPIView
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from missions.api.base import SatelliteView, checked
from missions.api.fields import CleanedModelSerializer, TextOrFile
from missions.api.strict import StrictSerializer
from missions.models import Role
from missions.roles import visible_satellites
from missions.streaming import download
from passes.api.passes import PassFilter, PassSerializer
from passes.exchange import MAX_LISTING_CHARS, appointments, import_listing
from passes.models import Pass, Policy, Schedule
from satcom.orbit import scheduling
from stations.models import Station

MAX_EXPORTED = 20_000


class PolicySerializer(CleanedModelSerializer[Policy]):
    class Meta:
        model = Policy
        fields = ["strategy", "priority", "interval_s", "volume_bytes", "since", "listen_when_idle"]


class PolicyDetail(SatelliteView):
    """What the scheduler is to make of this satellite's passes."""

    write_role = Role.OPERATOR
    serializer_class = PolicySerializer

    def get(self, request: Request, slug: str) -> Response:
        return Response(PolicySerializer(getattr(self.satellite, "policy", None) or Policy()).data)

    def put(self, request: Request, slug: str) -> Response:
        form = checked(PolicySerializer, request.data)
        kept = Policy.objects.filter(satellite=self.satellite).first()
        policy = Policy(pk=kept.pk if kept else None, satellite=self.satellite, **form)
        policy.save()
        self.audit("set policy", policy, **form)
        return Response(PolicySerializer(policy).data)


class ScheduleSerializer(serializers.ModelSerializer[Schedule]):
    shortfall_bytes = serializers.SerializerMethodField(
        help_text="By satellite: what its volume still lacks."
    )

    class Meta:
        model = Schedule
        fields = ["made_at", "gap", "shortfall_bytes", "failure"]

    def get_shortfall_bytes(self, run: Schedule) -> dict[str, int]:
        visible = visible_satellites(self.context["request"].user).filter(pk__in=run.shortfall_bytes)
        return {one.slug: run.shortfall_bytes[str(one.pk)] for one in visible}


class ScheduleDetail(APIView):
    permission_classes = [AllowAny]

    @extend_schema(responses=ScheduleSerializer)
    def get(self, request: Request) -> Response:
        """The scheduler's last run. It runs again by itself when anything changes."""
        if (run := Schedule.objects.first()) is None:
            raise NotFound("The scheduler has not run yet.")
        return Response(ScheduleSerializer(run, context={"request": request}).data)


class ContactFilter(PassFilter):
    satellite = filters.CharFilter("satellite__slug")
    booked = None


class ContactFormat(serializers.Serializer[Any]):
    format = serializers.ChoiceField(["json", "ics", "csv"], default="json")


class ContactList(ListAPIView[Pass]):
    permission_classes = [AllowAny]
    queryset = Pass.objects.none()
    serializer_class = PassSerializer
    filterset_class = ContactFilter
    ordering = ("aos", "pk")

    def get_queryset(self) -> QuerySet[Pass]:
        passes = Pass.objects.filter(booked=True, satellite__in=visible_satellites(self.request.user))
        passes = passes.select_related("satellite", "station")
        return passes if self.request.query_params.get("start") else passes.filter(los__gte=timezone.now())

    @extend_schema(
        parameters=[ContactFormat],
        responses={
            200: PassSerializer(many=True),
            **{(200, kind): OpenApiTypes.BINARY for kind in ("text/csv", "text/calendar")},
        },
    )
    def get(self, request: Request) -> HttpResponseBase:  # type: ignore[override]
        """The booked passes of all satellites, also as iCalendar or CSV."""
        form = checked(ContactFormat, request.query_params)["format"]
        if form == "json":
            return self.list(request)
        passes = list(self.filter_queryset(self.get_queryset())[: MAX_EXPORTED + 1])
        if len(passes) > MAX_EXPORTED:
            raise serializers.ValidationError(
                f"There are over {MAX_EXPORTED:,} contacts; shorten the window."
            )
        if form == "csv":
            return download(
                request, iter([scheduling.to_csv(appointments(passes)).encode()]), "text/csv", "contacts.csv"
            )
        calendar = scheduling.to_icalendar(appointments(passes), stamp_s=timezone.now().timestamp())
        return download(request, iter([calendar]), "text/calendar", "contacts.ics")


class ListingSerializer(StrictSerializer):
    station = serializers.SlugRelatedField(slug_field="slug", queryset=Station.objects.filter(enabled=True))
    listing = TextOrFile(MAX_LISTING_CHARS, "latin-1")
    day_first = serializers.BooleanField(default=True, help_text="False for dates as mm/dd/yy.")


class ImportedListingSerializer(serializers.Serializer[Any]):
    booked = PassSerializer(many=True)
    problems = serializers.ListField(child=serializers.CharField())


class ListingImport(SatelliteView):
    write_role = Role.OPERATOR

    @extend_schema(request=ListingSerializer, responses={201: ImportedListingSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Book, by hand, the passes of a Nova for Windows listing."""
        form = checked(ListingSerializer, request.data)
        listing = scheduling.parse_nova(form["listing"], day_first=form["day_first"])
        imported = import_listing(
            self.satellite, form["station"], listing, self.author.username, timezone.now()
        )
        return Response(ImportedListingSerializer(imported).data, status.HTTP_201_CREATED)
