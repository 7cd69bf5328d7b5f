"""Keeps one transmitter per satellite: designates a station, hands over, and leaves reserved windows alone."""

import math
from collections.abc import Iterable, Mapping, Sequence

from missions.events import record_event
from missions.live import publish
from missions.models import EventKind, Satellite
from satcom.protocols.designation import HEARING_S, Candidate, designate
from satcom.protocols.incp.messages import Mode
from satcom.times import to_datetime
from stations.models import Link, LinkState
from workers.core.contact.carrier import Carrier
from workers.core.contact.timing import CLOCK_SLACK_S, Timing
from workers.core.contact.watch import Watch

Span = tuple[float, float]
_REST_S = 60.0
_SAVE_S = 5.0
_AFTER_LOS_S = 120.0
# A satellite that is out of reach for less than this, or within a predicted pass, is still in the same contact.
_CONTACT_TAIL_S = 30.0


class Arbiter:
    def __init__(self, satellite: Satellite, timing: Timing, now: float) -> None:
        self.satellite, self.timing = satellite, timing
        self.carrier: Carrier | None = None
        self.passes: Mapping[str, Sequence[Span]] = {}
        self.ended_contact: int | None = None
        self._link = Link.objects.select_related("station").get(satellite=satellite)
        self._struggling_until: dict[str, float] = {}
        self._saved: object = None
        # Whoever was designated when the last service stopped may have been given a lease just then.
        self._last = self._link.station
        self._last_until = now + timing.lease_s + timing.guard_s if self._last else -math.inf

    @property
    def stored_mode(self) -> Mode:
        return Mode.SAFE if self._link.safe_mode else Mode.NORMAL

    @property
    def contact(self) -> int:
        return self._link.contact

    def earliest_window(self, now: float) -> float:
        """No lease given so far reaches this time."""
        return now + self.timing.lease_s + self.timing.guard_s + CLOCK_SLACK_S

    def choose(self, watches: Iterable[Watch], windows: Sequence[Span], now: float) -> None:
        """`watches` are the stations that are free for this satellite."""
        self._end_carrier(now)
        carrier, timing = self.carrier, self.timing
        if (
            carrier
            and carrier.unconnected_since is not None
            and now > carrier.unconnected_since + timing.patience_s
        ):
            self._struggling_until[carrier.watch.slug] = now + _REST_S
        elif carrier and carrier.open:
            self._struggling_until.pop(carrier.watch.slug, None)
        able = {w.slug: w for w in watches if w.online(now) and w.beat and w.beat.can_transmit}
        candidates = [self._candidate(watch, now) for watch in able.values()]
        reserved = self.lease_s(windows, now) < 1
        chosen = (
            None
            if reserved
            else designate(candidates, carrier.watch.slug if carrier else None, now, timing.lead_s)
        )
        if self.ended_contact == self._link.contact:
            chosen = None
        if carrier and chosen != carrier.watch.slug:
            carrier.begin_release(disconnect=chosen is None and not reserved)
        elif carrier is None and chosen and (now >= self._last_until or able[chosen].station == self._last):
            watch = able[chosen]
            known = watch.beat.link.grant if watch.beat and watch.beat.link else 0
            self.carrier = Carrier(watch, max(self._link.grant + 1, known + 1, int(now * 1000)), now)
            self._link.grant = self.carrier.grant

    def lease_s(self, windows: Sequence[Span], now: float) -> float:
        margin_s = self.timing.guard_s + CLOCK_SLACK_S
        return min(
            [self.timing.lease_s, *(start - margin_s - now for start, end in windows if now < end + margin_s)]
        )

    def save(self, watches: Iterable[Watch], mode: Mode, needs_hearing: bool, now: float) -> None:
        """Commit who is designated. It is on disk before the first lease is sent."""
        link, carrier, slug = self._link, self.carrier, self.satellite.slug
        heard = any(
            w.online(now) and w.beat and w.beat.heard_ago_s.get(slug, math.inf) < HEARING_S / 3
            for w in watches
        )
        in_view = any(aos <= now < los for spans in self.passes.values() for aos, los in spans)
        up = (
            carrier
            and carrier.connection is not None
            and carrier.watch.online(now)
            and (heard or not needs_hearing)
        )
        state = LinkState.CONNECTED if up else LinkState.VISIBLE if heard or in_view else LinkState.FAR
        station = carrier.watch.station if carrier else self._last if now < self._last_until else None
        news = (state, station, mode, link.grant)
        if news == self._saved and (state == LinkState.FAR or now < link.updated_at.timestamp() + _SAVE_S):
            return
        if state != LinkState.FAR:
            link.contact += link.contact_ends_at is None or now > link.contact_ends_at.timestamp()
            ends = [los for spans in self.passes.values() for aos, los in spans if aos <= now]
            link.contact_ends_at = to_datetime(max([now + _CONTACT_TAIL_S, *ends]))
        self._tell(state, station.name if station else "", mode, now)
        link.state, link.station, link.safe_mode, link.updated_at = (
            state,
            station,
            mode is Mode.SAFE,
            to_datetime(now),
        )
        link.save()
        if news != self._saved:
            shown = {"state": state, "station": station and station.slug, "mode": mode.name.lower()}
            publish(self.satellite, "link", shown)
        self._saved = news

    def _end_carrier(self, now: float) -> None:
        carrier = self.carrier
        if carrier is None:
            return
        quiet_s = carrier.lease_until + self.timing.guard_s
        if carrier.rebooted:
            # The new process cannot vouch for what the old one gave the modem.
            self._last, self._last_until = carrier.watch.station, quiet_s
        if carrier.released or carrier.rebooted or (carrier.release and now >= quiet_s):
            self.carrier = None

    def _candidate(self, watch: Watch, now: float) -> Candidate:
        spans = self.passes.get(watch.slug, ())
        los_s = max((los for aos, los in spans if aos <= now < los + _AFTER_LOS_S), default=None)
        ago_s = watch.beat.heard_ago_s.get(self.satellite.slug) if watch.beat else None
        heard_s = None if ago_s is None else watch.beat_s - ago_s
        struggling = now < self._struggling_until.get(watch.slug, -math.inf)
        return Candidate(watch.slug, watch.rank(now), los_s, heard_s, struggling)

    def _tell(self, state: LinkState, station: str, mode: Mode, now: float) -> None:
        link, time = self._link, to_datetime(now)
        slug = self.carrier.watch.slug if self.carrier else ""
        if state == LinkState.CONNECTED and link.state != state:
            record_event(self.satellite, time, EventKind.LINK, f"Connected through {station}.", station=slug)
        elif state == LinkState.FAR and link.state != state:
            record_event(self.satellite, time, EventKind.LINK, "Out of sight of all stations.")
        if mode is not self.stored_mode:
            severity = "warning" if mode is Mode.SAFE else "info"
            record_event(
                self.satellite, time, EventKind.LINK, f"In {mode.name.lower()} mode.", severity=severity
            )
