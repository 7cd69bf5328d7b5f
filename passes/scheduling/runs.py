"""Runs the scheduler whenever something that it depends on has changed."""

from collections import defaultdict
from collections.abc import Callable, Collection
from datetime import datetime

from django.db import transaction

from missions.definitions import lock
from missions.events import record_event
from missions.live import publish
from missions.models import Definition, EventKind, Satellite, Severity
from missions.revision import touch
from passes.bulk import update_passes
from passes.models import Forecast, Hand, Pass, Policy, Radio, Schedule
from passes.prediction import digest
from passes.scheduling.problem import Posed, pose
from satcom.errors import InputError
from satcom.orbit import scheduling
from satcom.orbit.scheduling import Reason
from satcom.times import to_datetime
from stations.models import Equipment, Maintenance, Station

TIME_LIMIT_S = 20.0
_ANSWER = ("booked", "parts", "reason", "blocked_by", "bytes_per_s")
_NOT_WORTH_LISTENING = (Reason.NO_COMMON_BAND, Reason.NO_LINK)


def reschedule(now: datetime, needed: Callable[[], Collection[int]] = tuple) -> None:
    """`needed` gives the passes that must stay booked. No lock is held while the solver works."""
    kept = needed()
    decided = _decisions(kept, now)
    basis = _basis(decided)
    if Schedule.objects.filter(basis=basis).exists():
        return
    run = Schedule(pk=1, basis=basis, made_at=now)
    changed: list[Pass] = []
    try:
        posed = pose(kept, now)
        result = scheduling.schedule(posed.problem, time_limit_s=TIME_LIMIT_S)
        changed = _apply(posed, result)
        run.gap, run.shortfall_bytes = (
            result.gap,
            {str(pk): round(n) for pk, n in result.shortfall_bytes.items()},
        )
    except InputError as error:
        run.failure = str(error)
    # One satellite at a time: the contact service takes their locks in any order, and must not wait long.
    for satellite in Satellite.objects.all():
        with transaction.atomic():
            lock(satellite)
            # An operator's word since then stands. The rest is kept whole, and the next run catches up.
            overruled = {pk for pk, _ in decided ^ _decisions(needed(), now)}
            if overruled:
                run.basis = ""
            own = [one for one in changed if one.satellite_id == satellite.pk and one.pk not in overruled]
            update_passes(own, _ANSWER)
            touch()
            publish(satellite, "passes", {})
    with transaction.atomic():
        if run.failure and not Schedule.objects.filter(failure=run.failure).exists():
            text = f"The scheduler could not run, so the bookings stand as they were: {run.failure}."
            record_event(None, now, EventKind.PASS, text, severity=Severity.WARNING)
        run.save()


def _decisions(needed: Collection[int], now: datetime) -> set[tuple[int, str]]:
    """The passes that are not the scheduler's to choose, and why."""
    by_hand = Pass.objects.exclude(by_hand="").filter(los__gt=now).values_list("pk", "by_hand", "parts")
    return {(pk, "needed") for pk in needed} | {(pk, f"{hand} {parts}") for pk, hand, parts in by_hand}


def _basis(decided: set[tuple[int, str]]) -> str:
    tables = (Forecast, Policy, Radio, Equipment, Maintenance)
    return digest(
        sorted(decided),
        [list(model.objects.order_by("pk").values_list()) for model in tables],
        list(Definition.objects.order_by("pk").values_list("pk")),
        list(Station.objects.values_list("pk", "enabled", "turnaround_s")),
    )


def _apply(posed: Posed, result: scheduling.Schedule) -> list[Pass]:
    omissions = {one.key: one for one in result.left_out}
    hopeless = {key for key, one in omissions.items() if one.reason in _NOT_WORTH_LISTENING}
    listening = [one for one in posed.listening if one.key not in hopeless]
    contacts = defaultdict(list)
    for one in scheduling.listen_when_idle(posed.problem, result.contacts, listening):
        contacts[one.key].append((to_datetime(one.start_s), to_datetime(one.end_s)))
    conflicts = {one.key: one for one in result.conflicts if _clashes(one, posed)}
    rates = {one.key: one.bytes_per_s or 0.0 for one in posed.problem.candidates}
    changed = []
    for key, row in posed.passes.items():
        before, contact = [getattr(row, name) for name in _ANSWER], contacts[key]
        omission = conflicts.get(key) if contact else omissions.get(key)
        row.booked, row.bytes_per_s = bool(contact), round(rates[key], 1)
        row.reason, row.blocked_by = (
            (omission.reason.value, list(omission.blocked_by)) if omission else ("", [])
        )
        if row.by_hand != Hand.BOOKED:
            row.set_contacts(contact)
        if before != [getattr(row, name) for name in _ANSWER]:
            changed.append(row)
    return changed


def _clashes(conflict: scheduling.Omission, posed: Posed) -> bool:
    """Two stations may be booked for one satellite: the contact service lets only one transmit."""
    row = posed.passes.get(conflict.key)
    others = [posed.passes[key] for key in conflict.blocked_by if key in posed.passes]
    return row is not None and (
        conflict.reason is Reason.MAINTENANCE or any(other.station_id == row.station_id for other in others)
    )
