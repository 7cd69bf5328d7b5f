"""One established connection: the I and S frames that it hears, and those that it sends in a turn.

In half duplex a burst closes with an S frame or with an I frame that polls, and with nothing else. That is
how the other side, which has no carrier sense, knows that its turn has come.
"""

from collections.abc import Iterator

from satcom.protocols.ax25 import xid
from satcom.protocols.ax25.address import Address
from satcom.protocols.ax25.airtime import frame_bits
from satcom.protocols.ax25.burst import Burst
from satcom.protocols.ax25.events import Counters, Received
from satcom.protocols.ax25.frame import Frame, Kind, encode
from satcom.protocols.ax25.inbound import Inbound
from satcom.protocols.ax25.outbound import Outbound, Piece
from satcom.protocols.ax25.settings import LinkSettings
from satcom.protocols.ax25.turns import Turns, closes_burst
from satcom.protocols.ax25.xid import Recovery

_WINDOW_BEFORE_XID = 32
_MAX_AGREED_TIMER_S = 30.0
# Setting the P bit changes the FCS, and so the number of stuffed bits.
_POLL_SLACK_BITS = 8


class Connection:
    def __init__(
        self,
        local: Address,
        remote: Address,
        modulo: int,
        settings: LinkSettings,
        turns: Turns,
        counters: Counters,
    ) -> None:
        self._local = local
        self._remote = remote
        self._settings = settings
        self._turns = turns
        self._counters = counters
        self.modulo = modulo
        self.recovery = Recovery.SREJ if modulo == 128 else Recovery.REJ
        self.retries = settings.retries
        self.least_wait_s = 0.0
        window = min(settings.window_at(modulo), _WINDOW_BEFORE_XID)
        self.outbound = Outbound(modulo, window, settings.max_payload_bytes)
        self.inbound = Inbound(modulo, selective=modulo == 128)
        self.paused = False
        self.peer_paused = False
        # Until the caller is heard, our UA may be lost and another SABM on its way to renumber the frames.
        self.confirmed = False
        self.awaiting = False
        self.poll_due = False
        self.final_due = False
        self.report_at: float | None = None
        self._status_changed = False
        self._polled_alone = False
        self._final_sent = False
        self._peer_closes_bursts = False
        # The I frames heard since our last turn.
        self._heard_frames = self._heard_bytes = self._delivered_before = 0
        self._heard_closing = False

    @property
    def used(self) -> bool:
        return bool(self.inbound.delivered or self.outbound.acknowledged)

    @property
    def may_send(self) -> bool:
        return not (self.awaiting or self.poll_due or self.peer_paused)

    @property
    def unfinished(self) -> bool:
        """Whether the peer must be polled if it stays silent."""
        return bool(self.outbound.unacknowledged or (self.peer_paused and self.outbound.pending))

    @property
    def peer_drained(self) -> bool:
        """Whether the peer's last burst came whole and stopped short of every limit, so that none follows."""
        settings, inbound = self._settings, self.inbound
        whole = self._heard_frames == inbound.delivered - self._delivered_before and not inbound.missing
        short = 8 * self._heard_bytes < settings.burst_s * settings.bit_rate / 2
        return self._heard_closing and whole and short and 0 < self._heard_frames < self.outbound.window

    @property
    def due_at(self) -> float | None:
        """From when there is something to transmit."""
        if self.poll_due or (self.may_send and self.outbound.ready):
            return 0.0
        return self.report_at

    def offer(self) -> xid.Parameters:
        settings = self._settings
        return xid.Parameters(
            full_duplex=settings.full_duplex,
            recovery=Recovery.MULTI_SREJ if self.modulo == 128 else Recovery.REJ,
            modulo=self.modulo,
            max_info_bytes=settings.max_payload_bytes,
            window=settings.window_at(self.modulo),
            ack_timer_ms=round(1000 * self._turns.least_wait_s),
            retries=settings.retries,
        )

    def agree(self, theirs: xid.Parameters) -> xid.Parameters:
        """Settle on the lesser of two capacities and the greater of two patiences."""
        settings, outbound = self._settings, self.outbound
        if theirs.recovery is not None and self.modulo == 128:
            self.recovery = theirs.recovery
            self.inbound.selective = self.recovery is not Recovery.REJ
        if theirs.window:
            outbound.window = min(theirs.window, settings.window_at(self.modulo))
        if theirs.max_info_bytes:
            outbound.max_info_bytes = max(2, min(theirs.max_info_bytes, settings.max_payload_bytes))
        self.least_wait_s = min((theirs.ack_timer_ms or 0) / 1000, _MAX_AGREED_TIMER_S)
        self.retries = max(settings.retries, min(theirs.retries or 0, 255))
        return xid.Parameters(
            full_duplex=settings.full_duplex and bool(theirs.full_duplex),
            recovery=self.recovery,
            modulo=self.modulo,
            max_info_bytes=outbound.max_info_bytes,
            window=outbound.window,
            ack_timer_ms=round(1000 * max(self.least_wait_s, self._turns.least_wait_s)),
            retries=self.retries,
        )

    def pause(self, paused: bool, now: float) -> None:
        if paused != self.paused:
            self.paused = paused
            self._status_changed = True
            self.report_at = now

    def in_sequence(self, frame: Frame) -> bool:
        """Whether N(R) is a frame that we sent, or the next one."""
        return not _acknowledges(frame) or self.outbound.offset(frame.nr) <= len(self.outbound.unacknowledged)

    def acknowledge(self, frame: Frame, now: float) -> None:
        if self._polled_alone and frame.poll and not frame.command:
            # Whether this answers the poll or the burst before it, it is the report that we wait for.
            self._polled_alone = False
            self._turns.answered(now)
        if not (_acknowledges(frame) and self.outbound.offset(frame.nr)):
            return
        done = self.outbound.acknowledge(frame.nr)
        self._turns.count(arrived=len(done))
        self._counters.payload_bytes_acknowledged += sum(piece.completes or 0 for piece in done)
        if done[-1].transmissions == 1 and done[-1].settled_s >= self._turns.busy_until:
            self._turns.answered(now)
            self.outbound.postpone(done[-1].settled_s, self._turns.busy_until)

    def hear(self, frame: Frame, now: float, crossed: bool) -> list[Received]:
        """Act on an I or S frame. It has `crossed` if it was sent before our last burst went out."""
        self.confirmed = True
        self.poll_due = False
        self.awaiting &= crossed
        self._heard_closing = closes_burst(frame)
        self._find_losses(frame, now)
        if frame.command and frame.poll and not (crossed and self._final_sent):
            self.final_due = True
            self.report_at = now if self.report_at is None or self._settings.full_duplex else self.report_at
        if frame.kind is Kind.I:
            return self._hear_information(frame, now)
        self.peer_paused = frame.kind is Kind.RNR
        return []

    def write(self, burst: Burst, now: float, opening: bytes | None) -> bool:
        """Add this turn's frames, after `opening` if there are any. Returns whether an answer must follow."""
        self._final_sent = False
        sending = self.may_send and self.outbound.ready
        polling = self.poll_due or (sending and not self.confirmed)
        reporting = self.report_at is not None and (not sending or polling or self._report_says_more())
        closing = self._report() if reporting else []
        if polling:
            closing.append(self._poll())
        closing_bits = sum(map(frame_bits, closing))
        if not burst.fits(*closing):
            # The last frame says the most: it is the poll, or the report with the F bit.
            closing = closing[-1:]
            closing_bits = sum(map(frame_bits, closing))
            reporting = reporting and not polling
        if not burst.fits(*closing):
            return False

        burst.reserved_bits = closing_bits + _POLL_SLACK_BITS
        if opening and (closing or self._first_piece_fits(burst, opening)):
            burst.add(opening)
        if self._settings.full_duplex:
            self._close(burst, closing)
            closing = []
        sent = self._write_information(burst, now, poll=not closing) if sending and not polling else []
        self._close(burst, closing)
        if closing or sent:
            self._repeat_closing(burst, polling or not closing)
        if not self._settings.full_duplex:
            end_s = self._turns.start_of_burst(now) + burst.bits / self._settings.bit_rate
            for piece in sent:
                piece.settled_s = end_s

        if reporting or sent:
            self._final_sent = self.final_due
            self.final_due = self.inbound.reject_due = self._status_changed = False
            self.report_at = None
            self._heard_frames = self._heard_bytes = 0
            self._delivered_before = self.inbound.delivered
        self.poll_due = False
        self._polled_alone = polling
        expecting = bool(polling or sent)
        self.awaiting |= polling or (expecting and not self._settings.full_duplex)
        return expecting

    def _find_losses(self, frame: Frame, now: float) -> None:
        outbound = self.outbound
        if not outbound.unacknowledged:
            return
        if frame.kind is Kind.SREJ:
            lost = outbound.reject([frame.nr, *_listed(frame.info, self.modulo)], now)
        elif frame.kind is Kind.REJ:
            lost = outbound.go_back(now)
        elif frame.kind is not Kind.I and not frame.command:
            # A peer that held later frames would have sent SREJ.
            lost = min(1, outbound.overdue(now))
        else:
            lost = min(1, outbound.overdue(now, 1 if self.inbound.selective else None))
        self._turns.count(lost=lost)

    def _hear_information(self, frame: Frame, now: float) -> list[Received]:
        self._peer_closes_bursts |= frame.poll
        self._heard_frames += 1
        self._heard_bytes += len(frame.info)
        if not self._settings.full_duplex:
            self.report_at = now + self._settings.ack_delay_s
        elif self.report_at is None:
            self.report_at = now + self._settings.burst_s
        if self.paused:
            return []
        payloads, lost = self.inbound.add(frame)
        self._turns.count(lost=lost, arrived=1)
        for received in payloads:
            self._counters.payload_bytes_received += len(received.payload)
        return payloads

    def _report_says_more(self) -> bool:
        """Whether the N(R) in our I frames would leave something unsaid."""
        return bool(self.final_due or self.inbound.reject_due or self.inbound.missing or self._status_changed)

    def _report(self) -> list[bytes]:
        nr, missing = self.inbound.nr, self.inbound.missing
        if self.paused:
            return [self._supervisory(Kind.RNR, nr, self.final_due)]
        if not missing:
            return [self._supervisory(Kind.REJ if self.inbound.reject_due else Kind.RR, nr, self.final_due)]
        # In SREJ the F bit also means that N(R) acknowledges the frames before it.
        if self.recovery is Recovery.MULTI_SREJ:
            return [self._supervisory(Kind.SREJ, nr, True, bytes(number << 1 for number in missing[1:]))]
        return [self._supervisory(Kind.SREJ, number, number == nr) for number in [*missing[1:], nr]]

    def _poll(self) -> bytes:
        kind = Kind.RNR if self.paused else Kind.RR
        return encode(
            Frame(self._remote, self._local, kind, poll=True, nr=self.inbound.nr, modulo=self.modulo)
        )

    def _supervisory(self, kind: Kind, nr: int, final: bool, info: bytes = b"") -> bytes:
        return encode(Frame(self._remote, self._local, kind, None, info, False, final, 0, nr, self.modulo))

    def _information(self, ns: int, piece: Piece, poll: bool = False) -> bytes:
        nr = self.inbound.nr
        return encode(
            Frame(self._remote, self._local, Kind.I, piece.pid, piece.info, True, poll, ns, nr, self.modulo)
        )

    def _first_piece_fits(self, burst: Burst, opening: bytes) -> bool:
        if not self.may_send or (first := next(self.outbound.due(), None)) is None:
            return False
        return burst.fits(opening, self._information(*first))

    def _write_information(self, burst: Burst, now: float, poll: bool) -> list[Piece]:
        settings = self._settings
        # In full duplex a report may wait for the peer's transmitter, or behind one of its frames.
        settled_s = self._turns.start_of_burst(now) + self._turns.least_wait_s
        sent: list[tuple[int, Piece]] = []
        for ns, piece in self.outbound.due():
            frame = self._information(ns, piece)
            if (sent and not burst.within_turn(frame)) or not burst.add(frame):
                break
            self._counters.retransmissions += piece.lost
            self.outbound.sent(piece)
            piece.settled_s = settled_s + burst.bits / settings.bit_rate
            sent.append((ns, piece))
        pieces = [piece for _, piece in sent]
        if self.inbound.selective and self._turns.poor and not settings.full_duplex:
            sent += self._repeat_oldest(burst, sent)
        if sent and poll:
            burst.replace_last(self._information(*sent[-1], poll=True))
        return pieces

    def _repeat_oldest(self, burst: Burst, sent: list[tuple[int, Piece]]) -> list[tuple[int, Piece]]:
        """Where a turn has time to spare, a second copy is cheaper than the round trip that it may save."""
        settings = self._settings
        limit_bits = burst.bits + max(settings.turnaround_s, settings.frame_s) * settings.bit_rate
        for count, (ns, piece) in enumerate(sent):
            frame = self._information(ns, piece)
            if burst.bits + frame_bits(frame) > limit_bits or not (
                burst.within_turn(frame) and burst.add(frame)
            ):
                return sent[:count]
            self._counters.retransmissions += 1
        return sent

    def _close(self, burst: Burst, frames: list[bytes]) -> None:
        burst.reserved_bits = 0
        for frame in frames:
            burst.add(frame)
        burst.reserved_bits = _POLL_SLACK_BITS

    def _repeat_closing(self, burst: Burst, polled: bool) -> None:
        """A lost closing frame costs a timeout, and a copy costs little while the peer keys up."""
        # Other implementations retransmit once for every copy of a report.
        if self._settings.full_duplex or not (polled or self._peer_closes_bursts):
            return
        if (copies := self._turns.closing_copies - 1) > 0:
            frame = self._poll() if polled else burst.frames[-1]
            spare_bits = self._settings.turnaround_s * self._settings.bit_rate
            self._close(burst, [frame] * min(copies, int(spare_bits / frame_bits(frame))))


def _acknowledges(frame: Frame) -> bool:
    return frame.kind is not Kind.SREJ or frame.poll


def _listed(info: bytes, modulo: int) -> Iterator[int]:
    """The further numbers in a multi-frame SREJ. Two with the low bit set are the ends of a span."""
    start = None
    for byte in info[:modulo]:
        number = byte >> (1 if modulo == 128 else 5)
        if byte & 1 and start is not None:
            yield from range(start, start + (number - start) % modulo)
        start = number if byte & 1 and start is None else None
        yield number
