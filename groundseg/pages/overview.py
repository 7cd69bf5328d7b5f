"""A satellite at a glance."""

from commands.pages.form import command_form, recent_commands
from missions.models import Role
from missions.pages import Context, SatellitePage, recent_events
from missions.roles import reaches
from passes.pages import next_passes
from telemetry.pages.chart import chart
from telemetry.pages.values import latest_by_subsystem


class Overview(SatellitePage):
    template_name = "overview.html"

    def content(self) -> Context:
        context = chart(self) | latest_by_subsystem(self) | next_passes(self) | recent_events(self)
        if reaches(self.role, Role.GUEST):
            context |= recent_commands(self)
        if reaches(self.role, Role.OPERATOR):
            context |= command_form(self)
        return context | {"mission": self.mission, "transmitters": self.mission.transmitters.values()}
