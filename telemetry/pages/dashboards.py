"""The page that is mostly a chart, and the dashboards that its charts are saved to."""

from datetime import datetime
from functools import cached_property

from django import forms
from django.shortcuts import get_object_or_404, redirect

from missions.pages import Context, Outcome, SatellitePage, Task
from missions.pages.tasks import RowTask
from telemetry.dashboards import delete_dashboard, save_dashboard
from telemetry.models import Dashboard
from telemetry.pages.chart import Charts, chart
from telemetry.pages.values import latest_by_subsystem
from telemetry.privacy import visible_variables


class Pin(Task):
    key = "pin"
    dashboard = forms.CharField(
        max_length=100, error_messages={"required": "Name the dashboard, old or new."}
    )

    def perform(self, now: datetime) -> Outcome:
        satellite, name = self.page.satellite, self.cleaned_data["dashboard"]
        charts = satellite.dashboards.filter(name=name).values_list("charts", flat=True).first() or []
        shown = [variable.full_name for variable in chart(self.page)["chart"]["variables"]]
        saved = save_dashboard(satellite, name, charts if shown in charts else [*charts, shown], self.by, now)
        return redirect("dashboards", satellite.slug, saved.pk)


class Unpin(RowTask):
    key = "unpin"
    variables = forms.CharField()

    def perform(self, now: datetime) -> Outcome:
        satellite = self.page.satellite
        board = get_object_or_404(satellite.dashboards, pk=self.cleaned_data["row"])
        if kept := [one for one in board.charts if ",".join(one) != self.cleaned_data["variables"]]:
            save_dashboard(satellite, board.name, kept, self.by, now)
            return "The chart is removed."
        delete_dashboard(board, self.by, now)
        return redirect("dashboards", satellite.slug)


class TelemetryPage(SatellitePage):
    template_name = "telemetry/telemetry.html"
    tasks = (Pin,)

    def content(self) -> Context:
        return chart(self) | latest_by_subsystem(self) | {"dashboards": self.satellite.dashboards.all()}


class DashboardsPage(SatellitePage):
    template_name = "telemetry/dashboards.html"
    tasks = (Unpin,)

    @cached_property
    def chosen(self) -> Dashboard | None:
        boards = self.satellite.dashboards
        return get_object_or_404(boards, pk=self.kwargs["pk"]) if "pk" in self.kwargs else boards.first()

    def content(self) -> Context:
        charts, visible = Charts(self), visible_variables(self.mission, self.role)
        known = [
            (",".join(names), [visible[name] for name in names if name in visible])
            for names in (self.chosen.charts if self.chosen else ())
        ]
        return {
            "dashboards": self.satellite.dashboards.all(),
            "chosen": self.chosen,
            "chart_view": charts.view,
            "charts": [charts.of(variables) | {"key": key} for key, variables in known if variables],
        }
