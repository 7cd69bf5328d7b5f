"""What time alone changes: variables go stale, and shelves run out."""

from datetime import datetime

from django.db import transaction

from missions.definitions import Versions, lock
from missions.models import Satellite, Severity
from satcom.definition import Mission
from satcom.times import to_datetime
from telemetry.alarms.raising import end_alarm, raise_alarm, tell
from telemetry.models import Alarm, AlarmKind
from telemetry.queries import is_stale


def make_round(satellite: Satellite, now: datetime) -> list[Alarm]:
    """Returns the alarms that it raised."""
    mission = Versions(satellite).at(now.timestamp())
    # Looked at first without the lock, since there is seldom anything to do.
    if (
        not any(_due(satellite, mission, now))
        and not satellite.vigils.filter(shelved_until__lte=now).exists()
    ):
        return []
    with transaction.atomic():
        lock(satellite)
        _unshelve_expired(satellite, mission, now)
        silent, over = _due(satellite, mission, now)
        for alarm in over:
            variable = mission.variables.get(alarm.variable)
            alarm.end = now if alarm.kind == AlarmKind.STALE else alarm.end
            end_alarm(
                alarm,
                variable if variable and alarm.kind == AlarmKind.STALE and variable.stale_after_s else None,
                now,
            )
        return [
            raise_alarm(
                satellite, mission.variables[name], AlarmKind.STALE, Severity.WARNING, None, (last, now), now
            )
            for name, last in silent.items()
        ]


def _due(satellite: Satellite, mission: Mission, now: datetime) -> tuple[dict[str, datetime], list[Alarm]]:
    """Variables that have gone stale since the last round, and active alarms whose cause is gone."""
    watched = {name: one for name, one in mission.variables.items() if one.stale_after_s}
    series = satellite.series.filter(latest_utc_us__isnull=False, variable__in=watched) if watched else []
    stale = {
        one.variable: to_datetime((one.latest_utc_us or 0) / 1e6)
        for one in series
        if is_stale(one, watched[one.variable], now)
    }
    over = []
    for alarm in satellite.alarms.filter(active=True):
        if alarm.kind == AlarmKind.STALE:
            over += [] if stale.pop(alarm.variable, None) else [alarm]
        elif getattr(mission.variables.get(alarm.variable), "limits", None) is None:
            over.append(alarm)
    return stale, over


def _unshelve_expired(satellite: Satellite, mission: Mission, now: datetime) -> None:
    expired = satellite.vigils.filter(shelved_until__lte=now)
    names = list(expired.values_list("variable", flat=True))
    expired.update(shelved_until=None, shelved_by="", comment="")
    for alarm in satellite.alarms.filter(variable__in=names, active=True, acknowledged_at=None):
        if variable := mission.variables.get(alarm.variable):
            tell(alarm, variable, now)
