"""One command, the history of all, and the report of each pass."""

from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from commands.history import CommandFilter
from commands.models import UNSENT, Command, State
from commands.pages.forms import EditForm
from commands.reports import pass_report
from missions.models import Role
from missions.pages import Context, SatellitePage
from missions.pages.inputs import time_input
from missions.roles import reaches

_PER_PAGE = 40


class CommandPage(SatellitePage):
    needed_role = Role.GUEST
    template_name = "commands/command.html"

    @cached_property
    def command(self) -> Command:
        return get_object_or_404(self.satellite.commands, pk=self.kwargs["pk"])

    def content(self) -> Context:
        return {"command": self.command, "mission": self.mission, "form": self._form()}

    def post(self, request: HttpRequest, *_: Any, **__: Any) -> HttpResponse:
        if not reaches(self.role, Role.OPERATOR):
            return self.refuse(Role.OPERATOR)
        form = self._form(request.POST)
        if form and not form.save(self.operator, timezone.now()):
            return self.render_to_response(self.get_context_data(form=form))
        if form is None:
            messages.error(request, f"Nothing was changed: {self.command} can no longer be edited.")
        return redirect("queue", self.satellite.slug)

    def _form(self, *given: object) -> EditForm | None:
        command, mission = self.command, self.mission
        entry = mission.commands.get(command.name) or mission.diagnostics.get(command.name)
        editable = command.state in UNSENT and command.batch_id is None and reaches(self.role, Role.OPERATOR)
        return EditForm(command, mission, entry, *given) if entry and editable else None


class CommandPart(CommandPage):
    http_method_names = ["get"]
    template_name = "commands/_detail.html"


class HistoryForm(forms.Form):
    """The look of the filter. `CommandFilter` reads the same names."""

    name = forms.ChoiceField(label="Command", required=False)
    state = forms.ChoiceField(label="Outcome", required=False, choices=[("", "Any"), *State.choices])
    author = forms.CharField(required=False)
    attachment = forms.ChoiceField(
        required=False, choices=[("", "Any"), ("true", "With a file"), ("false", "Without")]
    )
    start = time_input("From")
    end = time_input("To")


class HistoryPage(SatellitePage):
    needed_role = Role.GUEST
    template_name = "commands/history.html"

    def content(self) -> Context:
        form = HistoryForm(self.request.GET, label_suffix="")
        names = self.satellite.commands.order_by("name").values_list("name", flat=True).distinct()
        choices = [("", "Any"), *((name, name) for name in names)]
        form.fields["name"] = forms.ChoiceField(label="Command", required=False, choices=choices)
        asked = self.request.GET.copy()
        asked.setlist("state", [state for state in asked.getlist("state") if state])
        commands = self.satellite.commands.select_related("author", "transfer").order_by("-pk")
        found = CommandFilter(asked, commands).qs if form.is_valid() else commands.none()
        page = Paginator(found, _PER_PAGE).get_page(self.request.GET.get("page"))
        return {"form": form, "page": page, "mission": self.mission}


class ReportsPage(SatellitePage):
    needed_role = Role.GUEST
    template_name = "commands/reports.html"

    def content(self) -> Context:
        flown = self.satellite.passes.filter(booked=True, aos__lte=timezone.now()).select_related("station")
        page = Paginator(flown.order_by("-aos", "-pk"), _PER_PAGE).get_page(self.request.GET.get("page"))
        chosen = (
            get_object_or_404(self.satellite.passes, pk=self.kwargs["pk"]) if "pk" in self.kwargs else None
        )
        chosen = chosen or next(iter(page), None)
        return {"page": page, "chosen": chosen, "report": chosen and pass_report(chosen)}
