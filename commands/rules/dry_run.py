"""When a rule would have fired on the archive. Nothing is queued or stored."""

import heapq
from collections.abc import Iterator
from copy import copy
from datetime import datetime
from operator import itemgetter
from typing import Any

from commands.knowledge import Knowledge
from commands.models import Rule, Trigger
from commands.rules.limit_watch import LimitWatch
from commands.rules.matching import Matcher, Occurrence
from satcom.definition import Mission
from satcom.errors import InputError
from satcom.times import format_time, to_datetime
from telemetry.queries import each_sample

MAX_SAMPLES = 500_000
MAX_FIRINGS = 1000


def dry_run(rule: Rule, mission: Mission, start: datetime, end: datetime) -> list[dict[str, str]]:
    """It supposes that every sample came through a trusted station as it was taken."""
    rule = copy(rule)
    rule.fired_at = None
    matcher, knowledge, firings = Matcher(rule), Knowledge(), []
    for occurrence in _replay(matcher, mission, knowledge, start, end):
        if matcher.matches(occurrence, knowledge, occurrence.time_s):
            rule.fired_at = to_datetime(occurrence.time_s)
            firings.append(
                {"time": format_time(occurrence.time_s), "cause": matcher.explain(occurrence, knowledge)}
            )
            if len(firings) > MAX_FIRINGS:
                raise InputError(
                    f"it would have fired over {MAX_FIRINGS:,} times; shorten the span or lengthen the cool-down"
                )
    return firings


def _replay(
    matcher: Matcher, mission: Mission, knowledge: Knowledge, start: datetime, end: datetime
) -> Iterator[Occurrence]:
    rule, limits = matcher.rule, LimitWatch(knowledge)
    names = matcher.condition.names & mission.variables.keys()
    if rule.trigger == Trigger.ALARM:
        names |= {
            name for own, one in mission.variables.items() if one.limits for name in (own, *one.limits.names)
        }

    def samples(name: str) -> Iterator[tuple[float, str, Any]]:
        span = round(start.timestamp() * 1e6), round(end.timestamp() * 1e6)
        return (
            (time_us / 1e6, name, row["value"]) for time_us, row in each_sample(rule.satellite, name, *span)
        )

    logged = rule.satellite.logged_errors.filter(time__range=(start, end)).order_by("time")
    errors = (
        (one.time.timestamp(), "", {"error": one.name, "severity": one.severity}) for one in logged.iterator()
    )
    merged = heapq.merge(
        *map(samples, sorted(names)), errors if rule.trigger == Trigger.ERROR else (), key=itemgetter(0)
    )
    for count, (time_s, name, value) in enumerate(merged):
        if count >= MAX_SAMPLES:
            raise InputError(f"the span holds over {MAX_SAMPLES:,} samples; shorten it")
        if not name:
            yield Occurrence(Trigger.ERROR, time_s, value)
            continue
        knowledge.learn(name, value, time_s)
        yield Occurrence(Trigger.TELEMETRY, time_s, {}, name)
        yield from limits.see(mission.variables[name], value, time_s)
