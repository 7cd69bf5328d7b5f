"""Fires rules on variables that have gone stale, which no frame announces."""

from collections.abc import Sequence
from datetime import datetime

from django.db import transaction

from commands.knowledge import Knowledge
from commands.models import Trigger
from commands.rules.firing import fire
from commands.rules.matching import Matcher, Occurrence
from missions.definitions import lock
from missions.models import Satellite
from missions.revision import touch
from telemetry.models import Alarm


def fire_on_silence(satellite: Satellite, alarms: Sequence[Alarm], now: datetime) -> None:
    for alarm in alarms:
        subject = {"variable": alarm.variable, "severity": "stale", "value": None}
        occurrence, knowledge = Occurrence(Trigger.ALARM, now.timestamp(), subject), Knowledge()
        with transaction.atomic():
            lock(satellite)
            for matcher in map(Matcher, satellite.rules.filter(enabled=True, trigger=Trigger.ALARM)):
                if matcher.matches(occurrence, knowledge, now.timestamp()):
                    fire(
                        matcher.rule,
                        matcher.explain(occurrence, knowledge),
                        matcher.rule.fired_for_s or 0,
                        now,
                    )
                    touch()
