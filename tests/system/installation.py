"""An installation as a team would make it: `serve`, an administrator, then satellites and stations by API."""

import secrets
import shutil
import subprocess

import yaml

from groundseg.launcher.ports import free_ports
from tests.system.processes import GROUNDSEG, Api, Process, inject, read_log, wait_for


class Installation:
    def __init__(self, folder, env):
        self.folder, self.env = folder, env | {"GROUNDSEG_DATA_DIR": str(folder / "data")}
        self.port, self.control_port, *self._modem_ports = free_ports(8)
        self.url = f"http://127.0.0.1:{self.port}"
        self.processes, self.modems = {}, {}
        self.password, self.token = f"pass {secrets.token_hex(8)}", None

    def open(self):
        if not self.token:
            self.add_administrator()
        self.start_core()
        self.api = Api(self.url, self.token)

    def add_administrator(self):
        self.admin("add-user", "admin", "--administrator", input=self.password)
        self.token = self.admin("add-token", "admin").strip()

    def copy(self, other):
        """Take the data directory of one that is not running."""
        shutil.copytree(other.folder / "data", self.folder / "data")
        self.password, self.token = other.password, other.token

    def close(self):
        for process in reversed(self.processes.values()):
            process.stop()

    def run(self, *arguments, **options):
        options = {"env": self.env, "capture_output": True, "text": True} | options
        done = subprocess.run([*GROUNDSEG, *map(str, arguments)], **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def admin(self, *arguments, **options):
        return self.run("admin", *arguments, **options)

    def spare_port(self):
        return self._modem_ports.pop()

    def start(self, name, *arguments):
        self.processes[name] = Process(self.folder / f"{name}.log", *arguments, env=self.env)
        return self.processes[name]

    def start_core(self):
        self.start("core", "serve", "--port", self.port).wait_for_output("is serving")

    def core_process(self, name):
        return next(child for child in self.processes["core"].children() if name in child.cmdline())

    def add_station(self, slug, profile="main", modems=None, devices=None, **fields):
        """Write the station's file, with a KISS modem on the emulator unless `modems` gives others."""
        place = {"latitude_deg": 38.7, "longitude_deg": -9.3, "callsign": f"GND-{len(self.modems) + 1}"}
        self.api.post("stations/", slug=slug, name=slug.title(), profile=profile, **place | fields)
        config = yaml.safe_load(self.api.post(f"stations/{slug}/credential/")["config"])
        self.modems[slug] = self.spare_port()
        config["modems"] = modems or {"tnc": {"kiss_tcp": {"port": self.modems[slug]}}}
        (self.folder / f"{slug}.yaml").write_text(yaml.safe_dump(config | (devices or {})))
        return config

    def start_station(self, slug):
        return self.start(slug, "station", self.folder / f"{slug}.yaml")

    def fly(self, definition, *options):
        """Add a satellite, and emulate it in sight of every station added so far."""
        self.slug = self.api.post("satellites/", definition=definition.read_text())["slug"]
        self.key = secrets.token_hex(32)
        (self.folder / "mission.key").write_text(self.key)
        self.api.call("PUT", f"satellites/{self.slug}/key/", json={"key": self.key})
        self.emulate(definition, *options)

    def emulate(self, definition, *options):
        files = ["--key-file", self.folder / "mission.key", "--log", self.folder / "emulator.jsonl"]
        stations = [f"--station={slug}:{port}" for slug, port in self.modems.items()]
        emulator = self.start(
            "emulator",
            "emulate",
            definition,
            *files,
            *stations,
            f"--control-port={self.control_port}",
            *options,
        )
        emulator.wait_for_output("control_port")

    def inject(self, line):
        return inject(self.control_port, line)

    def executions(self):
        return read_log(self.folder / "emulator.jsonl")

    def await_link(self, station):
        def connected():
            link = self.api.get(f"satellites/{self.slug}/")["link"]
            return (link["state"], link["station"]) == ("connected", station)

        wait_for(connected, f"a link through {station}", 120)

    def command(self, name, **arguments):
        return self.api.post(f"satellites/{self.slug}/commands/", name=name, arguments=arguments)
