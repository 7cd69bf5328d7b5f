"""Starts the demo, and moves the satellite to a new orbit after each pass so that nobody waits long."""

import json
import logging
import time

from django.db import Error, connection
from django.utils import timezone

from groundseg.demo import mission, sky
from groundseg.demo.history import HISTORY_S, store_history
from groundseg.files import write_private
from groundseg.launcher.core import Core, python
from groundseg.launcher.ports import free_ports
from missions import broker
from missions.definitions import current_mission
from passes.elements.history import add_elements
from satcom.orbit import ElementSet
from stations.credentials import sync_users
from stations.models import Station

log = logging.getLogger(__name__)

_FIRST_AOS_S = 6.0
_AFTER_LOS_S = 15.0
_NEXT_AOS_S = 45.0


class Director:
    def __init__(self, core: Core) -> None:
        self._core, self._folder = core, core.data.path
        (self._folder / "demo.json").unlink(missing_ok=True)
        self._satellite = mission.demo_satellite(core.data)
        self.logins = mission.demo_logins(self._satellite)
        self._written_pids: dict[str, int] = {}
        self._los_s = self._look_s = 0.0

    def start(self) -> None:
        core, now = self._core, time.time()
        control_port, *ports = free_ports(1 + len(sky.STATIONS) + len(mission.RECEIVERS))
        self._control_port = control_port
        self._audio_ports = {name: ports.pop() for name in mission.RECEIVERS}
        configs = [
            mission.demo_station(core.data, one, port, self._audio_ports, core.url)
            for one, port in zip(sky.STATIONS, ports, strict=True)
        ]
        with broker.connect(text=True) as client:
            sync_users(client, Station.objects.all())
        elements = self._renew_orbit(now + _FIRST_AOS_S)
        core.start("web")
        core.supervisor.start("emulator", self._emulator_command(ports), quiet=True)
        store_history(self._satellite, current_mission(self._satellite), elements, now)
        core.start("contact")
        for station, config in zip(sky.STATIONS, configs, strict=True):
            core.supervisor.start(f"station:{station.slug}", python("groundseg", "station", config))
        core.start("jobs")
        self._started = timezone.now()

    def ready(self) -> bool:
        stations = Station.objects.filter(slug__in=[one.slug for one in sky.STATIONS], enabled=True)
        return not stations.exclude(last_seen_at__gt=self._started).exists() and self._core.healthy()

    def tick(self) -> None:
        if (pids := self._core.supervisor.pids).items() - self._written_pids.items():
            self._written_pids |= pids
            self._write_summary()
        if time.time() > max(self._los_s + _AFTER_LOS_S, self._look_s):
            self._look_s = time.time() + 2
            try:
                self._renew_orbit(time.time() + _NEXT_AOS_S)
            except Error as error:
                log.warning("the demo's next orbit could not be stored: %s", error)
                connection.close()

    def _renew_orbit(self, aos_s: float) -> ElementSet:
        elements, los_s = sky.orbit_rising_at(aos_s)
        # A restart in mid-pass can make elements older than those in force.
        self._satellite.elements.filter(epoch__gte=timezone.now()).delete()
        add_elements(self._satellite, [elements], "demo", timezone.now())
        write_private(self._folder / "demosat-elements.json", json.dumps([elements.to_omm()]))
        self._los_s = los_s
        return elements

    def _emulator_command(self, ports: list[int]) -> list[str]:
        stations = [
            f"--station={one.slug}:{port}:{one.site.latitude_deg},{one.site.longitude_deg},{one.site.altitude_m}"
            for one, port in zip(sky.STATIONS, ports, strict=True)
        ]
        listeners = [one.slug for one in sky.STATIONS if one.demodulates]
        stations += [
            f"--audio={slug}:{name}:{port}" for slug in listeners for name, port in self._audio_ports.items()
        ]
        files = {
            "key-file": mission.KEY_FILE,
            "elements": "demosat-elements.json",
            "log": "emulator.jsonl",
            "state": "emulator.state",
        }
        options = [f"--{option}={self._folder / name}" for option, name in files.items()]
        options += [f"--history-s={HISTORY_S}", f"--control-port={self._control_port}"]
        return python("groundseg", "emulate", mission.DEFINITION, *stations, *options)

    def _write_summary(self) -> None:
        summary = {
            "url": self._core.url,
            "satellite": mission.SLUG,
            "logins": self.logins,
            "processes": self._written_pids,
            "emulator_log": str(self._folder / "emulator.jsonl"),
            "emulator_control_port": self._control_port,
        }
        write_private(self._folder / "demo.json", json.dumps(summary, indent=2) + "\n")
