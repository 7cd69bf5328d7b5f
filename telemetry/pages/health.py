"""How the satellite is, in words that need no training."""

from django.utils import timezone

from missions.pages import Context, SatellitePage
from telemetry.privacy import visible_variables
from telemetry.queries import latest_values

_NAMED = 4


def health(page: SatellitePage) -> Context:
    """For telemetry/_health.html."""
    variables = visible_variables(page.mission, page.role)
    latest = latest_values(page.satellite, page.mission, page.role, timezone.now())
    judged: list[Context] = [
        row | {"of": variables[row["variable"]]} for row in latest if variables[row["variable"]].limits
    ]
    wrong = sorted(
        (row for row in judged if row["status"] in ("critical", "warning")), key=lambda row: row["status"]
    )
    heard = page.satellite.frames.filter(uplink=False, struck=False).order_by("-time")
    return {
        "health": {
            "heard_at": heard.values_list("time", flat=True).first(),
            "good": sum(row["status"] == "ok" for row in judged),
            "wrong": wrong[:_NAMED],
            "more": len(wrong[_NAMED:]),
        }
    }


class HealthPart(SatellitePage):
    template_name = "telemetry/_health.html"

    def content(self) -> Context:
        return health(self)
