"""The list of passes, and the status bar that counts down to the next."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.utils import timezone

from missions.models import Satellite
from missions.pages import Context, SatellitePage
from passes.models import Pass
from passes.pages.figures import timeline
from stations.models import Link, Station

_NEXT = 6
_PER_PAGE = 50
_TIMELINE, _MOST_DRAWN = timedelta(days=1), 2000
_LONGEST_CHAIN = 200


@dataclass(frozen=True)
class Edge:
    """The next AOS or LOS of the whole network."""

    name: str
    time: datetime
    station: Station


def _unended(satellite: Satellite, now: datetime) -> QuerySet[Pass]:
    return satellite.passes.filter(los__gt=now).select_related("station")


def contact_passes(satellite: Satellite, now: datetime) -> list[Pass]:
    """Booked passes that overlap are one contact. These are of the one under way, or else of the next."""
    chain: list[Pass] = []
    for one in _unended(satellite, now).filter(booked=True)[:_LONGEST_CHAIN]:
        if chain and one.aos > max(earlier.los for earlier in chain):
            break
        chain.append(one)
    return chain


def next_edge(satellite: Satellite, now: datetime) -> Edge | None:
    if not (passes := contact_passes(satellite, now)):
        return None
    first, last = passes[0], max(passes, key=lambda one: one.los)
    return Edge("AOS", first.aos, first.station) if now < first.aos else Edge("LOS", last.los, last.station)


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
        "passes_change_at": min(
            (edge for one in passes for edge in (one.aos, one.los) if edge > now), default=None
        ),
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
    past = False

    def get_template_names(self) -> list[str]:
        return ["passes/_schedule.html" if self.wants_part else "passes/passes.html"]

    def content(self) -> Context:
        now, passes = timezone.now(), self.satellite.passes.select_related("station")
        listed = (
            passes.filter(los__lte=now).order_by("-aos", "-pk")
            if self.past
            else _unended(self.satellite, now)
        )
        page = Paginator(listed, _PER_PAGE).get_page(self.request.GET.get("page"))
        start = now - _TIMELINE if self.past else now - _TIMELINE / 24
        drawn = passes.filter(los__gt=start, aos__lt=start + _TIMELINE)[:_MOST_DRAWN]
        return _listing(self.satellite, list(page), now) | {
            "passes_page": page,
            "detailed": True,
            "past": self.past,
            "timeline": timeline(drawn, start, start + _TIMELINE, now),
        }
