"""What a chart shows, from the page's address. The browser gets the samples from the API."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from urllib.parse import urlencode

from django.utils import timezone

from missions.definitions import Versions
from missions.display import decimals_of
from missions.pages import Context, SatellitePage
from satcom.definition import Kind, Variable
from satcom.errors import InputError
from satcom.times import format_time, parse_time
from telemetry.dashboards import MAX_CHARTED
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


@dataclass(frozen=True)
class View:
    """A span up to now or, once zoomed, a fixed one."""

    span: str = _FIRST_SPAN
    fixed_s: tuple[float, float] | None = None
    problem: str = ""

    @classmethod
    def asked(cls, page: SatellitePage) -> "View":
        query = page.request.GET
        if (span := query.get("span") or _FIRST_SPAN) not in SPANS:
            return cls(problem=f"the span must be one of {', '.join(SPANS)}")
        if not (query.get("start") or query.get("end")):
            return cls(span)
        try:
            start_s, end_s = (parse_time(query.get(name, "")) for name in ("start", "end"))
        except InputError as error:
            return cls(span, problem=f"a zoomed chart needs a start and an end: {error}")
        return (
            cls(span, (start_s, end_s))
            if start_s < end_s
            else cls(span, problem="the end is before the start")
        )

    @property
    def choices(self) -> list[tuple[str, str]]:
        return [(key, label) for key, (label, _) in SPANS.items()]


def plottable(variable: Variable) -> bool:
    return variable.count is None and variable.kind not in (Kind.STRING, Kind.BYTES)


def _most_telling(variables: Iterable[Variable], heard: dict[str, int | None]) -> Variable | None:
    """The team shows what it cares about by giving it limits and sampling it often."""
    return min(
        variables,
        key=lambda one: (
            not plottable(one),
            one.full_name not in heard,
            not one.unit,
            one.limits is None,
            one.period_s or math.inf,
        ),
        default=None,
    )


def _line(variable: Variable, last_us: int | None) -> Context:
    limits = variable.limits
    return {
        "variable": variable.full_name,
        "unit": variable.unit,
        "decimals": decimals_of(variable),
        "last_s": None if last_us is None else last_us / 1e6,
        "period_s": variable.period_s,
        "states": {0: "no", 1: "yes"} if variable.kind is Kind.BOOL else dict(variable.enum) or None,
        "is_time": variable.kind is Kind.TIME,
        "limits": {"warning": limits.warning, "critical": limits.critical} if limits else {},
    }


class Charts:
    """Makes the context of telemetry/_chart.html, for any number of charts with the same few queries."""

    def __init__(self, page: SatellitePage) -> None:
        self.view = View.asked(page)
        self.heard: dict[str, int | None] = dict(
            page.satellite.series.values_list("variable", "latest_time_us")
        )
        self._api, self._has_orbit = (
            f"/api/v1/satellites/{page.satellite.slug}/",
            page.satellite.elements.exists(),
        )

    def of(self, variables: Sequence[Variable]) -> Context:
        view, drawn = self.view, [one for one in variables if plottable(one)]
        length = SPANS[view.span][1]
        export = {"variable": ",".join(one.full_name for one in variables), "format": "csv"}
        # The chart keeps this link to the span that it shows; without a chart, everything is exported.
        if drawn and view.fixed_s:
            export["start"], export["end"] = map(format_time, view.fixed_s)
        elif drawn and length:
            export["start"] = (timezone.now() - length).isoformat()
        settings = {
            "api": self._api,
            "has_orbit": self._has_orbit,
            "span_s": length and length.total_seconds(),
            "fixed_s": view.fixed_s,
            "lines": [_line(one, self.heard.get(one.full_name)) for one in drawn],
        }
        return {
            "variables": variables,
            "drawn": drawn,
            "csv_url": f"{self._api}samples/?{urlencode(export)}",
            "settings": json.dumps(settings) if drawn else "",
        }


def asked_variables(page: SatellitePage) -> list[Variable]:
    """`variable` in the address, then those that `with` lists."""
    query = page.request.GET
    names = [name.strip()[:300] for name in f"{query.get('variable', '')},{query.get('with', '')}".split(",")]
    if len(names := list(dict.fromkeys(filter(None, names)))) > MAX_CHARTED:
        raise InputError(f"a chart takes up to {MAX_CHARTED} variables")
    versions = Versions(page.satellite)
    return [find_variable(versions, page.mission, page.role, name) for name in names]


def chart(page: SatellitePage) -> Context:
    charts, variables = Charts(page), visible_variables(page.mission, page.role)
    problem = charts.view.problem
    try:
        chosen = asked_variables(page) or list(
            filter(None, [_most_telling(variables.values(), charts.heard)])
        )
    except InputError as error:
        chosen, problem = [], str(error)
    choices = list(variables.values())[:_MAX_CHOICES]
    choices += [one for one in chosen[:1] if one not in choices]
    shown = {"choices": choices, "unlisted": len(variables) - len(choices), "problem": problem}
    return {"chart": charts.of(chosen) | shown, "chart_view": charts.view}


class ChartPart(SatellitePage):
    template_name = "telemetry/_chart.html"

    def content(self) -> Context:
        return chart(self)
