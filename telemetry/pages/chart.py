"""What a chart shows, and the page that is mostly a chart. The browser gets the samples from the API."""

import json
import math
from collections.abc import Iterable
from datetime import timedelta
from urllib.parse import urlencode

from django.utils import timezone

from missions.definitions import Versions
from missions.display import decimals_of
from missions.pages import Context, SatellitePage
from satcom.definition import Kind, Variable
from satcom.errors import InputError
from telemetry.pages.values import latest_by_subsystem
from telemetry.privacy import find_variable, visible_variables

SPANS: dict[str, tuple[str, timedelta | None]] = {
    "10m": ("10 min", timedelta(minutes=10)),
    "1h": ("1 h", timedelta(hours=1)),
    "6h": ("6 h", timedelta(hours=6)),
    "1d": ("1 day", timedelta(days=1)),
    "7d": ("7 days", timedelta(days=7)),
    "all": ("All", None),
}
_FIRST_SPAN = "1d"
_MAX_CHOICES = 300


def _plottable(variable: Variable) -> bool:
    return variable.count is None and variable.kind not in (Kind.STRING, Kind.BYTES)


def _most_telling(page: SatellitePage, variables: Iterable[Variable]) -> Variable | None:
    """The team shows what it cares about by giving it limits and sampling it often."""
    heard = set(page.satellite.series.values_list("variable", flat=True))
    return min(
        variables,
        key=lambda one: (
            not _plottable(one),
            one.full_name not in heard,
            not one.unit,
            one.limits is None,
            one.period_s or math.inf,
        ),
        default=None,
    )


def _settings(page: SatellitePage, variable: Variable, span: timedelta | None) -> Context:
    limits = variable.limits
    series = page.satellite.series.filter(variable=variable.full_name)
    last_us = series.values_list("latest_time_us", flat=True).first()
    return {
        "url": f"/api/v1/satellites/{page.satellite.slug}/samples/",
        "variable": variable.full_name,
        "unit": variable.unit,
        "decimals": decimals_of(variable),
        "span_s": span and span.total_seconds(),
        "last_s": None if last_us is None else last_us / 1e6,
        "period_s": variable.period_s,
        "states": {0: "no", 1: "yes"} if variable.kind is Kind.BOOL else dict(variable.enum) or None,
        "is_time": variable.kind is Kind.TIME,
        "limits": {"warning": limits.warning, "critical": limits.critical} if limits else {},
    }


def chart(page: SatellitePage) -> Context:
    """The chart that `variable` and `span` in the address ask for."""
    query, variables = page.request.GET, visible_variables(page.mission, page.role)
    span, name, problem = query.get("span") or _FIRST_SPAN, query.get("variable", "").strip(), ""
    if span not in SPANS:
        span, problem = _FIRST_SPAN, f"the span must be one of {', '.join(SPANS)}"
    try:
        variable = (
            find_variable(Versions(page.satellite), page.mission, page.role, name[:300])
            if name
            else _most_telling(page, variables.values())
        )
    except InputError as error:
        variable, problem = None, str(error)
    choices = list(variables.values())[:_MAX_CHOICES]
    if variable and variable not in choices:
        choices.append(variable)
    shown: Context = {
        "variable": variable,
        "choices": choices,
        "unlisted": len(variables) - len(choices),
        "span": span,
        "spans": [(key, label) for key, (label, _) in SPANS.items()],
        "problem": problem,
    }
    if variable:
        length = SPANS[span][1]
        settings = _settings(page, variable, length)
        export = {"variable": variable.full_name, "format": "csv"}
        # The chart keeps this link to the span that it shows; a variable without one exports everything.
        if length and _plottable(variable):
            export["start"] = (timezone.now() - length).isoformat()
        shown["csv_url"] = f"{settings['url']}?{urlencode(export)}"
        shown["settings"] = json.dumps(settings) if _plottable(variable) else ""
    return {"chart": shown}


class ChartPart(SatellitePage):
    template_name = "telemetry/_chart.html"

    def content(self) -> Context:
        return chart(self)


class TelemetryPage(SatellitePage):
    template_name = "telemetry/telemetry.html"

    def content(self) -> Context:
        return chart(self) | latest_by_subsystem(self)
