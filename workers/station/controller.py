"""A station's mind: orders, frames and the time go in; frames to transmit and stream entries come out."""

import logging
import math
from dataclasses import dataclass

from pydantic import ValidationError

from satcom.errors import InputError
from satcom.protocols import ax25
from satcom.protocols import station_messages as wire
from satcom.protocols.incp.framing import mode_of
from workers.station.batches import Batches
from workers.station.gateway import Gateway
from workers.station.moment import Moment
from workers.station.outbox import Outbox
from workers.station.spool import Spool
from workers.station.tenure import Tenure
from workers.station.tracking import Tracking

log = logging.getLogger(__name__)

BUSY_BEAT_S, IDLE_BEAT_S = 1.0, 3.0
_TICK_S = 0.25
_HEARING_KEPT_S = 120


@dataclass(frozen=True)
class Hearing:
    """A frame from one of the station's receivers. `satellite` is set if that receiver serves only one."""

    frame: bytes
    time_s: float
    receiver: str
    satellite: str | None = None
    repaired: bool = False
    live: bool = True
    morse: bool = False


@dataclass(frozen=True)
class Output:
    transmit: list[bytes]
    entries: list[dict[str, str]]
    satellite: str | None = None


class Controller:
    """Call `step` after any input and at `deadline`. `transmitter` names the modem that can transmit now."""

    def __init__(self, spool: Spool, boot: str) -> None:
        self.transmitter: str | None = None
        self.readings: dict[str, dict[str, float]] = {}
        self.disk_free_mb: float | None = None
        self.restarts = int(spool.recall("restarts") or 0)
        self.plan: wire.Plan | None = None
        self.tracking: Tracking | None = None
        self._boot = boot
        self._outbox = Outbox(spool)
        self._batches = Batches(self._outbox)
        self._gateways: dict[str, Gateway] = {}
        self._tenure: Tenure | None = None
        self._highest_grant = 0
        self._released_grant = 0
        self._plan_beat_s = self._beat_s = self._now = -math.inf
        self._interval_s = BUSY_BEAT_S
        self._reported: object = None
        self._heard: dict[str, float] = {}
        self._faults: dict[str, str] = {}
        if kept := spool.recall("plan"):
            self._adopt(wire.Plan.model_validate_json(kept))

    @property
    def deadline(self) -> float:
        """The uptime at which `step` is next needed."""
        if self._outbox.has_more or self._now == -math.inf:
            return max(self._now, 0.0)
        times = [self._beat_s + self._interval_s, *(gateway.deadline for gateway in self._gateways.values())]
        if self._batches.delivery or (self._tenure and self._tenure.ending):
            times.append(self._now + _TICK_S)
            times += [gateway.quiet_at for gateway in self._gateways.values() if gateway.quiet_at > self._now]
        return min(times)

    def obey(self, text: str, now: Moment) -> None:
        try:
            orders = wire.Orders.model_validate_json(text)
        except ValidationError as error:
            log.error("orders from the Core cannot be read; is this station older than it? %s", error)
            return
        for order in orders.orders:
            if isinstance(order, wire.Confirm):
                self._outbox.confirm(order)
            elif orders.boot == self._boot:
                self._obey(order, orders.uptime_s, now.uptime_s)

    def hear(self, hearing: Hearing, now: Moment) -> None:
        satellite, uplink, surely = self._attribute(hearing)
        self._report_frame(satellite, hearing, uplink)
        if hearing.repaired or hearing.morse or not hearing.live:
            return
        if satellite and surely and not uplink:
            self._heard[satellite] = now.uptime_s
        for slug, gateway in self._gateways.items():
            for arrival in gateway.hear(hearing.frame, now.uptime_s):
                tenure, delivery = self._tenure, self._batches.delivery
                if delivery and delivery.gateway is gateway:
                    delivery.heard(arrival)
                report = wire.MessageReport(
                    satellite=slug,
                    time_s=hearing.time_s,
                    grant=tenure.grant if tenure and tenure.gateway is gateway and not tenure.released else 0,
                    connection=arrival.connection,
                    mode=arrival.mode,
                    message=wire.Carried.of(arrival.datagram),
                )
                self._outbox.add(report)

    def set_fault(self, device: str, fault: str | None, now: Moment) -> None:
        fault = fault and fault.replace("\0", "")[:1000]
        if self._faults.get(device) != fault:
            self._faults = {
                name: text for name, text in (self._faults | {device: fault or ""}).items() if text
            }
            self._outbox.add(wire.FaultReport(time_s=now.utc_s, device=device, fault=fault))

    def step(self, now: Moment) -> Output:
        self._now = now.uptime_s
        satellite, frames = self._work_link(now)
        for frame in frames:
            self._report_frame(satellite, Hearing(frame, now.utc_s, self.transmitter or "none"), uplink=True)
        self._outbox.flush()
        entries = self._outbox.entries()
        if heartbeat := self._heartbeat(now):
            entries.append(self._outbox.heartbeat_entry(heartbeat))
        return Output(frames, entries, satellite)

    def _obey(self, order: wire.Order, beat_s: float, now: float) -> None:
        tenure = self._tenure
        match order:
            case wire.Plan() if beat_s > self._plan_beat_s:
                self._plan_beat_s = beat_s
                self._adopt(order)
                self._outbox.keep("plan", order.model_dump_json())
            case wire.Lease():
                self._lease(order, beat_s, now)
            case wire.Release() if tenure and tenure.grant == order.grant:
                tenure.release(order, now)
            case wire.Release() if order.grant > self._highest_grant:
                # The lease never arrived, and must not take effect if it still does.
                self._highest_grant = self._released_grant = order.grant
            case wire.Send() if tenure and tenure.grant == order.grant:
                tenure.send(order)
            case wire.Restart() if order.number > self.restarts:
                self.restarts = order.number
                self._outbox.keep("restarts", str(order.number))
                self._batches.interrupt()
                if tenure:
                    tenure.release(wire.Release(grant=tenure.grant, disconnect=False), now)

    def _lease(self, lease: wire.Lease, beat_s: float, now: float) -> None:
        gateway = self._gateways.get(lease.satellite)
        if lease.grant > self._highest_grant and gateway and not self._batches.delivery:
            if self._tenure:
                self._tenure.end()
            self._highest_grant = lease.grant
            self._tenure = Tenure(lease.grant, lease.satellite, gateway, now)
        if self._tenure and self._tenure.grant == lease.grant:
            self._tenure.lease_until = max(self._tenure.lease_until, beat_s + lease.duration_s)

    def _adopt(self, plan: wire.Plan) -> None:
        self.plan, self.tracking = plan, Tracking(plan)
        old, self._gateways = self._gateways, {}
        for satellite in plan.satellites if plan.callsign else ():
            local, kept = ax25.Address.parse(plan.callsign), old.get(satellite.slug)
            same = kept is not None and (kept.link.local, kept.format) == (local, satellite.link)
            self._gateways[satellite.slug] = kept if kept and same else Gateway(local, satellite.link)
        tenure, delivery = self._tenure, self._batches.delivery
        if tenure and tenure.gateway not in self._gateways.values():
            tenure.release(wire.Release(grant=tenure.grant, disconnect=False), self._now)
        if delivery and delivery.gateway not in self._gateways.values():
            self._batches.interrupt()
        self._batches.replan(plan.batches)

    def _work_link(self, now: Moment) -> tuple[str | None, list[bytes]]:
        tenure = self._tenure if self._tenure and not self._tenure.released else None
        if batch := self._batches.due(now):
            if tenure:
                tenure.release(wire.Release(grant=tenure.grant, disconnect=False), now.uptime_s)
            else:
                self._batches.begin(batch, self._gateways, now)
        for gateway in self._gateways.values():
            gateway.poll(now.uptime_s)
        if self.transmitter is None and not (tenure and tenure.ending):
            self._batches.interrupt()
            return None, []
        if tenure:
            return tenure.satellite, tenure.transmit(now.uptime_s)
        delivery = self._batches.delivery
        return delivery.batch.satellite if delivery else None, self._batches.transmit(now)

    def _attribute(self, hearing: Hearing) -> tuple[str | None, bool, bool]:
        """Whose frame it is, whether it is someone's uplink, and whether it shows that satellite is in reach."""
        satellites = self.plan.satellites if self.plan else ()
        try:
            frame = ax25.overhear(hearing.frame)
        except InputError:
            frame = None
        for satellite in satellites if frame else ():
            link = satellite.link
            if frame and link.callsign and hearing.satellite in (None, satellite.slug):
                if frame.source == link.address:
                    self._follow_mode(satellite, frame, hearing)
                    return satellite.slug, False, True
                if frame.destination == link.address:
                    return satellite.slug, True, False
        contact = self.tracking.contact(hearing.time_s) if self.tracking else None
        slug = (
            hearing.satellite
            or (contact and contact.satellite)
            or (satellites[0].slug if len(satellites) == 1 else None)
        )
        has_callsign = any(one.slug == slug and one.link.in_ax25 and one.link.callsign for one in satellites)
        return slug, False, not has_callsign

    def _follow_mode(self, satellite: wire.SatellitePlan, frame: ax25.Frame, hearing: Hearing) -> None:
        gateway = self._gateways.get(satellite.slug)
        if gateway and frame.kind is ax25.Kind.UI and frame.info and hearing.live and not hearing.repaired:
            gateway.mode = mode_of(frame.info)

    def _report_frame(self, satellite: str | None, hearing: Hearing, uplink: bool) -> None:
        self._outbox.add(wire.FrameReport(**vars(hearing) | {"satellite": satellite, "uplink": uplink}))

    def _heartbeat(self, now: Moment) -> wire.Heartbeat | None:
        tenure, outbox = self._tenure, self._outbox
        link = tenure.status if tenure else None
        if self._released_grant > (tenure.grant if tenure else 0) and (tenure is None or tenure.released):
            link = wire.LinkStatus(
                grant=self._released_grant, state="released", connection=0, taken=0, transmitted=0
            )
        digest = self.plan.digest if self.plan else ""
        self._heard = {slug: at for slug, at in self._heard.items() if now.uptime_s - at < _HEARING_KEPT_S}
        news = (link, digest, self.transmitter, self.restarts, outbox.round, len(self._heard))
        if news == self._reported and now.uptime_s < self._beat_s + self._interval_s:
            return None
        pointing = self.tracking.pointing(now.utc_s) if self.tracking else None
        busy = pointing or self._heard or not digest or (link and link.state != "released")
        self._reported, self._beat_s, self._interval_s = (
            news,
            now.uptime_s,
            BUSY_BEAT_S if busy else IDLE_BEAT_S,
        )
        return wire.Heartbeat(
            boot=self._boot,
            uptime_s=now.uptime_s,
            time_s=now.utc_s,
            interval_s=self._interval_s,
            oldest=outbox.spool.oldest,
            sent=outbox.sent,
            round=outbox.round,
            plan=digest,
            can_transmit=bool(self.transmitter and self._gateways and not outbox.fault),
            restarts=self.restarts,
            link=link,
            heard_ago_s={slug: now.uptime_s - at for slug, at in self._heard.items()},
            batches=self._batches.held,
            pointing=pointing,
            readings=self.readings,
            disk_free_mb=self.disk_free_mb,
            faults=self._faults | ({"spool": outbox.fault} if outbox.fault else {}),
        )
