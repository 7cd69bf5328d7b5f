"""Runs the product's real processes for a test, and talks to them as a script would."""

import json
import os
import secrets
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager, suppress
from urllib.parse import urlsplit

import psutil
import psycopg2
import requests

from groundseg.launcher.ports import free_ports

GROUNDSEG = (sys.executable, "-m", "groundseg")


def wait_for(condition, what, timeout_s=90):
    """Poll until `condition` gives something true, and return that. Timeouts are generous, and measure nothing."""
    deadline = time.monotonic() + timeout_s
    while time.monotonic() < deadline:
        with suppress(requests.ConnectionError):
            if found := condition():
                return found
        time.sleep(0.5)
    raise AssertionError(f"gave up waiting for {what}")


class Process:
    def __init__(self, log, *arguments, env=None, program=GROUNDSEG, **options):
        self.log = log
        with log.open("ab") as output:
            self._started_at = output.tell()
            self.popen = subprocess.Popen(
                [*program, *map(str, arguments)],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env=env,
                **options,
            )

    @property
    def output(self):
        return self.log.read_bytes()[self._started_at :].decode()

    def wait_for_output(self, text):
        def said():
            assert self.popen.poll() is None, self.output
            return text in self.output

        wait_for(said, f"{text!r} in {self.log}", 180)

    def children(self):
        return psutil.Process(self.popen.pid).children(recursive=True)

    def stop(self, number=signal.SIGTERM):
        if self.popen.poll() is None:
            self.popen.send_signal(number)
        try:
            return self.popen.wait(40)
        finally:
            self.popen.kill()


class Api:
    def __init__(self, url, token=None):
        self.url, self.session = f"{url}/api/v1/", requests.Session()
        self.session.trust_env = False
        if token:
            self.session.headers["Authorization"] = f"Token {token}"

    def request(self, method, path, **options):
        return self.session.request(method, path if "://" in path else self.url + path, timeout=60, **options)

    def call(self, method, path, **options):
        response = self.request(method, path, **options)
        assert response.ok, response.text
        return response.json() if response.content else None

    def get(self, path, **query):
        return self.call("GET", path, params=query)

    def post(self, path, **body):
        return self.call("POST", path, json=body)

    def all(self, path, **query):
        page = self.get(path, **query)
        return page["results"] + (self.all(page["next"]) if page["next"] else [])

    def outcome(self, command, timeout_s=120):
        unfinished = ("preparing", "awaiting_approval", "ready", "sending", "sent", "answered")
        path = f"commands/{command['id']}/"
        return wait_for(
            lambda: (found := self.get(path))["state"] not in unfinished and found, path, timeout_s
        )


def inject(port, line):
    """Give the emulator one line of control, and return what follows its `ok`."""
    with (
        socket.create_connection(("127.0.0.1", port), timeout=60) as connection,
        connection.makefile("rw") as file,
    ):
        print(line, file=file, flush=True)
        word, _, rest = file.readline().strip().partition(" ")
    assert word == "ok", rest
    return json.loads(rest) if rest else None


def read_log(path):
    """What the emulator has executed."""
    return [json.loads(line) for line in path.read_text().splitlines()]


def own_environment():
    """For a process that is to use the product's settings, not the tests'."""
    return {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}


@contextmanager
def core_environment(folder, program):
    """SQLite and the embedded broker or, with TEST_DATABASE_URL, a new PostgreSQL database and a real Redis."""
    env = own_environment()
    server = os.environ.get("TEST_DATABASE_URL")
    with ExitStack() as stack:
        if server:
            name, (port,), password = f"groundseg_{secrets.token_hex(4)}", free_ports(1), secrets.token_hex(8)
            connection = stack.enter_context(closing(psycopg2.connect(server)))
            connection.autocommit = True
            connection.cursor().execute(f"CREATE DATABASE {name}")
            stack.callback(connection.cursor().execute, f"DROP DATABASE {name} WITH (FORCE)")
            options = ["--bind", "127.0.0.1", "--port", port, "--dir", folder, "--requirepass", password]
            redis = Process(folder / "redis.log", *options, program=[program("redis-server")])
            stack.callback(redis.stop)
            redis.wait_for_output("Ready to accept")
            env["DATABASE_URL"] = urlsplit(server)._replace(path=name).geturl()
            env["REDIS_URL"] = f"redis://:{password}@127.0.0.1:{port}/0"
        yield env
