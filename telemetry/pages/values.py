"""The latest values by subsystem, a bounded number at a time."""

from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from django.core.paginator import Paginator
from django.utils import timezone

from missions.display import decimals_of, value_text
from missions.pages import Context, SatellitePage
from satcom.definition import Kind, Mission, Variable
from satcom.times import to_datetime
from telemetry.models import Series
from telemetry.overview import last_numbers
from telemetry.privacy import visible_variables
from telemetry.queries import describe_latest

PER_PAGE = 150
_TREND_SAMPLES = 30
_MAX_SEARCH = 200
_MISSED_PERIODS = 3
_LEAST_FRESH_S = 60.0
_FRESH_WITHOUT_PERIOD_S = 300.0


@dataclass(frozen=True)
class Row:
    variable: Variable
    decimals: int | None
    fresh_s: float
    text: str = "—"
    status: str = ""
    time: datetime | None = None
    old: bool = False
    trend: str = ""

    @property
    def label(self) -> str:
        return self.variable.name.replace("_", " ")


def _row(variable: Variable, series: Series | None, trends: dict[int, list[float]], now: datetime) -> Row:
    period_s, decimals = variable.period_s, decimals_of(variable)
    fresh_s = variable.stale_after_s or (
        max(_LEAST_FRESH_S, _MISSED_PERIODS * period_s) if period_s else _FRESH_WITHOUT_PERIOD_S
    )
    if series is None or series.latest_time_us is None:
        return Row(variable, decimals, fresh_s)
    latest, time = describe_latest(series, variable, now), to_datetime(series.latest_time_us / 1e6)
    text, old = value_text(latest["value"], decimals), (now - time).total_seconds() > fresh_s
    trend = "" if variable.kind is Kind.TIME else " ".join(f"{one:.9g}" for one in trends.get(series.pk, ()))
    return Row(variable, decimals, fresh_s, text, latest["status"], time, old, trend)


def _matches(mission: Mission, variable: Variable, words: list[str]) -> bool:
    text = f"{variable.full_name} {variable.description} {mission.subsystems[variable.subsystem].title}"
    return all(word in text.casefold() for word in words)


def latest_by_subsystem(page: SatellitePage) -> Context:
    mission, query, now = page.mission, page.request.GET, timezone.now()
    search = query.get("q", "").strip()[:_MAX_SEARCH]
    variables = list(visible_variables(mission, page.role).values())
    if words := search.casefold().split():
        variables = [variable for variable in variables if _matches(mission, variable, words)]
    shown = Paginator(variables, PER_PAGE).get_page(query.get("page"))
    found = page.satellite.series.filter(variable__in=[variable.full_name for variable in shown])
    series = {one.variable: one for one in found}
    trends = last_numbers(series.values(), _TREND_SAMPLES)
    groups = [
        (mission.subsystems[name], [_row(one, series.get(one.full_name), trends, now) for one in members])
        for name, members in groupby(shown, lambda variable: variable.subsystem)
    ]
    return {"subsystems": groups, "values_page": shown, "search": search}


class ValuesPart(SatellitePage):
    template_name = "telemetry/_values.html"

    def content(self) -> Context:
        return latest_by_subsystem(self)
