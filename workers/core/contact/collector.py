"""Fetches all that is new, the details of errors, and what operators asked for."""

import math

from missions.events import record_event
from missions.models import EventKind, Severity
from satcom.errors import InputError
from satcom.protocols.incp import messages
from satcom.protocols.incp.retrieval import ERRORS, Key, Retrieval, automatic_keys
from satcom.times import to_datetime
from telemetry.cursors import load_cursors, save_cursor
from telemetry.models import LoggedError, RetrievalRequest, RetrievalState
from telemetry.retrieval_requests import end_request, target_of
from workers.core.contact.line import Line
from workers.core.contact.probe import Probe

_LOOK_S = 1.0


class Collector:
    def __init__(self, line: Line) -> None:
        self._line = line
        keys = [
            key
            for subsystem in line.mission.subsystems.values()
            for key in automatic_keys(
                subsystem.address or 0, variables=bool(subsystem.variables), errors=bool(subsystem.errors)
            )
        ]
        self._retrieval = Retrieval(
            keys, load_cursors(line.satellite), line.timing.poll_s, line.timing.patience_s
        )
        self._automatic = set(keys)
        self._requests: dict[int, tuple[Key, RetrievalRequest]] = {}
        self._details_asked: dict[str, tuple[float, list[int]]] = {}
        self._waiting = line.satellite.retrievals.filter(state=RetrievalState.WAITING)
        self._any_waiting = Probe(self._waiting)
        self._look_s = -math.inf
        self._errors_changed = True

    def restart(self) -> None:
        self._retrieval.restart()
        self._details_asked.clear()
        self._errors_changed = True

    def step(self, now: float) -> None:
        if now >= self._look_s + _LOOK_S:
            self._look_s = now
            self._take_requests(now)
        if self._errors_changed or self._details_asked:
            self._ask_details(now)
        for address, request in self._retrieval.due(now):
            self._line.ask(address, request)

    def take(self, address: int, message: messages.Message, now: float) -> None:
        if isinstance(message, messages.Data | messages.ErrorLog):
            self._errors_changed |= isinstance(message, messages.ErrorLog) and bool(message.entries)
            self._advance(address, message, now)
        elif isinstance(message, messages.ErrorVerbose):
            self._details_settled(address, message.id)
        elif isinstance(message, messages.Refusal):
            self._refused(address, message, now)

    def _refused(self, address: int, refusal: messages.Refusal, now: float) -> None:
        if refusal.refused == messages.ReqErrorVerbose.opcode:
            self._details_settled(address, refusal.id)
            return
        key = (address, ERRORS if refusal.refused == messages.ReqErrorLog.opcode else refusal.id)
        self._retrieval.refuse(key, now)
        self._end_requests(key, RetrievalState.REFUSED, now)

    def _advance(self, address: int, message: messages.Data | messages.ErrorLog, now: float) -> None:
        advance = self._retrieval.take(address, message, now)
        if advance is None:
            return
        satellite = self._line.satellite
        if advance.key in self._automatic:
            save_cursor(satellite, advance.key, advance.cursor)
        if advance.caught_up:
            self._end_requests(advance.key, RetrievalState.COMPLETED, now)
        if advance.clock_went_back and advance.key[1] != ERRORS:
            text = f"The clock of subsystem {address} has gone back; its recent samples are fetched again."
            record_event(satellite, to_datetime(now), EventKind.MISSION, text, severity=Severity.WARNING)

    def _take_requests(self, now: float) -> None:
        mission = self._line.mission
        for request in self._waiting.all() if self._any_waiting() else ():
            if request.pk in self._requests:
                continue
            try:
                key = target_of(mission, request.name)
            except InputError:
                end_request(request, RetrievalState.REFUSED, to_datetime(now))
                continue
            since = request.since.timestamp() - mission.epoch_s if request.since else 0
            self._retrieval.request(key, int(min(max(since, 0), 0xFFFFFFFF)))
            self._requests[request.pk] = (key, request)

    def _end_requests(self, key: Key, state: RetrievalState, now: float) -> None:
        for pk in [pk for pk, (wanted, _) in self._requests.items() if wanted == key]:
            end_request(self._requests.pop(pk)[1], state, to_datetime(now))

    def _ask_details(self, now: float) -> None:
        line = self._line
        overdue = [name for name, (at, _) in self._details_asked.items() if now > at + line.timing.patience_s]
        if not (overdue or self._errors_changed):
            return
        self._errors_changed = False
        for name in overdue:
            del self._details_asked[name]
        lacking: dict[str, list[int]] = {}
        for pk, name in line.satellite.logged_errors.filter(details_asked=False).values_list("pk", "name"):
            lacking.setdefault(name, []).append(pk)
        for name, pks in lacking.items():
            error = line.mission.errors.get(name)
            if error is None or not error.details.fields:
                LoggedError.objects.filter(pk__in=pks).update(details_asked=True)
            elif name not in self._details_asked:
                self._details_asked[name] = (now, pks)
                line.ask(
                    line.mission.subsystems[error.subsystem].address or 0,
                    messages.ReqErrorVerbose(error.id or 0),
                )

    def _details_settled(self, address: int, identifier: int) -> None:
        """The satellite has sent all that it kept, so what still lacks details will never have them."""
        mission = self._line.mission
        for name, error in mission.errors.items():
            if (mission.subsystems[error.subsystem].address, error.id) == (address, identifier):
                _, pks = self._details_asked.pop(name, (0, []))
                LoggedError.objects.filter(pk__in=pks).update(details_asked=True)
                self._errors_changed = True
