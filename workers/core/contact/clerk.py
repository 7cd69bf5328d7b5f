"""The queue's work that needs no link: expiry, verification and procedures."""

import math

from django.db.models import Q

from commands.answers import awaiting, succeed
from commands.failures import fail, lapse
from commands.models import UNSENT, Awaiting, Command, RunState, State
from commands.procedures.runs import advance_runs, start_for_contact
from satcom.times import to_datetime
from workers.core.contact.line import Line
from workers.core.contact.probe import Probe

_LOOK_S = 0.5


class Clerk:
    def __init__(self, line: Line) -> None:
        self._line, satellite = line, line.satellite
        timed = Q(expires_at__isnull=False) | Q(execute_at__isnull=False) | Q(for_pass__isnull=False)
        self._any_timed = Probe(satellite.commands.filter(timed, state__in=UNSENT))
        self._any_verifying = Probe(awaiting(satellite, Awaiting.VERIFICATION))
        self._any_running = Probe(satellite.runs.filter(state=RunState.RUNNING))
        self._look_s = -math.inf
        self._contact = 0

    def step(self, contact: int, now: float) -> None:
        if now < self._look_s:
            return
        self._look_s, line, time = now + _LOOK_S, self._line, to_datetime(now)
        if self._any_timed():
            lapse(line.satellite, time)
        for command in awaiting(line.satellite, Awaiting.VERIFICATION) if self._any_verifying() else ():
            self._verify(command, now)
        if line.up_since_s is not None and contact != self._contact:
            self._contact = contact
            start_for_contact(line.satellite, contact, time)
        if self._any_running():
            advance_runs(line.satellite, line.knowledge, time)

    def _verify(self, command: Command, now: float) -> None:
        line, time = self._line, to_datetime(now)
        verify = getattr(line.mission.commands.get(command.name), "verify", None)
        if verify is None or command.answered_at is None:
            succeed(command, "", time)
            return
        answered_s, condition = command.answered_at.timestamp(), verify.condition
        outcome = line.knowledge.outcome(condition, command.arguments, answered_s, verify.timeout_s)
        if outcome:
            succeed(command, f"Verified: {line.knowledge.explain(condition)}.", time, line.station)
        elif outcome is False:
            note = f"It ran, but telemetry does not show {line.knowledge.explain(condition)}."
            fail(command, State.FAILED, note, time, only_from=[State.ANSWERED], station=line.station)
        elif line.waited_s(answered_s, now) > verify.timeout_s + line.timing.telemetry_s:
            note = f"It ran, but no telemetry came to show {condition}."
            fail(command, State.UNKNOWN, note, time, only_from=[State.ANSWERED], station=line.station)
