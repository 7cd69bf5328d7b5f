"""A station's end of an AX.25 connected-mode link: calling, accepting, releasing and the timer."""

import math

from satcom.protocols.ax25 import segments, xid
from satcom.protocols.ax25.address import Address, FrameError
from satcom.protocols.ax25.airtime import frame_bits
from satcom.protocols.ax25.burst import Burst
from satcom.protocols.ax25.connection import Connection
from satcom.protocols.ax25.events import (
    Connected,
    Counters,
    Disconnected,
    Echoed,
    Event,
    LinkError,
    LinkState,
    Reason,
)
from satcom.protocols.ax25.frame import (
    PID_NO_LAYER_3,
    PID_SEGMENT,
    SUPERVISORY,
    Frame,
    Kind,
    decode,
    encode,
    overhear,
)
from satcom.protocols.ax25.outbox import Outbox
from satcom.protocols.ax25.settings import LinkSettings
from satcom.protocols.ax25.turns import NEVER_CLOSING, Turns, closes_burst

_NUMBERED = (Kind.I, *SUPERVISORY)
_CALLS = (Kind.SABM, Kind.SABME)
_DISC_RETRIES = 3
_HASTY_CALLS = 3


class Link:
    """Give it every frame heard. After a frame or a request, and at `deadline`: `poll`, then `transmit`."""

    def __init__(self, local: Address, settings: LinkSettings) -> None:
        self.local = local
        self.settings = settings
        self.counters = Counters()
        self._turns = Turns(local, settings)
        self._state = LinkState.DISCONNECTED
        self._remote: Address | None = None
        self._modulo = settings.modulo
        self._connection: Connection | None = None
        self._early: list[tuple[bytes, int]] = []
        self._outbox = Outbox()
        self._request_due = False
        self._request_sent = False
        self._late_answer_heard = False
        self._xid_tries = 0
        self._tries = 0
        self._timer_at: float | None = None
        self._paused = False
        self._now = 0.0
        self._offered_at = -math.inf

    @property
    def state(self) -> LinkState:
        return self._state

    @property
    def remote(self) -> Address | None:
        return self._remote

    @property
    def modulo(self) -> int:
        return self._modulo

    @property
    def busy_until(self) -> float:
        """When what was handed to the modem will have left the air."""
        return self._turns.busy_until

    @property
    def pending(self) -> int:
        """Payloads that are queued or not yet acknowledged."""
        connection = self._established
        return connection.outbound.pending if connection else len(self._early)

    @property
    def room(self) -> int:
        """How many more full payloads a burst would take now. It is zero until the turn is ours."""
        connection = self._established
        if not (connection and connection.may_send) or self._now < self._turns.clear_at:
            return 0
        burst_bits = self.settings.burst_s * self.settings.bit_rate
        return connection.outbound.room(burst_bits - self._outbox.bits)

    @property
    def deadline(self) -> float | None:
        """When `poll` and `transmit` are next needed. A chance to transmit is announced only once."""
        clear_at = self._turns.clear_at
        times = [] if self._timer_at is None else [max(self._timer_at, clear_at)]
        if (due_at := self._due_at) is not None and max(due_at, clear_at) > self._offered_at:
            times.append(max(due_at, clear_at))
        if (connection := self._established) and connection.may_send and clear_at > self._offered_at:
            times.append(clear_at)
        return max(min(times), self._now) if times else None

    def channel_clear(self, now: float) -> bool:
        return now >= max(self._turns.clear_at, self._turns.busy_until)

    def connect(self, remote: Address, now: float) -> None:
        """Call a station. Any connection that exists is dropped, with its data."""
        if remote == self.local:
            raise LinkError(f"{remote} cannot call itself: the two ends need different callsigns or SSIDs")
        # An address that cannot be written is refused now, not at the first turn.
        encode(Frame(remote, self.local))
        self._touch(now)
        self._outbox.silenced = False
        self._outbox.replies.clear()
        self._call(remote, self.settings.modulo)

    def disconnect(self, now: float) -> None:
        """Drop unsent data and send DISC at the next turn. What arrives until then is still delivered."""
        self._touch(now)
        if self._state in (LinkState.CONNECTING, LinkState.CONNECTED):
            self._early.clear()
            self._request(LinkState.DISCONNECTING)

    def abort(self) -> None:
        """Forget the connection and all that waits to be sent. No frame and no event follows."""
        self._forget()
        self._outbox.frames.clear()
        self._outbox.replies.clear()
        self._outbox.silenced = not self.settings.accept

    def send(self, payload: bytes, pid: int = PID_NO_LAYER_3) -> None:
        if self._state not in (LinkState.CONNECTING, LinkState.CONNECTED):
            raise LinkError(f"cannot send while the link is {self._state}")
        if pid == PID_SEGMENT or not 0 <= pid <= 255:
            raise LinkError(f"a PID runs from 0 to 255 and 8 is kept for segments, so {pid} cannot be used")
        connection = self._established
        info_bytes = connection.outbound.max_info_bytes if connection else self.settings.max_payload_bytes
        if len(payload) > (limit := segments.capacity_bytes(info_bytes)):
            raise LinkError(f"a payload on this link takes at most {limit} bytes, not {len(payload)}")
        self._touch(self._now)
        if connection:
            connection.outbound.add(bytes(payload), pid)
        else:
            self._early.append((bytes(payload), pid))

    def send_ui(self, frame: bytes) -> None:
        """Queue an encoded frame for the next turn, ahead of I frames, whether connected or not."""
        self._touch(self._now)
        self._outbox.add(bytes(frame))

    def send_test(self, remote: Address, info: bytes = b"") -> None:
        """Ask a station, connected or not, to echo `info`. It is sent once; `Echoed` is the answer."""
        self.send_ui(encode(Frame(remote, self.local, Kind.TEST, info=info, poll=True)))

    def pause(self, paused: bool = True) -> None:
        """Tell the peer with RNR to hold its data, or with RR to go on."""
        self._touch(self._now)
        self._paused = paused
        if self._connection:
            self._connection.pause(paused, self._now)

    def receive(self, frame: bytes, now: float) -> list[Event]:
        """Take any frame at the moment its last bit is heard. One that is not AX.25 is only counted."""
        self._touch(now)
        self.counters.frames_heard += 1
        data = bytes(frame)
        start_s = now - frame_bits(data) / self.settings.bit_rate
        heard = self._read(data)
        if heard is None or heard.destination != self.local or heard.repeaters:
            if heard is None or heard.source != self.local:
                self._overheard(heard, start_s, now)
            return []
        if heard.source == self._remote and heard.kind in _NUMBERED and self._connection:
            return self._hear_numbered(self._connection, heard, start_s, now)
        if self._answers_earlier_frame(heard, start_s):
            self._late_answer_heard = True
            if heard.kind is Kind.UA:
                self._turns.answered_late()
            self._overheard(heard, start_s, now)
            return []
        if self._answers_request(heard) or (heard.kind is Kind.TEST and not heard.command):
            self._turns.answered(now)
        if heard.kind in NEVER_CLOSING or not (heard.source == self._remote or self._accepts(heard)):
            self._overheard(heard, start_s, now)
        elif not self._held_back(heard, start_s, now):
            stray = heard.kind is Kind.UA and self._state is LinkState.CONNECTED
            closes = closes_burst(heard) and not stray
            self._turns.heard_peer(now, 0.0 if closes else self._turns.mid_burst_wait_s)
        return self._hear_command(heard, now) if heard.command else self._hear_response(heard, now)

    def poll(self, now: float) -> list[Event]:
        self._now = self._offered_at = now
        if self._timer_at is None or now < max(self._timer_at, self._turns.clear_at):
            return []
        self._tries += 1
        connection = self._established
        if self._tries > self._retries:
            releasing = self._state is LinkState.DISCONNECTING
            return self._end(Reason.REQUESTED if releasing else Reason.NO_ANSWER)
        if connection is None:
            self.counters.timeouts += self._request_sent
            self._request_due = True
        else:
            if connection.awaiting or connection.unfinished:
                self.counters.timeouts += 1
                self._turns.count(lost=2)
            connection.poll_due = True
        # The timer runs on even if the frame is never sent, so that a link without a transmitter ends too.
        self._timer_at = now + self._wait_s()
        return []

    def transmit(self, now: float, max_airtime_s: float = math.inf) -> list[bytes]:
        """The burst to hand to the modem now. With the turnaround, it lasts at most `max_airtime_s`."""
        self._now = self._offered_at = now
        due_at, settings, turns = self._due_at, self.settings, self._turns
        if due_at is None or now < max(due_at, turns.clear_at):
            return []
        lead_s = max(turns.start_of_burst(now) - now, settings.turnaround_s)
        burst = Burst((max_airtime_s - lead_s) * settings.bit_rate, settings.burst_s * settings.bit_rate)
        replied = bool(self._outbox.replies)
        peer_may_follow = self._remote and not (self._connection and self._connection.peer_drained)
        self._outbox.write(burst)
        expecting = not self._outbox.replies and self._write_link_frames(burst, now, replied)
        if not burst.frames:
            return []

        listen_s = turns.courtesy_wait_s if peer_may_follow else 0.0
        if expecting:
            listen_s = self._wait_s()
        turns.sent(now, burst.bits / settings.bit_rate, listen_s)
        if expecting:
            # In half duplex the timer cannot expire before the channel is clear, and that is this wait.
            self._timer_at = turns.busy_until + listen_s if settings.full_duplex else now
        self.counters.bursts_sent += 1
        self.counters.frames_sent += len(burst.frames)
        return burst.frames

    @property
    def _established(self) -> Connection | None:
        return self._connection if self._state is LinkState.CONNECTED else None

    @property
    def _due_at(self) -> float | None:
        if self._outbox.frames or self._outbox.replies or self._request_due:
            return 0.0
        connection = self._established
        return connection.due_at if connection else None

    @property
    def _retries(self) -> int:
        if self._state is LinkState.DISCONNECTING:
            return min(_DISC_RETRIES, self.settings.retries)
        return self._connection.retries if self._connection else self.settings.retries

    def _touch(self, now: float) -> None:
        self._now = now
        self._offered_at = -math.inf

    def _wait_s(self) -> float:
        """T1."""
        connection = self._established
        wait_s = self._turns.call_wait_s
        if connection:
            wait_s = max(self._turns.answer_wait_s, connection.least_wait_s)
        elif self._tries >= _HASTY_CALLS:
            wait_s = self._turns.answer_wait_s
        return wait_s + self._turns.backoff_s(self._tries)

    def _watch(self, connection: Connection, now: float) -> None:
        """The peer is alive: start T1 again if it owes an answer, and otherwise T3."""
        self._tries = 0
        if connection.awaiting or connection.unfinished:
            self._timer_at = max(now, self._turns.busy_until) + self._wait_s()
        else:
            self._timer_at = now + self.settings.idle_s * (1.5 if self.settings.accept else 1)

    def _write_link_frames(self, burst: Burst, now: float, replied: bool) -> bool:
        """Returns whether an answer must follow."""
        if self._remote is None:
            return False
        if self._request_due:
            call = Kind.SABME if self._modulo == 128 else Kind.SABM
            kind = call if self._state is LinkState.CONNECTING else Kind.DISC
            if not burst.add(encode(Frame(self._remote, self.local, kind, poll=True))):
                return False
            self._request_due, self._request_sent, self._connection = False, True, None
            return True
        connection = self._established
        if connection is None or (replied and not connection.confirmed):
            return False
        offer = None
        if self._xid_tries:
            # XID never takes a turn of its own, which would delay the first data by a round trip.
            info = xid.encode(connection.offer())
            offer = encode(Frame(self._remote, self.local, Kind.XID, info=info, poll=True))
        expecting = connection.write(burst, now, offer)
        self._xid_tries -= offer in burst.frames
        return expecting

    def _read(self, data: bytes) -> Frame | None:
        try:
            frame = overhear(data)
            if frame.modulo != self._modulo and frame.kind in _NUMBERED and self._connection:
                ours = frame.destination == self.local and frame.source == self._remote
                return decode(data, self._modulo) if ours else frame
        except FrameError:
            self.counters.frames_unreadable += 1
            return None
        return frame

    def _held_back(self, frame: Frame | None, start_s: float, now: float) -> bool:
        before = self._turns.busy_until
        held = self._turns.held_back(start_s, now, frame is not None and closes_burst(frame))
        if self._connection and self._turns.busy_until != before:
            self._connection.outbound.postpone(before, self._turns.busy_until)
        return held

    def _overheard(self, frame: Frame | None, start_s: float, now: float) -> None:
        # On a mission without connections, beacons may well come from a transmitter that never stops.
        beacon = frame is None or frame.kind is Kind.UI
        if (beacon and self._remote is None) or not self._held_back(frame, start_s, now):
            self._turns.overheard(frame, now, self._remote, self._state is LinkState.CONNECTED)

    def _hear_numbered(self, connection: Connection, frame: Frame, start_s: float, now: float) -> list[Event]:
        if not connection.in_sequence(frame):
            return self._reset()
        self._turns.measure(now - start_s)
        connection.acknowledge(frame, now)
        crossed = self._held_back(frame, start_s, now)
        if not crossed:
            self._turns.heard_peer(now, 0.0 if closes_burst(frame) else self._turns.mid_burst_wait_s)
        events: list[Event] = [*connection.hear(frame, now, crossed)]
        if connection.inbound.reassembler.broken:
            return events + self._reset()
        if self._state is LinkState.CONNECTED:
            self._watch(connection, now)
        return events

    def _accepts(self, frame: Frame) -> bool:
        if frame.kind not in _CALLS or (frame.kind is Kind.SABME and self.settings.modulo == 8):
            return False
        if frame.source == self._remote:
            return self._state is not LinkState.DISCONNECTING
        return self.settings.accept

    def _answers_request(self, frame: Frame) -> bool:
        asked = self._request_sent and frame.source == self._remote
        return asked and frame.kind in (Kind.UA, Kind.DM, Kind.FRMR)

    def _answers_earlier_frame(self, frame: Frame, start_s: float) -> bool:
        """An answer that began before our call ended is void: the call itself will be answered too.

        It is believed only once, because a modem that is faster than its settings looks the same.
        """
        if self._state is not LinkState.CONNECTING or self._late_answer_heard:
            return False
        possible = frame.kind is Kind.DM or self._tries > 0
        return possible and self._answers_request(frame) and self._turns.overlaps(start_s)

    def _hear_command(self, frame: Frame, now: float) -> list[Event]:
        ours = frame.source == self._remote
        connection = self._established if ours else None
        if self._accepts(frame):
            return self._accept(frame, now)
        if frame.kind is Kind.TEST:
            self._outbox.reply(frame, Kind.TEST, frame.info)
        elif frame.kind is Kind.XID:
            self._answer_xid(frame, connection)
        elif frame.kind is Kind.DISC and ours and self._state is not LinkState.CONNECTING:
            self._outbox.reply(frame, Kind.UA)
            return self._end(Reason.CLOSED_BY_PEER if connection else Reason.REQUESTED)
        elif frame.kind in (Kind.UA, Kind.DM, Kind.FRMR):
            # Stations from before version 2.0 do not mark their responses.
            return self._hear_response(frame, now)
        elif frame.kind is Kind.UI and frame.poll and connection:
            connection.final_due, connection.report_at = True, now
        elif frame.kind in _CALLS or frame.kind is Kind.DISC or (frame.poll and not ours):
            self._outbox.reply(frame, Kind.DM)
            if connection:
                return self._end(Reason.CLOSED_BY_PEER)
        return []

    def _hear_response(self, frame: Frame, now: float) -> list[Event]:
        if frame.kind is Kind.TEST:
            return [Echoed(frame.source, frame.info)]
        if self._answers_request(frame):
            return self._hear_answer(frame, now)
        connection = self._established
        if connection is None or frame.source != self._remote:
            return []
        if frame.kind is Kind.XID:
            self._xid_tries = 0
            connection.agree(self._parameters(frame))
        elif frame.kind is Kind.DM:
            return self._end(Reason.CLOSED_BY_PEER)
        elif frame.kind is Kind.FRMR and frame.info[:1] in (b"\xaf", b"\xbf"):
            self._xid_tries = 0
        elif frame.kind is Kind.FRMR:
            return self._reset()
        elif frame.kind is Kind.UA:
            # The peer has begun afresh. That matters only if frames were already counted.
            self._turns.answered_late()
            return self._reset() if connection.used else []
        return []

    def _hear_answer(self, frame: Frame, now: float) -> list[Event]:
        if self._state is LinkState.DISCONNECTING:
            return self._end(Reason.REQUESTED)
        if frame.kind is Kind.UA:
            self._establish(frame.source, self._modulo, now).confirmed = True
            self._xid_tries = self.settings.retries if self._modulo == 128 else 0
            return [Connected(frame.source, self._modulo)]
        if self._modulo == 8:
            return self._end(Reason.REFUSED)
        self._modulo = 8
        self._request(LinkState.CONNECTING)
        return []

    def _answer_xid(self, frame: Frame, connection: Connection | None) -> None:
        settings = self.settings
        scratch = Connection(self.local, frame.source, settings.modulo, settings, self._turns, self.counters)
        self._outbox.reply(
            frame, Kind.XID, xid.encode((connection or scratch).agree(self._parameters(frame)))
        )

    def _parameters(self, frame: Frame) -> xid.Parameters:
        try:
            return xid.decode(frame.info)
        except FrameError:
            self.counters.frames_unreadable += 1
            return xid.Parameters()

    def _accept(self, frame: Frame, now: float) -> list[Event]:
        modulo = 128 if frame.kind is Kind.SABME else 8
        self._outbox.replies.clear()
        self._outbox.reply(frame, Kind.UA)
        connection = self._established
        if connection and not connection.confirmed and (frame.source, modulo) == (self._remote, self._modulo):
            # Our UA was lost. No frame has been numbered yet, so there is nothing to reset.
            connection.awaiting = connection.poll_due = False
            self._watch(connection, now)
            return []
        events = self._end(Reason.TAKEN_OVER) if self._remote != frame.source else []
        self._establish(frame.source, modulo, now)
        return [*events, Connected(frame.source, modulo)]

    def _establish(self, remote: Address, modulo: int, now: float) -> Connection:
        early = self._early
        self._forget()
        self._state, self._remote, self._modulo = LinkState.CONNECTED, remote, modulo
        self._turns.forget_peer()
        self._connection = Connection(self.local, remote, modulo, self.settings, self._turns, self.counters)
        self._connection.pause(self._paused, now)
        for payload, pid in early:
            self._connection.outbound.add(payload, pid)
        self.counters.connections += 1
        self._watch(self._connection, now)
        return self._connection

    def _call(self, remote: Address, modulo: int) -> None:
        self._forget()
        self._remote, self._modulo = remote, modulo
        self._request(LinkState.CONNECTING)

    def _request(self, state: LinkState) -> None:
        self._state = state
        self._request_due, self._request_sent, self._tries = True, False, 0
        self._timer_at = self._now + self._wait_s()

    def _reset(self) -> list[Event]:
        """The two sides no longer agree on the numbering: say so, and call again."""
        remote, modulo, releasing = self._remote, self._modulo, self._state is LinkState.DISCONNECTING
        if releasing or remote is None:
            self._connection = None
            return []
        self._call(remote, modulo)
        return [Disconnected(remote, Reason.PROTOCOL_ERROR)]

    def _end(self, reason: Reason) -> list[Event]:
        remote = self._remote
        self._forget()
        return [Disconnected(remote, reason)] if remote else []

    def _forget(self) -> None:
        self._state, self._remote, self._connection = LinkState.DISCONNECTED, None, None
        self._early = []
        self._request_due = self._request_sent = self._late_answer_heard = False
        self._tries = self._xid_tries = 0
        self._timer_at = None
