"""The stations, and each one's health."""

from datetime import datetime
from functools import cached_property

from django import forms
from django.contrib import messages
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from missions.models import Event, Role
from missions.pages import Context, Outcome, Page, Task
from missions.pages.inputs import SiteInput, TimeWidget
from missions.pages.paging import newest
from missions.pages.tasks import RowTask
from stations.credentials import config_download, revoke_credential
from stations.models import Maintenance, Station
from stations.restarting import restart_station

_EVENTS = 20


class AddStation(Task, forms.ModelForm[Station]):
    key, title, button, needed_role = "station", "Add a station", "Add the station", Role.ADMINISTRATOR
    place = SiteInput("Site")
    field_order = ["name", "slug", "place"]

    class Meta:
        model = Station
        fields = ["name", "slug", "callsign", "profile"]
        help_texts = {
            "slug": "Its name in addresses, such as lisbon.",
            "profile": "A telemetry station only fetches data. Commands need a trusted or a main one.",
        }

    def add(self, now: datetime) -> Station:
        for name in ("latitude_deg", "longitude_deg", "altitude_m"):
            setattr(self.instance, name, getattr(self.cleaned_data["place"], name))
        self.audit("add station", self.instance.slug, now)
        return self.save()

    def perform(self, now: datetime) -> Outcome:
        messages.success(
            self.page.request, f"{self.add(now)} is added. Download its configuration file next."
        )
        return redirect("station", self.instance.slug)


class Configure(Task):
    key, title, needed_role = "config", "Configuration file", Role.ADMINISTRATOR
    about = "Its new password ends the old one, and is not shown again. On the station, run: groundseg station FILE"
    button, other_button = "Download the file", "Revoke its password"

    def perform(self, now: datetime) -> Outcome:
        if self.chose_other:
            revoke_credential(self.page.station, self.by)
            return "The station can no longer connect. A new file lets it in again."
        return config_download(self.page.request, self.page.station)


class Restart(Task):
    key = "restart"

    def perform(self, now: datetime) -> Outcome:
        restart_station(self.page.station, self.by, now)
        return "The station is told to drop its link and reopen its devices."


class AddMaintenance(Task, forms.ModelForm[Maintenance]):
    key, title, button = "maintenance", "Plan maintenance", "Add the window"
    about = "The scheduler leaves the station alone meanwhile."

    class Meta:
        model = Maintenance
        fields = ["start", "end", "reason"]
        labels = {"start": "From (UTC)", "end": "To (UTC)"}
        widgets = {"start": TimeWidget, "end": TimeWidget}

    def perform(self, now: datetime) -> Outcome:
        self.instance.station = self.page.station
        self.audit("add maintenance window", self.save(), now)
        return "The window is added."


class RemoveMaintenance(RowTask):
    key = "remove"

    def perform(self, now: datetime) -> Outcome:
        window = get_object_or_404(self.page.station.maintenance, pk=self.cleaned_data["row"])
        self.audit("remove maintenance window", window, now)
        window.delete()
        return "The window is removed."


class StationsPage(Page):
    template_name = "stations/stations.html"
    tasks = (AddStation,)

    def content(self) -> Context:
        return {"stations": Station.objects.prefetch_related("troubles")}


class StationPage(Page):
    template_name = "stations/station.html"
    tasks = (Configure, Restart, AddMaintenance, RemoveMaintenance)

    @cached_property
    def station(self) -> Station:
        return get_object_or_404(Station, slug=self.kwargs["slug"])

    def content(self) -> Context:
        events = Event.objects.filter(satellite=None, station=self.station.slug)
        return {
            "station": self.station,
            "windows": self.station.maintenance.filter(end__gt=timezone.now()),
            "events": newest(events, self.request, _EVENTS, "time"),
        }
