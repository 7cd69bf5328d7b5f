"""Saves dashboards."""

from collections.abc import Sequence
from datetime import datetime

from django.db import transaction

from missions.audit import audit
from missions.definitions import Versions, lock
from missions.models import Role, Satellite
from missions.refusals import FieldError
from telemetry.models import Dashboard
from telemetry.privacy import find_variable

MAX_CHARTS = 24
MAX_CHARTED = 6


@transaction.atomic
def save_dashboard(
    satellite: Satellite, name: str, charts: Sequence[Sequence[str]], by: str, now: datetime
) -> Dashboard:
    """It replaces one of the same name."""
    if len(charts) > MAX_CHARTS or not all(1 <= len(chart) <= MAX_CHARTED for chart in charts):
        raise FieldError(
            "charts", f"a dashboard has up to {MAX_CHARTS} charts of 1 to {MAX_CHARTED} variables"
        )
    versions = Versions(satellite)
    for variable in (variable for chart in charts for variable in chart):
        find_variable(versions, versions.at(now.timestamp()), Role.OPERATOR, variable)
    lock(satellite)
    saved = satellite.dashboards.update_or_create(name=name, defaults={"charts": charts})[0]
    audit(by, satellite, "save dashboard", saved, now)
    return saved


def delete_dashboard(dashboard: Dashboard, by: str, now: datetime) -> None:
    audit(by, dashboard.satellite, "delete dashboard", dashboard, now, charts=dashboard.charts)
    dashboard.delete()
