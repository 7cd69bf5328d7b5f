"""One pass from every side, and the pass that is under way."""

import json
from datetime import timedelta
from functools import cached_property

from django.shortcuts import get_object_or_404
from django.utils import timezone

from commands.pages.form import recent_commands
from commands.reports import pass_report
from missions.models import Role
from missions.pages import Context, SatellitePage
from missions.pages.events import recent_events
from missions.pages.paging import newest
from missions.roles import reaches
from passes import curves
from passes.models import Pass
from passes.pages.booking import Book, Release
from passes.pages.calculator import term_table
from passes.pages.figures import margin_figure, sky_figure, timeline
from passes.pages.listing import contact_passes, status
from satcom.errors import InputError
from telemetry.pages.frames import frames_of

_SKIES, _FRAMES = 4, 12


def _curves(page: SatellitePage, flown: Pass) -> tuple[list[curves.Row], list[curves.Row]]:
    """The track and, for the crew, the budgets. A pass from a listing, or of a decayed orbit, has neither."""
    try:
        return curves.sky_track(flown), curves.pass_budgets(flown) if page.role else []
    except InputError:
        return [], []


def _sky(page: SatellitePage, flown: Pass, track: list[curves.Row], budgets: list[curves.Row]) -> Context:
    """For passes/_sky.html. The browser follows the satellite along the track."""
    radio = next(iter(page.mission.transmitters.values()), None)
    margins = budgets[0]["cases"][0]["margins"] if budgets and budgets[0]["cases"] else []
    motion = {
        "station": flown.station.slug,
        "downlink_hz": radio and radio.downlink_hz,
        "track": track,
        "margins": margins,
    }
    return {
        "pass": flown,
        "figure": sky_figure(flown, track),
        "motion": json.dumps(motion),
        "margins": bool(margins),
    }


def _budget(link: curves.Row) -> Context:
    if not link["cases"]:
        return link
    return link | {
        "figure": margin_figure(link["cases"]),
        "terms": term_table([one["at_peak"] for one in link["cases"]]),
    }


class PassPage(SatellitePage):
    template_name = "passes/pass.html"
    tasks = (Book, Release)

    @cached_property
    def chosen(self) -> Pass:
        return get_object_or_404(self.satellite.passes.select_related("station"), pk=self.kwargs["pk"])

    def content(self) -> Context:
        flown, now = self.chosen, timezone.now()
        track, budgets = _curves(self, flown)
        radios = [
            {"radio": one, **curves.radio_figures(flown.details, one.downlink_hz)}
            for one in (self.mission.transmitters.values() if flown.details else ())
        ]
        context = {"pass": flown, "now": now, "sky": _sky(self, flown, track, budgets), "radios": radios}
        if not self.role:
            return context
        recordings = self.satellite.recordings.filter(
            station=flown.station, start__lt=flown.los, end__gt=flown.aos
        )
        return context | {
            "budgets": list(map(_budget, budgets)),
            "report": pass_report(flown) if flown.aos <= now else None,
            "recordings": recordings.select_related("station").order_by("pk"),
        }


class SkiesPart(SatellitePage):
    template_name = "passes/_skies.html"

    def content(self) -> Context:
        now = timezone.now()
        passes = contact_passes(self.satellite, now)
        start, end = (
            min((one.aos for one in passes), default=now),
            max((one.los for one in passes), default=now),
        )
        margin = (end - start) / 20 + timedelta(seconds=1)
        return status(self.satellite) | {
            "skies": [_sky(self, one, *_curves(self, one)) for one in passes[:_SKIES]],
            "timeline": timeline(passes, start - margin, end + margin, now),
            "changes_at": min((one.aos if now < one.aos else one.los for one in passes), default=None),
        }


class ArrivingPart(SatellitePage):
    template_name = "telemetry/_frames.html"

    def content(self) -> Context:
        frames = newest(frames_of(self).filter(uplink=False), self.request, _FRAMES, "time")
        return {"frames": frames | {"older": None}}


class LivePage(SkiesPart, ArrivingPart):
    template_name = "live.html"

    def content(self) -> Context:
        context = SkiesPart.content(self) | ArrivingPart.content(self) | recent_events(self)
        return context | (recent_commands(self) if reaches(self.role, Role.GUEST) else {})
