"""A satellite at a glance."""

from commands.pages.form import command_form, recent_commands
from missions.models import Role
from missions.pages import Context, SatellitePage
from missions.pages.events import recent_events
from missions.roles import reaches
from passes.pages.listing import next_passes
from stations.models import Station
from telemetry.pages.chart import chart
from telemetry.pages.frames import beacons
from telemetry.pages.health import health
from telemetry.pages.values import latest_by_subsystem


class Overview(SatellitePage):
    template_name = "overview.html"

    def content(self) -> Context:
        context = (
            chart(self)
            | latest_by_subsystem(self)
            | next_passes(self)
            | recent_events(self)
            | health(self)
            | beacons(self)
        )
        if reaches(self.role, Role.GUEST):
            context |= recent_commands(self)
        if reaches(self.role, Role.OPERATOR):
            context |= command_form(self)
        return context | {
            "stations": Station.objects.filter(enabled=True),
            "has_orbit": self.satellite.elements.exists(),
            "mission": self.mission,
            "transmitters": self.mission.transmitters.values(),
        }
