"""The list of passes, and the status bar that counts down to the next."""

from dataclasses import dataclass
from datetime import datetime

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.utils import timezone

from missions.models import Satellite
from missions.pages import Context, SatellitePage
from passes.models import Pass
from stations.models import Link, Station

_NEXT = 6
_PER_PAGE = 50
_LONGEST_CHAIN = 200


@dataclass(frozen=True)
class Edge:
    """The next AOS or LOS of the whole network."""

    name: str
    time: datetime
    station: Station


def _unended(satellite: Satellite, now: datetime) -> QuerySet[Pass]:
    return satellite.passes.filter(los__gt=now).select_related("station")


def next_edge(satellite: Satellite, now: datetime) -> Edge | None:
    """Booked passes that overlap are one contact, which ends when the last station loses the satellite."""
    passes = list(_unended(satellite, now).filter(booked=True)[:_LONGEST_CHAIN])
    if not passes:
        return None
    last = passes[0]
    if now < last.aos:
        return Edge("AOS", last.aos, last.station)
    for one in passes:
        if one.aos <= last.los < one.los:
            last = one
    return Edge("LOS", last.los, last.station)


def status(satellite: Satellite) -> Context:
    now = timezone.now()
    link = Link.objects.select_related("station").get(satellite=satellite)
    shown = link.shown
    return {
        "now": now,
        "link": shown,
        "station": link.station if shown["station"] else None,
        "edge": next_edge(satellite, now),
    }


def _listing(satellite: Satellite, passes: list[Pass], now: datetime) -> Context:
    return {
        "passes": passes,
        "now": now,
        "passes_change_at": min((one.aos if now < one.aos else one.los for one in passes), default=None),
        "has_elements": bool(passes) or satellite.elements.exists(),
    }


def next_passes(page: SatellitePage) -> Context:
    now = timezone.now()
    return _listing(page.satellite, list(_unended(page.satellite, now)[:_NEXT]), now)


class StatusPart(SatellitePage):
    template_name = "passes/_status.html"

    def content(self) -> Context:
        return status(self.satellite)


class NextPassesPart(SatellitePage):
    template_name = "passes/_passes.html"

    def content(self) -> Context:
        return next_passes(self)


class PassesPage(SatellitePage):
    def get_template_names(self) -> list[str]:
        return ["passes/_passes.html" if self.wants_part else "passes/passes.html"]

    def content(self) -> Context:
        now = timezone.now()
        page = Paginator(_unended(self.satellite, now), _PER_PAGE).get_page(self.request.GET.get("page"))
        return _listing(self.satellite, list(page), now) | {"passes_page": page, "detailed": True}
