"""When the satellite passes over a visitor."""

from datetime import timedelta

from django import forms
from django.utils import timezone

from missions.pages import Context, SatellitePage
from missions.pages.inputs import SiteInput, refusals_shown_on
from missions.throttle import caller, throttle
from passes import curves
from satcom.times import parse_time, to_datetime

_DAYS = 3


class PlaceForm(forms.Form):
    site = SiteInput("Where you are")


class WhenPage(SatellitePage):
    template_name = "passes/when.html"

    def content(self) -> Context:
        form = PlaceForm(self.request.GET if "site" in self.request.GET else None, label_suffix="")
        found, now = None, timezone.now()
        if form.is_valid():
            with refusals_shown_on(form, "There is no prediction"):
                throttle("prediction", caller(self.request), curves.PREDICTIONS_A_MINUTE)
                elements = curves.elements_for(self.satellite, end := now + timedelta(days=_DAYS))
                found = [
                    row | {edge: to_datetime(parse_time(row[edge])) for edge in ("aos", "los")}
                    for row in curves.passes_over(
                        elements, form.cleaned_data["site"], now.timestamp(), end.timestamp()
                    )
                ]
        return {"form": form, "found": found, "days": _DAYS}
