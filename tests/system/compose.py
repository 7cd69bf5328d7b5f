"""Runs docker-compose.yml's services as plain processes, with its commands, environment and configuration.

Only what Docker would provide is stood in for: paths, host names, ports, restarts, and what the
PostgreSQL image does on its first start.
"""

import os
import re
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import yaml

from groundseg.launcher.ports import free_ports
from tests.paths import ROOT
from tests.system.installation import Installation
from tests.system.processes import GROUNDSEG, Api, Process, own_environment, wait_for

CORE = ("web", "contact", "jobs")
_PORTS = ("5432", "6380", "8000", "8080", "8443")


class Deployment(Installation):
    def __init__(self, folder, postgres):
        super().__init__(folder, {})
        subprocess.run([*GROUNDSEG, "prepare-deployment", "127.0.0.1", "--folder", folder], check=True)
        shutil.copytree(ROOT / "deploy", folder / "deploy")
        taken = {self.control_port, *self._modem_ports}
        self.ports = dict(zip(_PORTS, (port for port in free_ports(20) if port not in taken), strict=False))
        self.settings = dict(line.split("=", 1) for line in (folder / ".env").read_text().splitlines())
        # Published ports are the processes' own here.
        values = self.settings | {"HTTPS_PORT": "8443", "HTTP_PORT": "8080"}
        text = re.sub(
            r"\$\{(\w+)(?::-(\w+)|:\?[^}]*)?\}",
            lambda found: values.get(found[1]) or found[2],
            (ROOT / "docker-compose.yml").read_text(),
        )
        self.services = yaml.safe_load(text)["services"]
        self.url, self.authority = f"https://127.0.0.1:{self.ports['8443']}", folder / "state/authority.crt"
        self._path = os.pathsep.join(
            [str(Path(sys.executable).parent), str(postgres), os.environ["PATH"], "/usr/sbin"]
        )
        self._lock, self._closing, self.kinds = threading.Lock(), threading.Event(), {}
        self.env = self._environment("web", "web")

    def _translate(self, service, name, text):
        places = {"/tmp": self.folder / "tmp" / name}
        places["/tmp"].mkdir(parents=True, exist_ok=True)
        for volume in self.services[service].get("volumes", ()):
            outside, inside, *_ = volume.split(":")
            places[inside] = self.folder / outside
        known = "|".join(map(re.escape, sorted(places, key=len, reverse=True)))
        text = re.sub(r"\b(database|broker|web)(?=:\d)|0\.0\.0\.0|127\.0\.0\.11\b", "127.0.0.1", text)
        text = re.sub(rf"\b({'|'.join(_PORTS)})\b", lambda found: str(self.ports[found[0]]), text)
        return re.sub(rf"(?<![\w/])({known})(?![\w.])", lambda found: str(places[found[0]]), text)

    def _environment(self, service, name):
        given = self.services[service].get("environment", {})
        own = {key: self._translate(service, name, value) for key, value in given.items()}
        return own_environment() | own | {"PATH": self._path, "PGDATA": str(self.folder / "state/database")}

    def _as_owner(self, service):
        # PostgreSQL refuses root. The rest would not find this interpreter as another user.
        user = int(self.settings["GROUNDSEG_USER"].partition(":")[0])
        return {"user": self._database_user or user} if service == "database" and os.getuid() == 0 else {}

    def launch(self, service, name=None, *options):
        name = name or service
        words = [self._translate(service, name, word) for word in self.services[service]["command"]]
        words += {"database": ["-k", ""], "proxy": ["-g", "user root;"] * (os.getuid() == 0)}.get(service, [])
        self.kinds[name] = service
        self.processes[name] = Process(
            self.folder / f"{name}.log",
            *words,
            *options,
            program=(),
            env=self._environment(service, name),
            **self._as_owner(service),
        )
        return self.processes[name]

    def healthy(self, name):
        service = self.kinds[name]
        kind, *words = (
            self._translate(service, name, word) for word in self.services[service]["healthcheck"]["test"]
        )
        command = ["sh", "-c", *words] if kind == "CMD-SHELL" else words
        env = self._environment(service, name) | {"no_proxy": "*"}
        return subprocess.run(command, env=env, capture_output=True).returncode == 0

    def up(self, *services):
        for service in services:
            self.launch(service)
        for service in services:
            wait_for(lambda service=service: self.healthy(service), f"{service} to be healthy", 180)

    def open(self):
        for service, file in (("broker", "deploy/redis.conf"), ("proxy", "deploy/nginx.conf")):
            (self.folder / file).write_text(self._translate(service, service, (ROOT / file).read_text()))
        self._create_cluster()
        self.up("database", "broker")
        assert self.launch("migrate").popen.wait(300) == 0
        self.migrated = self.processes.pop("migrate").output
        self.up(*CORE, "proxy")
        self.add_administrator()
        self.api = Api(self.url, self.token)
        self.api.session.verify = str(self.authority)
        self._keeper = threading.Thread(target=self._keep_running, daemon=True)
        self._keeper.start()

    def _create_cluster(self):
        # initdb wants a user with a name, which the image fakes for whichever it is given.
        self._database_user = "nobody" if os.getuid() == 0 else None
        if self._database_user:
            shutil.chown(self.folder / "state/database", self._database_user)
            for folder in (self.folder, self.folder / "state"):
                folder.chmod(0o711)
        env, password = self._environment("database", "database"), self.folder / secrets.token_hex(8)
        password.write_text(env["POSTGRES_PASSWORD"])
        options = {
            "env": env,
            "check": True,
            "capture_output": True,
            "text": True,
            "cwd": "/",
            **self._as_owner("database"),
        }
        user = env["POSTGRES_USER"]
        subprocess.run(
            ["initdb", "-NU", user, "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "--pwfile", password],
            **options,
        )
        subprocess.run(["postgres", "--single", "postgres"], input=f"CREATE DATABASE {user}", **options)

    def _keep_running(self):
        while not self._closing.wait(0.3):
            with self._lock:
                for name, process in list(self.processes.items()):
                    if name in self.kinds and process.popen.poll() is not None:
                        assert self.services[self.kinds[name]]["restart"] == "unless-stopped"
                        self.launch(self.kinds[name], name)

    def kill(self, name):
        """With all that it started, as when a container dies. It is then started again."""
        with self._lock:
            process = self.processes[name]
            process.popen.send_signal(signal.SIGSTOP)
            children = process.children()
            for child in children:
                with suppress(psutil.NoSuchProcess):
                    child.kill()
            process.stop(signal.SIGKILL)
            psutil.wait_procs(children, 5)

    def close(self):
        self._closing.set()
        with self._lock:
            super().close()


@contextmanager
def deployed(program):
    for name in ("redis-server", "curl"):
        program(name)
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [Path(program("initdb"))]
    if not shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin"):
        pytest.skip("needs the program nginx")
    # Not under pytest's own folder, which PostgreSQL's user may not enter.
    with tempfile.TemporaryDirectory(prefix="groundseg-") as folder:
        deployment = Deployment(Path(folder), found[-1].parent)
        try:
            deployment.open()
            yield deployment
        finally:
            deployment.close()
            for log in sorted(Path(folder).glob("*.log")):
                print(f"--- {log.name}\n{log.read_text()[-3000:]}")
