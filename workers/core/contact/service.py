"""One step of the contact service. It reads no clock and touches no broker, so a simulation runs it as is."""

import math
import secrets
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import islice

from missions.definitions import Versions
from missions.events import record_event
from missions.live import publish
from missions.models import EventKind, Satellite, Severity
from missions.revision import changes_from_now
from passes.models import Pass
from satcom.downlink import MORSE
from satcom.protocols import station_messages as wire
from satcom.times import to_datetime
from stations.models import Station
from telemetry.archive import Heard, store_frames
from workers.core.contact import plans
from workers.core.contact.arbiter import Span
from workers.core.contact.batch_desk import BatchDesk
from workers.core.contact.contact import Contact
from workers.core.contact.intake import Entry, Intake
from workers.core.contact.probe import Probe
from workers.core.contact.watch import Watch

_RELOAD_S = 60.0
_NEAR_S = 300.0
_PLANS_A_STEP = 5


class ContactService:
    """Run `step` in a transaction and send its orders once that is committed.

    If it is not committed, throw this object away: a new one picks up from the database.
    """

    def __init__(self, now: float, entropy: Callable[[int], bytes] = secrets.token_bytes) -> None:
        self.watches: dict[str, Watch] = {}
        self.contacts: dict[str, Contact] = {}
        self._entropy, self._started_s = entropy, now
        self._intakes: dict[str, Intake] = {}
        self._desk = BatchDesk()
        self._satellite_plans: list[wire.SatellitePlan] = []
        self._plans: dict[str, wire.Plan] = {}
        self._outdated: dict[str, None] = {}
        self._changed: Probe | None = None
        self._loaded_s = -math.inf
        self._through: int | None = None

    @property
    def loaded(self) -> bool:
        return self._loaded_s > -math.inf

    def use_definitions(self, through: int) -> None:
        """Use none with a higher id, since those have not been read yet."""
        if through != self._through:
            self._through, self._changed = through, None

    def step(
        self, entries: Sequence[Entry], now: float, addresses: Mapping[str, set[str]] | None = None
    ) -> dict[str, wire.Orders]:
        """`addresses` gives where each station is connected from, for those limited to a network."""
        self._refresh(now)
        self._renew_plans(now)
        watches = list(self.watches.values())
        for watch in watches:
            if watch.station.network:
                watch.connected_from((addresses or {}).get(watch.slug, set()), now)
        self._desk.step(self.contacts, now)
        reports = [
            (self.watches[entry.station], report)
            for entry in entries
            if entry.station in self.watches and (report := self._intakes[entry.station].read(entry, now))
        ]
        self._store_frames(reports, now)
        for watch, report in reports:
            self._take(watch, report, now)
        for slug, contact in self.contacts.items():
            taken = {c.line.station for c in self.contacts.values() if c is not contact}
            free = [w for w in watches if w.slug not in taken and not self._desk.occupies(w, now)]
            contact.step(free, watches, self._desk.windows(slug), now)
        for watch in watches:
            self._intakes[watch.slug].save()
            watch.check_silence(now, self._started_s)
        return {watch.slug: orders for watch in watches if (orders := watch.take_orders())}

    def _store_frames(self, reports: Sequence[tuple[Watch, wire.Report]], now: float) -> None:
        heard: dict[Contact | None, list[Heard]] = defaultdict(list)
        trusted: dict[Contact | None, list[Heard]] = defaultdict(list)
        for watch, report in reports:
            if isinstance(report, wire.FrameReport):
                contact = self.contacts.get(report.satellite or "")
                one = Heard(
                    report.frame,
                    report.time_s,
                    watch.station.pk,
                    report.receiver,
                    report.uplink,
                    report.repaired,
                    MORSE * report.morse,
                    report.live,
                )
                heard[contact].append(one)
                if watch.rank(now) and report.live and not (report.uplink or report.repaired or report.morse):
                    trusted[contact].append(one)
        for contact, frames in heard.items():
            if contact is None:
                store_frames(None, frames, to_datetime(now))
            else:
                contact.take_frames(frames, trusted[contact], now)

    def _take(self, watch: Watch, report: wire.Report, now: float) -> None:
        match report:
            case wire.Heartbeat():
                self._take_heartbeat(watch, report, now)
            case wire.MessageReport() if report.satellite in self.contacts:
                self.contacts[report.satellite].conversation.take_message(watch.slug, report, now)
            case wire.BatchReport():
                self._desk.take_report(watch, report, now)
            case wire.FaultReport():
                text = f"{watch.station.name}, {report.device}: {report.fault or 'working again.'}"
                severity = Severity.WARNING if report.fault else Severity.INFO
                record_event(
                    None,
                    to_datetime(report.time_s),
                    EventKind.STATION,
                    text,
                    severity=severity,
                    station=watch.slug,
                )

    def _take_heartbeat(self, watch: Watch, beat: wire.Heartbeat, now: float) -> None:
        if watch.beat and watch.beat.boot == beat.boot and beat.uptime_s < watch.beat.uptime_s:
            return
        watch.take_heartbeat(beat, now)
        self._desk.take_heartbeat(watch, beat)
        if beat.pointing and (seen := self.contacts.get(beat.pointing.satellite)):
            fields = beat.pointing.model_dump(exclude={"satellite"}) | {
                "antenna": beat.readings.get("rotator") or None
            }
            publish(seen.line.satellite, "pointing", fields | {"station": watch.slug})
        if plan := self._plans.get(watch.slug):
            watch.offer_plan(plans.with_batches(plan, self._desk.at(watch), watch.rank(now) > 0), now)
        for contact in self.contacts.values():
            if contact.line.carrier and contact.line.carrier.watch is watch:
                contact.line.carrier.take_status(beat, now)

    def _refresh(self, now: float) -> None:
        if self._changed and not self._changed() and now < self._loaded_s + _RELOAD_S:
            return
        self._changed, self._loaded_s = Probe(changes_from_now()), now
        self._load_stations()
        self._load_satellites(now)

    def _load_stations(self) -> None:
        stations = Station.objects.filter(enabled=True)
        self.watches = {s.slug: self.watches.get(s.slug) or Watch(s) for s in stations}
        for station in stations:
            self.watches[station.slug].station = station
        self._intakes = {
            slug: self._intakes.get(slug) or Intake(watch) for slug, watch in self.watches.items()
        }

    def _load_satellites(self, now: float) -> None:
        ready = {} if self._through is None else {"definitions__pk__lte": self._through}
        satellites = Satellite.objects.filter(definitions__version=1, **ready)
        versions = {one.pk: Versions(one, self._through) for one in satellites}
        known = {contact.line.satellite.pk: contact for contact in self.contacts.values()}
        self.contacts = {
            s.slug: known.get(s.pk) or Contact(s, versions[s.pk], now, self._entropy) for s in satellites
        }
        passes: dict[int, dict[str, list[Span]]] = defaultdict(lambda: defaultdict(list))
        near = Pass.objects.filter(
            booked=True, los__gt=to_datetime(now - _NEAR_S), aos__lt=to_datetime(now + _NEAR_S)
        )
        for one in near.select_related("station"):
            passes[one.satellite_id][one.station.slug] += [
                (start.timestamp(), end.timestamp()) for start, end in one.contacts
            ]
        for satellite in satellites:
            self.contacts[satellite.slug].refresh(satellite, versions[satellite.pk], now)
            self.contacts[satellite.slug].arbiter.passes = passes[satellite.pk]
        self._satellite_plans = [
            plans.satellite_plan(c.line.satellite, c.line.mission) for c in self.contacts.values()
        ]
        self._plans = {slug: plan for slug, plan in self._plans.items() if slug in self.watches}
        self._outdated = dict.fromkeys(
            slug for slug in (*self._outdated, *self.watches) if slug in self.watches
        )

    def _renew_plans(self, now: float) -> None:
        """A few in each step, the longest outdated first, so that no link waits for a whole network's."""
        for slug in list(islice(self._outdated, _PLANS_A_STEP)):
            del self._outdated[slug]
            self._plans[slug] = plans.station_plan(self.watches[slug].station, self._satellite_plans, now)
