"""Brings the Core up: the broker, the database, then web, contact service and jobs."""

import fcntl
import os
import socket
import sys
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from django.core.management import call_command
from django.db import DatabaseError, connection
from redis import RedisError

from groundseg.data_dir import VARIABLE, DataDir
from groundseg.launcher.broker import broker_command
from groundseg.launcher.ports import listen
from groundseg.launcher.supervisor import Supervisor
from groundseg.processes import set_up_django
from missions import broker
from satcom.errors import InputError

_BROKER_WAIT_S = 30
_ANY_ADDRESS = ("0.0.0.0", "::")


def python(module: str, *arguments: object) -> list[str]:
    # -P keeps the working directory off the path, where a `commands` or `telemetry` would shadow ours.
    return [sys.executable, "-P", "-m", module, *map(str, arguments)]


@dataclass
class Core:
    data: DataDir
    supervisor: Supervisor
    listener: socket.socket

    @property
    def url(self) -> str:
        host, port = self.listener.getsockname()[:2]
        host = "127.0.0.1" if host in _ANY_ADDRESS else host
        return f"http://{f'[{host}]' if ':' in host else host}:{port}"

    def start(self, *names: str) -> None:
        for name in names:
            descriptors = [self.listener.fileno()] if name == "web" else []
            self.supervisor.start(name, python("groundseg.processes", name, *descriptors), descriptors)

    def healthy(self) -> bool:
        try:
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                f"{self.url}/healthz", timeout=1
            ).close()
        except OSError:
            return False
        return True


@contextmanager
def launch(data_dir: Path | None, host: str, port: int, broker_port: int | None = None) -> Iterator[Core]:
    """Yield once the broker answers and the database is migrated. On leaving, every child is stopped."""
    data = choose_data_dir(data_dir)
    os.environ.setdefault("GROUNDSEG_ALLOWED_HOSTS", _allowed_hosts(host))
    with _sole_user(data), listen(host, port) as listener, Supervisor() as supervisor:
        if not os.environ.get("REDIS_URL"):
            supervisor.start("broker", broker_command(data, broker_port), last=True)
        set_up_django()
        _await_broker(supervisor, data)
        migrate()
        yield Core(data, supervisor, listener)


def choose_data_dir(path: Path | None) -> DataDir:
    """For this process's settings, and for its children's."""
    data = DataDir.open(path)
    os.environ[VARIABLE] = str(data.path)
    return data


def open_core(data_dir: Path | None) -> DataDir:
    """After this, models can be imported and used."""
    data = choose_data_dir(data_dir)
    set_up_django()
    migrate()
    return data


@contextmanager
def stopped_core(data: DataDir) -> Iterator[None]:
    from stations.leadership import someone_leads

    with _sole_user(data):
        if someone_leads():
            raise InputError("a contact service is working on this database; stop the Core first")
        yield


def migrate() -> None:
    try:
        connection.ensure_connection()
    except DatabaseError as error:
        raise InputError(f"the database cannot be reached: {error}") from error
    call_command("migrate", verbosity=0, skip_checks=True)


def _allowed_hosts(host: str) -> str:
    names = ["localhost", "127.0.0.1", "[::1]", f"[{host}]" if ":" in host else host]
    return "*" if host in _ANY_ADDRESS else ",".join(names)


@contextmanager
def _sole_user(data: DataDir) -> Iterator[None]:
    with (data.path / "launcher.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                "another groundseg is running on this data directory", source=str(data.path)
            ) from None
        yield


def _await_broker(supervisor: Supervisor, data: DataDir) -> None:
    embedded = "broker" in supervisor.pids
    deadline = time.monotonic() + (_BROKER_WAIT_S if embedded else 5)
    while True:
        try:
            with broker.connect() as client:
                client.ping()
            return
        except ValueError as error:
            raise InputError(f"REDIS_URL cannot be used: {error}") from error
        except RedisError as error:
            if embedded and not supervisor.running("broker"):
                raise InputError(
                    "says why the broker did not start", source=str(data.path / "broker/broker.log")
                ) from error
            if time.monotonic() > deadline or supervisor.stopping.wait(0.05):
                raise InputError(f"the broker cannot be reached: {error}") from error
