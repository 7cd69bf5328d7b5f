"""What passes are planned from: element sets, the strategy and listings."""

from datetime import datetime
from typing import Any

from django import forms
from django.contrib import messages
from django.shortcuts import get_object_or_404
from django.utils import timezone

from missions.models import Role
from missions.pages import Context, Outcome, SatellitePage, Task
from missions.pages.inputs import TextFileInput, TimeWidget, code_input
from missions.pages.tasks import RowTask
from missions.refusals import FieldError
from missions.roles import is_site_administrator
from passes.elements.history import MAX_ELEMENTS_CHARS, add_elements, own_sets, remove_elements
from passes.exchange import MAX_LISTING_CHARS, import_listing
from passes.models import ElementSource, Policy, Schedule, Service
from passes.prediction import state_of
from satcom.orbit import parse_elements, scheduling
from stations.models import Station

_SHOWN = 10


def _warn(task: Task, problems: list[Any]) -> None:
    for problem in problems[:_SHOWN]:
        messages.warning(task.page.request, str(problem))


class AddElements(Task):
    key, title, button, refused = "elements", "Add elements", "Add the elements", "Nothing was added"
    text = code_input("TLEs, or OMM in any form", 500_000, 4, required=False)
    file = TextFileInput("Or a file", MAX_ELEMENTS_CHARS, required=False)
    wanted = forms.CharField(
        label="Object",
        required=False,
        max_length=100,
        help_text="Its number or name, if not the satellite's own.",
    )

    def perform(self, now: datetime) -> Outcome:
        form, satellite = self.cleaned_data, self.page.satellite
        if bool(form["text"].strip()) == bool(form["file"]):
            raise FieldError("text", "either paste the elements or choose a file")
        loaded = parse_elements(form["file"] or form["text"])
        added = add_elements(satellite, own_sets(satellite, loaded.sets, form["wanted"]), "by hand", now)
        self.audit("add elements", f"{len(added)} sets", now)
        _warn(self, list(loaded.problems))
        return f"New element sets: {len(added)}."


class RemoveElements(RowTask):
    key = "remove"

    def perform(self, now: datetime) -> Outcome:
        row = get_object_or_404(self.page.satellite.elements, pk=self.cleaned_data["row"])
        self.audit("remove elements", row, now)
        remove_elements(row, now)
        return "The element set is removed."


class SetPolicy(Task, forms.ModelForm[Policy]):
    key, title, button = "policy", "Strategy", "Save the strategy"

    class Meta:
        model = Policy
        fields = ["strategy", "priority", "interval_s", "volume_bytes", "since", "listen_when_idle"]
        labels = {"since": "Since (UTC)", "volume_bytes": "Volume in bytes"}
        widgets = {"since": TimeWidget}

    def options(self) -> dict[str, Any]:
        satellite = self.page.satellite
        return {"instance": Policy.objects.filter(satellite=satellite).first() or Policy(satellite=satellite)}

    def perform(self, now: datetime) -> Outcome:
        self.audit("set policy", self.save(), now, **self.cleaned_data)
        return "The strategy is saved. The scheduler runs again in a moment."


class SetSource(Task, forms.ModelForm[ElementSource]):
    key, title, needed_role = "source", "Refresh the elements", Role.ADMINISTRATOR
    button, other_button = "Save the source", "Stop refreshing"

    class Meta:
        model = ElementSource
        fields = ["service", "url", "interval_h"]

    def options(self) -> dict[str, Any]:
        kept = ElementSource.objects.filter(satellite=self.page.satellite).first()
        return {"instance": kept or ElementSource(satellite=self.page.satellite, service=Service.CELESTRAK)}

    def perform(self, now: datetime) -> Outcome:
        if self.chose_other:
            ElementSource.objects.filter(satellite=self.page.satellite).delete()
            self.audit("remove element source", self.page.satellite, now)
            return "The elements are no longer refreshed."
        if self.instance.service == Service.URL and not is_site_administrator(self.page.request.user):
            raise FieldError("service", "only a site administrator may have the server fetch a URL")
        self.instance.checked_at, self.instance.failure = None, ""
        self.audit("set element source", self.save(), now)
        return "The source is saved."


class ImportListing(Task):
    key, title, button, refused = (
        "listing",
        "Nova for Windows listing",
        "Book its passes",
        "Nothing was booked",
    )
    station = forms.ModelChoiceField(Station.objects.filter(enabled=True), empty_label=None)
    listing = TextFileInput("Listing", MAX_LISTING_CHARS, "latin-1")
    month_first = forms.BooleanField(label="Its dates are mm/dd/yy", required=False)

    def perform(self, now: datetime) -> Outcome:
        form = self.cleaned_data
        listing = scheduling.parse_nova(form["listing"], day_first=not form["month_first"])
        imported = import_listing(self.page.satellite, form["station"], listing, self.by, now)
        _warn(self, imported.problems)
        return f"Passes booked: {len(imported.booked)}."


class PlanningPage(SatellitePage):
    needed_role = Role.GUEST
    template_name = "passes/planning.html"
    tasks = (AddElements, RemoveElements, SetPolicy, SetSource, ImportListing)

    def content(self) -> Context:
        sets, run = list(self.satellite.elements.all()[:_SHOWN]), Schedule.objects.first()
        return {
            "sets": sets,
            "state": sets and state_of(sets[0].element_set, timezone.now()),
            "source": ElementSource.objects.filter(satellite=self.satellite).first(),
            "policy": Policy.objects.filter(satellite=self.satellite).first() or Policy(),
            "run": run,
            "gap_percent": run and 100 * run.gap,
            "shortfall_bytes": run and run.shortfall_bytes.get(str(self.satellite.pk)),
        }
