"""What the Core knows of one station: whether it is there, how far it is trusted, and what it is owed."""

import ipaddress
import math
from collections.abc import Iterable
from datetime import timedelta

from missions.events import record_event
from missions.live import publish
from missions.models import EventKind, Severity
from satcom.protocols import station_messages as wire
from satcom.times import to_datetime
from stations.models import Profile, Station

_MISSED_BEATS = 3.5
_SAVE_S = 3.0
_PLAN_RESEND_S = 2.0
# Having been seen outside its network, a credential stays suspect for this long.
_SUSPECT_S = 60.0
_RANKS = {profile: rank for rank, profile in enumerate(Profile.values)}


class Watch:
    def __init__(self, station: Station) -> None:
        self.station = station
        self.beat: wire.Heartbeat | None = None
        self.beat_s = -math.inf
        self.orders: list[wire.Order] = []
        self._announced = station.online_until is not None
        self._saved_s = self._outside_s = -math.inf
        self._inside = False
        self._network: object = None
        self._plan_sent = ("", -math.inf)

    @property
    def slug(self) -> str:
        return self.station.slug

    def online(self, now: float) -> bool:
        return self.beat is not None and now < self.beat_s + _MISSED_BEATS * self.beat.interval_s

    def rank(self, now: float) -> int:
        """0 for the telemetry profile, which is also all that a station outside its network has."""
        if self.station.network and (not self._inside or now < self._outside_s + _SUSPECT_S):
            return 0
        return _RANKS[self.station.profile]

    def connected_from(self, addresses: Iterable[str], now: float) -> None:
        network = ipaddress.ip_network(self.station.network, strict=False)
        if network != self._network:
            self._network, self._outside_s = network, -math.inf
        outside = sorted(address for address in addresses if not _within(address, network))
        self._inside = bool(addresses) and not outside
        if outside and now >= self._outside_s + _SUSPECT_S:
            text = f"{self.slug} is connected from {outside[0]}, outside {network}: it has the telemetry profile."
            record_event(
                None, to_datetime(now), EventKind.SECURITY, text, severity=Severity.WARNING, station=self.slug
            )
        if outside:
            self._outside_s = now

    def take_heartbeat(self, beat: wire.Heartbeat, now: float) -> None:
        self.beat, self.beat_s = beat, now
        if beat.restarts < self.station.restarts:
            self.orders.append(wire.Restart(number=self.station.restarts))
        if not self._announced:
            self._announce(True, now)
        if now >= self._saved_s + _SAVE_S:
            self._saved_s, time = now, to_datetime(now)
            status = beat.model_dump(
                mode="json", include={"can_transmit", "pointing", "faults", "readings", "disk_free_mb"}
            )
            status |= {
                "clock_offset_s": round(beat.time_s - now, 3),
                "unconfirmed": beat.sent + 1 - beat.oldest,
            }
            until = time + timedelta(seconds=_SAVE_S + _MISSED_BEATS * beat.interval_s)
            Station.objects.filter(pk=self.station.pk).update(
                last_seen_at=time, online_until=until, status=status
            )

    def offer_plan(self, plan: wire.Plan, now: float) -> None:
        digest, sent_s = self._plan_sent
        if (
            self.beat
            and self.beat.plan != plan.digest
            and (digest != plan.digest or now >= sent_s + _PLAN_RESEND_S)
        ):
            self._plan_sent = (plan.digest, now)
            self.orders.append(plan)

    def check_silence(self, now: float, started_s: float) -> None:
        # A service that has just started has not had time to hear anyone.
        if self._announced and not self.online(now) and (self.beat or now > started_s + 15):
            self._saved_s = -math.inf
            Station.objects.filter(pk=self.station.pk).update(online_until=None)
            self._announce(False, now)

    def take_orders(self) -> wire.Orders | None:
        orders, self.orders = tuple(self.orders), []
        if self.beat is None or not orders:
            return None
        return wire.Orders(boot=self.beat.boot, uptime_s=self.beat.uptime_s, orders=orders)

    def _announce(self, online: bool, now: float) -> None:
        self._announced = online
        text = f"{self.station.name} {'is online' if online else 'has gone quiet'}."
        severity = Severity.INFO if online else Severity.WARNING
        record_event(None, to_datetime(now), EventKind.STATION, text, severity=severity, station=self.slug)
        publish(None, "station", {"slug": self.slug, "online": online})


def _within(text: str, network: ipaddress.IPv4Network | ipaddress.IPv6Network) -> bool:
    try:
        address = ipaddress.ip_address(text)
    except ValueError:
        return False
    return (getattr(address, "ipv4_mapped", None) or address) in network
