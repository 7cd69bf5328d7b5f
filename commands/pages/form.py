"""The command form and the list of recent commands."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from commands.models import Queue, State
from commands.pages.forms import NewCommandForm
from commands.terms import look_up
from missions.models import Role
from missions.pages import Context, SatellitePage
from satcom.errors import InputError

_RECENT = 12


def command_form(page: SatellitePage, name: str = "", *, bound: bool = False) -> Context:
    """For commands/_form_panel.html. With no name, the first command that is not hazardous."""
    mission = page.mission
    groups = [
        (subsystem, [*subsystem.commands.values(), *subsystem.diagnostics.values()])
        for subsystem in mission.subsystems.values()
        if subsystem.commands or subsystem.diagnostics
    ]
    context: Context = {"command_groups": groups}
    if not name and not bound:
        harmless = (name for name, command in mission.commands.items() if not command.hazardous)
        name = next(harmless, "") or next(iter(mission.diagnostics or mission.commands), "")
    try:
        if name or bound:
            given = (page.request.POST, page.request.FILES) if bound else ()
            context["form"] = NewCommandForm(page.satellite, mission, look_up(mission, name[:300]), *given)
    except InputError as error:
        context["command_problem"] = str(error)
    return context


def recent_commands(page: SatellitePage) -> Context:
    """For commands/_recent_panel.html."""
    return {
        "commands": page.satellite.commands.select_related("author", "transfer").order_by("-pk")[:_RECENT],
        "queue_held": Queue.objects.filter(satellite=page.satellite, held=True).exists(),
        "mission": page.mission,
    }


class NewCommand(SatellitePage):
    """Gives htmx the form alone, and anyone else a page around it."""

    needed_role = Role.OPERATOR

    def get_template_names(self) -> list[str]:
        return ["commands/_form.html" if self.wants_part else "commands/new.html"]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._show(command_form(self, request.GET.get("name", "")))

    def post(self, request: HttpRequest, *_: Any, **__: Any) -> HttpResponse:
        context = command_form(self, request.POST.get("name", ""), bound=True)
        form: NewCommandForm | None = context.get("form")
        queued = form.queue(self.operator, timezone.now()) if form else None
        if form is None or queued is None:
            return self._show(context)
        command, new = queued
        receipt = f"Queued {command}." if new else f"{command} was already queued by this form."
        if new and command.state == State.AWAITING_APPROVAL:
            receipt += " It waits for another operator's approval."
        if self.wants_part:
            return self._show({"form": form.again(), "receipt": receipt})
        messages.success(request, receipt)
        return redirect(self.satellite)

    def _show(self, context: Context) -> HttpResponse:
        return self.render_to_response(self.get_context_data(**context))


class RecentCommandsPart(SatellitePage):
    needed_role = Role.GUEST
    template_name = "commands/_recent.html"

    def content(self) -> Context:
        return recent_commands(self)
