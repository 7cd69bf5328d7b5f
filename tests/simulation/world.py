"""The production Core, stations and emulator on a simulated clock, joined by a faulty network.

Only the broker, the radios and the time are stood in for. The database is real.
"""

import heapq
import itertools
import math
import random
from dataclasses import dataclass, field

from django.db import transaction

from commands.keys import set_key
from commands.models import UNFINISHED
from commands.queueing import enqueue
from missions.definitions import add_satellite, current_mission
from missions.revision import touch
from satcom.emulator.channel import Channel
from satcom.emulator.satellite import Satellite
from satcom.emulator.sight import SATELLITE
from satcom.emulator.spacecraft import Spacecraft
from satcom.protocols.incp.auth import MissionKey
from satcom.protocols.link_format import LinkFormat
from satcom.times import to_datetime
from stations.models import Station
from telemetry.queries import each_sample
from tests.paths import EXAMPLES
from workers.core.contact.intake import Entry
from workers.core.contact.probe import Probe
from workers.core.contact.service import ContactService
from workers.station.controller import Controller, Hearing
from workers.station.moment import Moment
from workers.station.spool import Spool

START_S = 1_780_000_000.0
KEY = MissionKey(bytes(range(32)))


def demosat(baud=9600):
    return (EXAMPLES / "demosat.yaml").read_text().replace("baud: 9600", f"baud: {baud}")


class Crash(Exception):
    pass


@dataclass
class Faults:
    task_loss: float = 0.0
    task_repeat: float = 0.0
    stream_loss: float = 0.0


@dataclass
class SimulatedStation:
    row: Station
    spool: Spool
    clock_error_s: float = 0.0
    controller: Controller | None = None
    cut_off: bool = False
    deaf: bool = False
    booted_s: float = 0.0
    due_s: float = math.inf
    spans: list = field(default_factory=list)
    stream: list = field(default_factory=list)
    orders: list = field(default_factory=list)
    frames_heard: int = 0

    def moment(self, now):
        return Moment(now + self.clock_error_s, now - self.booted_s + 100)


class World:
    def __init__(
        self,
        profiles=None,
        *,
        definition=None,
        seed=0,
        backlog_s=0,
        loss=0.0,
        slug="demosat",
        core_step_s=0.02,
        tick_s=0.2,
    ):
        self.now = START_S
        self.random = random.Random(seed)
        self.faults = Faults()
        self.core_step_s, self.tick_s = core_step_s, tick_s
        self.addresses = {}
        self.executions, self.transmissions = [], []
        # Called with each delivery; what it returns is what the receiver hears.
        self.tamper = lambda delivery: [delivery.frame]

        self.row = add_satellite(definition or demosat(), slug=slug)
        self.mission = current_mission(self.row)
        self.link_format = LinkFormat.of(self.mission)
        set_key(self.row, KEY, self.time)
        craft = Spacecraft(self.mission, self.now - backlog_s, seed=seed, on_execution=self.executions.append)
        self.satellite = Satellite(craft, self.now, KEY, entropy=self.random.randbytes)
        self.channel = Channel(
            self.link_format.bit_rate,
            loss=loss,
            seed=seed,
            audible=self._audible,
            on_transmission=self.transmissions.append,
        )
        self.channel.attach(SATELLITE)
        self._satellite_due_s = self.now

        self.stations = {}
        self._boots, self._order = itertools.count(), itertools.count()
        for number, (name, profile) in enumerate((profiles or {"lisbon": "main"}).items(), 1):
            row = Station.objects.create(
                slug=name,
                name=name,
                callsign=f"GND-{number}",
                profile=profile,
                latitude_deg=0,
                longitude_deg=0,
            )
            self.stations[name] = SimulatedStation(row, Spool(":memory:"))
            self.channel.attach(name)
            self.start_station(name)
        self._tasks = []
        self._crash = None
        self.start_core()

    @property
    def time(self):
        return to_datetime(self.now)

    @property
    def designated(self):
        """The station through which the Core is connected."""
        contact = self.service and self.service.contacts.get(self.row.slug)
        carrier = contact and contact.line.carrier
        return carrier.watch.slug if carrier and carrier.open else None

    def add_pass(self, station, start_s=0.0, length_s=600.0, predicted=True):
        aos, los = self.now + start_s, self.now + start_s + length_s
        simulated = self.stations[station]
        simulated.spans = [span for span in simulated.spans if span[1] > self.now - 60] + [(aos, los)]
        if predicted:
            times = {"aos": to_datetime(aos), "tca": to_datetime((aos + los) / 2), "los": to_datetime(los)}
            angles = {"max_elevation_deg": 45, "aos_azimuth_deg": 0, "los_azimuth_deg": 180}
            found = self.row.passes.create(station=simulated.row, **times, **angles)
            touch()
            return found
        return None

    def command(self, name, **arguments):
        return enqueue(self.row, name, arguments, self.time)[0]

    def start_station(self, name):
        station = self.stations[name]
        station.controller = Controller(station.spool, f"boot{next(self._boots)}")
        station.controller.transmitter = "tnc"
        station.booted_s = station.due_s = self.now

    def kill_station(self, name):
        """Its modem lives on, and still sends what it was given."""
        self.stations[name].controller, self.stations[name].due_s = None, math.inf

    def start_core(self):
        self.service = ContactService(self.now, self.random.randbytes)
        self._core_due_s = self.now

    def kill_core(self, point=None):
        """At once, or within its next step that has reports: before "commit", "send" or "remove"."""
        self._crash = point
        if point is None:
            self.service, self._core_due_s = None, math.inf

    def empty_broker(self):
        self._tasks.clear()
        for station in self.stations.values():
            station.stream.clear()

    def run(self, seconds, until=None):
        """Run for `seconds`, or until `until()` holds, and say whether it did."""
        end_s, check_s = self.now + seconds, self.now
        while True:
            if until and self.now >= check_s:
                if until():
                    return True
                check_s = self.now + 0.1
            channel_s = self.channel.deadline
            due_s = min(
                math.inf if channel_s is None else channel_s,
                self._tasks[0][0] if self._tasks else math.inf,
                self._satellite_due_s,
                self._core_due_s,
                *(station.due_s for station in self.stations.values()),
            )
            if due_s > end_s:
                self.now = end_s
                return bool(until and until())
            self.now = max(self.now, due_s)
            self._advance()

    def finish(self, command, seconds=120):
        """Run until a command has ended, and give its last state."""
        unfinished = Probe(self.row.commands.filter(pk=command.pk, state__in=UNFINISHED))
        self.run(seconds, lambda: not unfinished())
        command.refresh_from_db()
        return command.state

    def archive(self, variable):
        return {time_us // 1000: row["raw"] for time_us, row in each_sample(self.row, variable, None, None)}

    def missing_samples(self, before_s):
        """Those in the satellite's record from before a time that the archive lacks or has wrong."""
        missing = []
        for variable, samples in self.satellite.craft.record.items():
            archived = self.archive(variable.full_name)
            sent = (
                (ms, variable.decode(variable.encode(raw))) for ms, raw in samples if ms < before_s * 1000
            )
            missing += [(variable.full_name, ms) for ms, raw in sent if archived.get(ms) != raw]
        return missing

    def overlaps(self):
        """Pairs of transmissions by different stations that were on the air together."""
        ours = sorted(
            (one for one in self.transmissions if one.node != SATELLITE), key=lambda one: one.start_s
        )
        return [(a, b) for a, b in itertools.pairwise(ours) if a.node != b.node and b.start_s < a.end_s]

    def _audible(self, sender, receiver, time_s):
        if SATELLITE not in (sender, receiver):
            return False
        station = self.stations[receiver if sender == SATELLITE else sender]
        return not station.deaf and any(aos <= time_s <= los for aos, los in station.spans)

    def _advance(self):
        now = self.now
        for delivery in self.channel.poll(now):
            for frame in self.tamper(delivery):
                self._deliver(delivery.node, frame)
        while self._tasks and self._tasks[0][0] <= now:
            _, _, station, text = heapq.heappop(self._tasks)
            if station.controller and not station.cut_off:
                station.controller.obey(text, station.moment(now))
                station.due_s = now
        if self._satellite_due_s <= now:
            self.channel.send(SATELLITE, self.satellite.step(now), now)
            self._satellite_due_s = max(self.satellite.deadline, now + 1e-4)
        for name, station in self.stations.items():
            if station.due_s <= now:
                self._step_station(name, station)
        if self._core_due_s <= now:
            self._step_core()

    def _deliver(self, node, frame):
        if node == SATELLITE:
            self.satellite.receive(frame, self.now)
            self._satellite_due_s = self.now
        elif (station := self.stations[node]).controller:
            moment = station.moment(self.now)
            station.controller.hear(Hearing(frame, moment.utc_s, "tnc"), moment)
            station.frames_heard += 1
            station.due_s = self.now

    def _step_station(self, name, station):
        moment = station.moment(self.now)
        output = station.controller.step(moment)
        self.channel.send(name, output.transmit, self.now)
        station.due_s = self.now + max(station.controller.deadline - moment.uptime_s, 1e-4)
        if output.entries and not station.cut_off and self.random.random() >= self.faults.stream_loss:
            for entry in output.entries:
                station.stream.append(
                    (self.now, {key.encode(): value.encode() for key, value in entry.items()})
                )
            if self.service:
                self._core_due_s = min(self._core_due_s, self.now + self.core_step_s)

    def _step_core(self):
        streams = {name: station.stream[:500] for name, station in self.stations.items()}
        entries = [
            Entry(name, fields, self.now - at) for name, read in streams.items() for at, fields in read
        ]
        crash = self._crash if entries else None
        try:
            with transaction.atomic():
                orders = self.service.step(entries, self.now, self.addresses)
                if crash == "commit":
                    raise Crash
            if crash == "send":
                raise Crash
            for name, message in orders.items():
                self._post(self.stations[name], message)
            if crash == "remove":
                raise Crash
        except Crash:
            self.kill_core()
            return
        for name, read in streams.items():
            del self.stations[name].stream[: len(read)]
        behind = any(station.stream for station in self.stations.values())
        self._core_due_s = self.now + (self.core_step_s if behind else self.tick_s)

    def _post(self, station, message):
        station.orders += message.orders
        delays = [] if self.random.random() < self.faults.task_loss else [0.003]
        if self.random.random() < self.faults.task_repeat:
            delays.append(self.random.expovariate(1 / 8))
        for delay_s in delays:
            heapq.heappush(
                self._tasks, (self.now + delay_s, next(self._order), station, message.model_dump_json())
            )
