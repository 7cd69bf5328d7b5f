"""What the satellite holds: diagnostics, error logs, stored data and files."""

from datetime import datetime
from typing import Any

from django import forms
from django.db.models import QuerySet

from commands.models import Command, CommandKind
from missions.models import Role
from missions.pages import Context, Outcome, SatellitePage, Task
from missions.pages.inputs import time_input
from missions.pages.paging import newest
from telemetry.retrieval_requests import request_retrieval

_PER_PAGE = 20


class Retrieve(Task):
    key, title, button, refused = "retrieve", "Fetch stored data again", "Ask for it", "Nothing was asked for"
    about = "New samples are fetched at every contact by themselves."
    what = forms.CharField(label="Subsystem, set or variable", max_length=255)
    since = time_input("Since", help_text="Empty: all that it holds.")

    @classmethod
    def offered(cls, page: Any) -> bool:
        return super().offered(page) and page.mission.link.protocol == "incp"

    def perform(self, now: datetime) -> Outcome:
        form = self.cleaned_data
        made = request_retrieval(self.page.satellite, form["what"], form["since"], self.page.operator)
        return f"{made} will be fetched at the next contact."


class _Listing(SatellitePage):
    needed_role = Role.GUEST

    def listed(self, commands: QuerySet[Command]) -> Context:
        found = newest(commands.select_related("author", "transfer"), self.request, _PER_PAGE)
        return {"mission": self.mission, "listed": found}


class DiagnosticsPage(_Listing):
    template_name = "commands/diagnostics.html"
    tasks = (Retrieve,)

    def content(self) -> Context:
        satellite = self.satellite
        return self.listed(satellite.commands.filter(kind=CommandKind.DIAGNOSTIC)) | {
            "errors": satellite.logged_errors.order_by("-time")[:_PER_PAGE],
            "retrievals": satellite.retrievals.order_by("-pk")[:5],
            "clock": satellite.clock_readings.order_by("-time").first(),
        }


class FilesPage(_Listing):
    template_name = "commands/files.html"

    def content(self) -> Context:
        return self.listed(self.satellite.commands.filter(transfer__isnull=False)) | {
            "movers": [one for one in self.mission.commands.values() if one.file],
            "recordings": self.satellite.recordings.select_related("station").order_by("-start")[:_PER_PAGE],
        }
