"""The Core's end of the Secure Session: the handshake, the counters, and changing the key."""

import math
from collections.abc import Callable

from django.db.models import F

from commands.batches import spent_counter
from commands.dispatch import raise_instruction_counter
from commands.keys import keys_of, promote
from commands.models import RESERVING, Keyring
from missions.events import record_event
from missions.models import EventKind, Severity
from satcom.errors import InputError
from satcom.protocols.incp import auth, messages
from satcom.protocols.incp.auth import SessionState
from satcom.protocols.incp.framing import Datagram
from satcom.times import to_datetime
from workers.core.contact.line import Line
from workers.core.contact.probe import Probe

_LOOK_S = 5.0
_CLOCK_EVERY_S = 60.0
_FAILURES_TO_WARN = 4
# Counters that were read this recently are good enough to send a command behind the next Sync.
_SYNCED_S = 120.0
_WARN_EVERY_S = 300.0


class SecureLine:
    """`sessions` counts the sessions, since an answer can come only in the one that carried the question."""

    def __init__(self, line: Line, entropy: Callable[[int], bytes]) -> None:
        self.sessions = 0
        self._line, self._entropy = line, entropy
        self._session = auth.SecureSession()
        self._key: auth.MissionKey | None = None
        self._try_pending = self._proven = self._rekeying = False
        self._failures = self._batch_counter = 0
        self._answer_by = math.inf
        self._hello_s = self._look_s = self._synced_s = self._sync_sent_s = -math.inf
        self._any_batch = Probe(
            line.satellite.batches.filter(counter__gt=F("satellite__keyring__batch_counter"))
        )
        self._warned_s: dict[str, float] = {}

    @property
    def _address(self) -> int:
        return min(subsystem.address or 0 for subsystem in self._line.mission.subsystems.values())

    def ready(self, now: float) -> bool:
        trusting = self._proven or (now < self._synced_s + _SYNCED_S and not self._failures)
        return self._session.connected and trusting and not self._rekeying and self._line.trusted(now)

    def restart(self) -> None:
        self._session.end()
        self._answer_by = math.inf

    def read_clock_soon(self) -> None:
        self._look_s = self._sync_sent_s = -math.inf

    def send(self, address: int, message: messages.Message) -> int:
        return self._line.send(self._session.seal(self._line.ground, address, message))

    def step(self, now: float, idle: bool) -> None:
        """`idle` says that no exchange is in progress, so the session may be replaced."""
        if now >= self._answer_by or (idle and self._session.connected and self._session.worn):
            self.restart()
        if self._session.state is SessionState.DISCONNECTED:
            if now >= self._hello_s:
                self._hello(now)
        elif self._proven and idle and self._answer_by == math.inf and now >= self._look_s + _LOOK_S:
            self._look_s = now
            self._maintain(now)

    def take_hello(self, hello: messages.SSHello, now: float) -> None:
        if self._session.state is SessionState.HANDSHAKE and self._line.trusted(now):
            self._session.establish(hello.nonce)
            self.sessions += 1
            self._sync(b"", now)

    def take_refusal(self, now: float) -> None:
        # Refusals that come before the hello's answer are about the session before.
        if self._session.connected:
            self._failed(now)

    def open(self, datagram: Datagram, now: float) -> messages.Message | None:
        """The message, if it is authentic and is not this class's own business."""
        if not self._session.connected:
            return None
        try:
            message = self._session.open(datagram)
        except messages.MessageError as error:
            self.warn(f"A critical message through {self._line.station} was refused: {error}.", now)
            self._failed(now)
            return None
        if isinstance(message, messages.Counters):
            self._take_counters(message, now)
            return None
        return message

    def warn(self, text: str, now: float) -> None:
        if now >= self._warned_s.get(text, -math.inf) + _WARN_EVERY_S:
            self._warned_s[text] = now
            time, line = to_datetime(now), self._line
            record_event(
                line.satellite,
                time,
                EventKind.SECURITY,
                text,
                severity=Severity.WARNING,
                station=line.station,
            )

    def _keys(self, now: float) -> list[auth.MissionKey]:
        try:
            keys = keys_of(self._line.satellite)
        except InputError as error:
            self.warn(f"No command can be sent: {error}.", now)
            return []
        if not keys:
            self.warn("No command can be sent: the satellite has no mission key.", now)
        return keys

    def _hello(self, now: float) -> None:
        keys = self._keys(now)
        if not keys:
            self._hello_s = now + _LOOK_S
            return
        self._key = keys[-1] if self._try_pending else keys[0]
        nonce = self._entropy(auth.NONCE_BYTES)
        self._session.begin(self._key, nonce)
        self._proven = self._rekeying = False
        self._answer_by = now + self._line.timing.patience_s
        self._line.ask(self._address, messages.SSHello(nonce))

    def _sync(self, new_key: bytes, now: float) -> None:
        spent = spent_counter(self._line.satellite, to_datetime(now)) if self._any_batch() else 0
        self._sync_sent_s = now
        self.send(self._address, messages.Sync(spent, new_key))
        self._answer_by, self._rekeying = now + self._line.timing.patience_s, bool(new_key)

    def _maintain(self, now: float) -> None:
        satellite, keys = self._line.satellite, self._keys(now)
        if self._key is None or self._key not in keys:
            self.restart()
        elif keys[0] != self._key:
            promote(satellite, self._key, to_datetime(now))
        elif len(keys) > 1 and not satellite.batches.filter(state__in=RESERVING).exists():
            self._sync(self._key.wrap(keys[1], self._entropy(auth.SALT_BYTES)), now)
        elif now > self._sync_sent_s + _CLOCK_EVERY_S or (
            self._any_batch() and spent_counter(satellite, to_datetime(now)) > self._batch_counter
        ):
            self._sync(b"", now)

    def _take_counters(self, counters: messages.Counters, now: float) -> None:
        satellite, time = self._line.satellite, to_datetime(now)
        self._answer_by, self._failures, self._synced_s, self._proven = math.inf, 0, now, True
        self._batch_counter = counters.batch
        if self._sync_sent_s > -math.inf:
            # The clock was read at some moment between the question and the answer.
            onboard_s = self._line.mission.epoch_s + counters.time + counters.time_ms / 1000
            self._line.read_clock(
                onboard_s - (self._sync_sent_s + now) / 2, (now - self._sync_sent_s) / 2, now
            )
        Keyring.objects.filter(satellite=satellite).update(batch_counter=counters.batch)
        if raise_instruction_counter(satellite, counters.instruction):
            self.warn(
                f"The satellite has seen instruction {counters.instruction}; numbering goes on from there.",
                now,
            )
        if self._try_pending and self._key:
            promote(satellite, self._key, time)
        self._try_pending = self._rekeying
        if self._rekeying:
            self.restart()

    def _failed(self, now: float) -> None:
        self.restart()
        if not self._proven:
            # A change of key may have reached the satellite although its answer did not come back.
            self._try_pending = not self._try_pending
            self._failures += 1
        if self._failures >= _FAILURES_TO_WARN:
            self._hello_s = now + self._line.timing.patience_s
            self.warn("The satellite refuses the Core's MACs. Do both have the same mission key?", now)
