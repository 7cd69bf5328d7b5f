"""Emulated satellites and the production station logic, in real time in one process, on the real broker."""

import base64
import json
import math
import time
from dataclasses import dataclass

from satcom.definition import parse_definition
from satcom.emulator.channel import Channel
from satcom.emulator.satellite import Satellite
from satcom.emulator.sight import SATELLITE
from satcom.emulator.spacecraft import Spacecraft
from satcom.protocols import ax25
from satcom.protocols import station_messages as wire
from workers.station.controller import Controller, Hearing
from workers.station.moment import Moment
from workers.station.spool import Spool


@dataclass
class Station:
    slug: str
    spool: Spool
    controller: Controller
    due_s: float = 0.0
    frames: int = 0
    # Equal frames in one burst have one time, so the archive keeps them as one.
    twins: int = 0


class Sky:
    """One satellite, and the stations that have it in sight."""

    def __init__(self, definition, key, slugs, backlog_s):
        craft = Spacecraft(parse_definition(definition), time.time() - backlog_s)
        self.satellite, self.due_s, self.downlink_bytes = Satellite(craft, time.time(), key), 0.0, 0
        self.satellite.step(time.time())
        self.channel = Channel(9600, audible=lambda sender, receiver, _: SATELLITE in (sender, receiver))
        self.stations, self.calls = {}, 0
        self.channel.attach(SATELLITE)
        for slug in slugs:
            spool = Spool(":memory:")
            self.stations[slug] = Station(slug, spool, Controller(spool, "boot"))
            self.stations[slug].controller.transmitter = "tnc"
            self.channel.attach(slug)

    def step(self, now, pipeline, silent):
        moment = Moment(now, time.monotonic())
        for delivery in self.channel.poll(now):
            if delivery.node == SATELLITE:
                self.satellite.receive(delivery.frame, now)
                self.calls += ax25.overhear(delivery.frame).kind in (ax25.Kind.SABM, ax25.Kind.SABME)
                self.due_s = now
            elif not silent:
                station = self.stations[delivery.node]
                station.controller.hear(Hearing(delivery.frame, delivery.time_s, "tnc"), moment)
                station.due_s, station.frames = now, station.frames + 1
                self.downlink_bytes += len(delivery.frame) / len(self.stations)
        if self.due_s <= now:
            self.channel.send(SATELLITE, self.satellite.step(now), now)
            self.due_s = self.satellite.deadline or math.inf
        for station in self.stations.values():
            if station.due_s <= now:
                output = station.controller.step(moment)
                self.channel.send(station.slug, output.transmit, now)
                station.due_s = now + station.controller.deadline - moment.uptime_s
                station.frames += len(output.transmit)
                station.twins += len(output.transmit) - len(set(output.transmit))
                for entry in output.entries:
                    pipeline.xadd(wire.stream_key(station.slug), entry)


class Fleet:
    def __init__(self, broker, skies):
        self._broker, self.skies = broker, skies
        self.stations = [station for sky in skies for station in sky.stations.values()]
        self._by_queue = {
            (wire.key_prefix(one.slug) + wire.TASK_QUEUE).encode(): one for one in self.stations
        }

    @property
    def frames(self):
        return sum(one.frames for one in self.stations)

    @property
    def downlink_bytes(self):
        return sum(sky.downlink_bytes for sky in self.skies)

    @property
    def calls(self):
        return sum(sky.calls for sky in self.skies)

    @property
    def connected(self):
        return sum(sky.satellite.link.state is ax25.LinkState.CONNECTED for sky in self.skies)

    @property
    def longest_wait_s(self):
        """The age of the oldest report that the Core has yet to commit."""
        pipeline = self._broker.pipeline(transaction=False)
        for one in self.stations:
            pipeline.xrange(wire.stream_key(one.slug), count=1)
        added_ms = [int(found[0][0].partition(b"-")[0]) for found in pipeline.execute() if found]
        return time.time() - min(added_ms) / 1000 if added_ms else 0

    @property
    def unconfirmed(self):
        return sum(one.spool.newest + 1 - one.spool.oldest for one in self.stations)

    def run(self, seconds, silent=False):
        end_s = time.time() + seconds
        while (now := time.time()) < end_s:
            pipeline = self._broker.pipeline(transaction=False)
            for sky in self.skies:
                sky.step(now, pipeline, silent)
            pipeline.execute()
            while found := self._broker.lmpop(
                len(self._by_queue), *self._by_queue, direction="RIGHT", count=100
            ):
                station = self._by_queue[found[0]]
                for task in found[1]:
                    (orders,), *_ = json.loads(base64.b64decode(json.loads(task)["body"]))
                    station.controller.obey(orders, Moment(time.time(), time.monotonic()))
                station.due_s = 0.0
            time.sleep(max(0.0, now + 0.025 - time.time()))
