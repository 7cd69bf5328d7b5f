"""Open and closed alarms, and what an operator does with one."""

import json
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Count, Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone

from missions.models import Role, Satellite, Severity
from missions.pages import Context, Outcome, SatellitePage, Task
from missions.pages.paging import newest
from telemetry.alarms import handling
from telemetry.models import Alarm

_PER_PAGE = 40


def _unclosed(satellite: Satellite, role: Role | None) -> QuerySet[Any]:
    alarms = handling.visible_alarms(satellite, role, timezone.now())
    return alarms.filter(Q(active=True) | Q(acknowledged_at=None))


def alarm_count(satellite: Satellite, role: Role | None) -> Context:
    """For the status bar."""
    alarms = _unclosed(satellite, role).filter(state__in=handling.OPEN)
    counts = alarms.aggregate(open=Count("pk"), critical=Count("pk", filter=Q(severity=Severity.CRITICAL)))
    return {"satellite": satellite, "alarm_count": counts}


class _OnAlarm(Task):
    comment = forms.CharField(required=False, max_length=2000)

    @classmethod
    def offered(cls, page: Any) -> bool:
        return super().offered(page) and page.chosen is not None


class Acknowledge(_OnAlarm):
    key, title, button = "acknowledge", "Acknowledge", "Acknowledge"

    @classmethod
    def offered(cls, page: Any) -> bool:
        return super().offered(page) and page.chosen.acknowledged_at is None

    def perform(self, now: datetime) -> Outcome:
        handling.acknowledge(self.page.chosen, self.cleaned_data["comment"], self.by, now)
        return "The alarm is acknowledged."


class Shelve(_OnAlarm):
    key, title, button = "shelve", "Shelve", "Shelve"
    about = "This variable's alarms are kept out of sight, and nobody is told of them."
    hours = forms.FloatField(label="For (hours)", initial=8, min_value=0.01, max_value=366 * 24)

    def perform(self, now: datetime) -> Outcome:
        until = now + timedelta(hours=self.cleaned_data["hours"])
        handling.shelve(self.page.chosen, until, self.cleaned_data["comment"], self.by, now)
        return "The variable's alarms are shelved."


class Unshelve(_OnAlarm):
    key = "unshelve"

    def perform(self, now: datetime) -> Outcome:
        handling.shelve(self.page.chosen, None, "", self.by, now)
        return "The variable is off the shelf."


class AlarmCountPart(SatellitePage):
    template_name = "telemetry/_alarm_count.html"

    def content(self) -> Context:
        return alarm_count(self.satellite, self.role)


class AlarmsPart(SatellitePage):
    template_name = "telemetry/_alarms.html"

    @property
    def alarms(self) -> QuerySet[Any]:
        return handling.visible_alarms(self.satellite, self.role, timezone.now())

    def content(self) -> Context:
        return {
            "unclosed": _unclosed(self.satellite, self.role).order_by("severity", "-pk")[: 5 * _PER_PAGE],
            "closed": newest(self.alarms.filter(state="closed"), self.request, _PER_PAGE),
        }


class AlarmsPage(AlarmsPart):
    template_name = "telemetry/alarms.html"
    tasks = (Acknowledge, Shelve, Unshelve)

    @cached_property
    def chosen(self) -> Alarm | None:
        return get_object_or_404(self.alarms, pk=self.kwargs["pk"]) if "pk" in self.kwargs else None

    def content(self) -> Context:
        if (alarm := self.chosen) is None:
            return super().content()
        margin = max((alarm.end - alarm.start) / 2, timedelta(minutes=30))
        return super().content() | {
            "chosen": alarm,
            "value": json.loads(alarm.value),
            "variable": self.mission.variables.get(alarm.variable),
            "around": (alarm.start - margin, alarm.end + margin),
        }
