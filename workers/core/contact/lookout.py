"""Reads what trusted stations hear, keeps the newest values, and fires rules on them."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter

from commands.models import Trigger
from commands.rules.firing import fire
from commands.rules.limit_watch import LimitWatch
from commands.rules.matching import Matcher, Occurrence
from satcom.downlink import Decoded
from satcom.times import to_datetime
from workers.core.contact.line import Line

Sighting = tuple[float, Decoded]
"""A frame from a trusted station, not repaired, with the time that it was received."""


class Lookout:
    def __init__(self, line: Line) -> None:
        self._line = line
        self._limits = LimitWatch(line.knowledge)
        self._matchers: list[Matcher] = []

    def refresh(self) -> None:
        self._matchers = [
            Matcher(rule) for rule in self._line.satellite.rules.filter(enabled=True).order_by("pk")
        ]

    def take(self, sightings: Sequence[Sighting], now: float) -> None:
        knowledge = self._line.knowledge
        for received_s, found in sightings:
            for onboard_s, occurrence in self._learn(received_s, found):
                for matcher in self._matchers:
                    fired_for_s = matcher.rule.fired_for_s
                    # The same sample or error comes again in a repeated frame, or with its details.
                    repeat = (
                        fired_for_s is not None
                        and onboard_s <= fired_for_s <= now + self._line.clock_offset_s + 60
                    )
                    if not repeat and matcher.matches(occurrence, knowledge, now):
                        fire(
                            matcher.rule, matcher.explain(occurrence, knowledge), onboard_s, to_datetime(now)
                        )

    def _learn(self, received_s: float, found: Decoded) -> Iterator[tuple[float, Occurrence]]:
        line = self._line

        def utc(onboard_s: float) -> float:
            return min(received_s, onboard_s - line.clock_offset_s)

        if not self._matchers:
            learn, offset_s = line.knowledge.learn, line.clock_offset_s
            for variable, _, value, stamp_s in found.readings:
                learn(
                    variable.full_name, value, min(received_s, stamp_s - offset_s) if stamp_s else received_s
                )
            return
        moments = sorted(
            ((reading.time_s or received_s + line.clock_offset_s, reading) for reading in found.readings),
            key=itemgetter(0),
        )
        for onboard_s, group in groupby(moments, key=itemgetter(0)):
            time_s = utc(onboard_s)
            # All of one moment is learnt before any rule looks, or it would mix new values with old.
            fresh = [
                one for _, one in group if line.knowledge.learn(one.variable.full_name, one.value, time_s)
            ]
            for reading in fresh:
                yield onboard_s, Occurrence(Trigger.TELEMETRY, time_s, {}, reading.variable.full_name)
                for alarm in self._limits.see(reading.variable, reading.value, time_s):
                    yield onboard_s, alarm
        for error in found.errors:
            yield (
                error.time_s,
                Occurrence(
                    Trigger.ERROR, utc(error.time_s), {"error": error.name, "severity": error.severity}
                ),
            )
