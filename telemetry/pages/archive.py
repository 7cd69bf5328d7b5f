"""Imports, reprocessing and sources: the upkeep of the archive."""

from datetime import datetime
from typing import Any

from django import forms
from django.shortcuts import get_object_or_404

from missions.models import Role
from missions.pages import Context, Outcome, SatellitePage, Task
from missions.pages.inputs import time_input
from missions.pages.tasks import RowTask
from missions.refusals import FieldError
from telemetry import jobs
from telemetry.imports.files import MAX_IMPORT_BYTES, job_options, request_job
from telemetry.imports.reading import FORMATS
from telemetry.models import JobKind, Source
from telemetry.reprocessing import request_reprocessing, set_struck

_SHOWN = 30
_UNSTATED = ("", "As the file shows")


class Import(Task):
    key, title, button, refused = "import", "Import", "Import the file", "Nothing was imported"
    about = (
        "KISS, SatNOGS CSV, lines of hex, CCSDS packets or a table of values. Importing twice adds nothing."
    )
    file = forms.FileField()
    format = forms.ChoiceField(choices=[(one, one) for one in FORMATS])
    start = time_input(
        "Start", help_text="For frames with no time of their own, which are put a second apart."
    )
    date_order = forms.ChoiceField(
        label="Dates",
        required=False,
        choices=[_UNSTATED, ("dmy", "Day first"), ("mdy", "Month first"), ("ymd", "Year first")],
    )
    decimal = forms.ChoiceField(
        label="Decimals", required=False, choices=[_UNSTATED, (".", "1.5"), (",", "1,5")]
    )

    def perform(self, now: datetime) -> Outcome:
        if (file := self.cleaned_data["file"]).size > MAX_IMPORT_BYTES:
            raise FieldError("file", f"it is larger than the limit of {MAX_IMPORT_BYTES:,} bytes")
        options = {"interval_s": 1} | job_options(self.cleaned_data)
        job = request_job(
            self.page.satellite, JobKind.IMPORT, file.name, file.chunks(), options, self.by, now
        )
        return f"{job} is queued."


class Reprocess(Task):
    key, title, button, needed_role = "reprocess", "Reprocess", "Rebuild the samples", Role.ADMINISTRATOR
    about = (
        "Every frame is read again by the definition. The old samples stay in use until the new are complete."
    )

    def perform(self, now: datetime) -> Outcome:
        return f"{request_reprocessing(self.page.satellite, self.by, now)} is queued."


class Cancel(RowTask):
    key = "cancel"

    def perform(self, now: datetime) -> Outcome:
        job = get_object_or_404(self.page.satellite.jobs, pk=self.cleaned_data["row"])
        jobs.cancel(job, self.by, now)
        return f"{job} is cancelled."


class Strike(Task):
    key, title, needed_role = "strike", "Strike out a source", Role.ADMINISTRATOR
    button, other_button = "Strike it out", "Restore it"
    about = "Its data goes from the samples. Its frames are kept, so this can be undone."
    source = forms.ModelChoiceField(Source.objects.none(), empty_label="Choose…")
    reason = forms.CharField(max_length=2000, required=False)
    start = time_input("Only from")
    end = time_input("Only until")

    def __init__(self, page: SatellitePage, *given: Any) -> None:
        super().__init__(page, *given)
        choice: Any = self.fields["source"]
        choice.queryset = page.satellite.sources.order_by("name")

    def perform(self, now: datetime) -> Outcome:
        form = dict(self.cleaned_data)
        source = form.pop("source")
        if not (self.chose_other or form["reason"]):
            raise FieldError("reason", "say why, for the audit trail")
        job = set_struck(source, not self.chose_other, self.by, now, **({} if self.chose_other else form))
        return f"{job} is queued, to rebuild the samples."


class JobsPart(SatellitePage):
    needed_role = Role.GUEST
    template_name = "telemetry/_jobs.html"

    def content(self) -> Context:
        return {"jobs": self.satellite.jobs.order_by("-pk")[:_SHOWN]}


class ArchivePage(JobsPart):
    template_name = "telemetry/archive.html"
    tasks = (Import, Reprocess, Cancel, Strike)

    def content(self) -> Context:
        return super().content() | {"sources": self.satellite.sources.order_by("-struck", "-frames")[:_SHOWN]}
