"""Operators at the API, with the contact service, stations and emulator behind it on a simulated clock."""

import pytest
from django.utils import timezone

from commands.models import UNFINISHED
from satcom.times import format_time
from tests.simulation.world import World
from workers.core.contact.probe import Probe

SATELLITE = "satellites/demosat/"


class Desk:
    def __init__(self, world, client):
        self.world, self.client = world, client

    def call(self, method, path, body=None, status=None, **options):
        response = getattr(self.client, method)(f"/api/v1/{path}", body, **options)
        assert response.status_code == status if status else response.status_code < 300, response.content
        return response.json() if response.content else None

    def get(self, path, **query):
        return self.call("get", path, query)

    def post(self, path, status=None, **body):
        return self.call("post", path, body, status)

    def listed(self, path, **query):
        return self.get(SATELLITE + path, **query)["results"]

    def queue(self, name, arguments=None, **terms):
        return self.post(f"{SATELLITE}commands/", name=name, arguments=arguments or {}, **terms)

    def ping(self, value, **terms):
        return self.queue("obc.ping", {"value": value}, **terms)

    def act(self, command, action, status=None, **body):
        return self.post(f"commands/{command['id']}/{action}/", status, **body)

    def read(self, command):
        return self.get(f"commands/{command['id']}/")

    def reach(self, command, states, seconds=120):
        row = self.world.row.commands.filter(pk=command["id"], state__in=states)
        assert self.world.run(seconds, Probe(row)), self.read(command)
        return self.read(command)

    def outcome(self, command, seconds=120):
        row = self.world.row.commands.get(pk=command["id"])
        assert self.world.finish(row, seconds) not in UNFINISHED, self.read(command)
        return self.read(command)

    def pin(self, name, value):
        """Make the satellite's sensor read a value."""
        craft = self.world.satellite.craft
        craft.advance(self.world.now)
        craft.pinned[craft.mission.variables[name]] = craft.mission.variables[name].to_raw(value)

    def later(self, seconds):
        return format_time(self.world.now + seconds)

    def pinged(self):
        return [one.arguments["value"] for one in self.world.executions if one.name == "obc.ping"]

    def ran(self):
        return [one.name for one in self.world.executions]

    def events(self, **query):
        return [event["text"] for event in self.listed("events/", limit=1000, **query)]


@pytest.fixture
def fly(transactional_db, monkeypatch, api):
    """Makes a world, and gives the desk of its first operator. `desk.second` is another operator's."""

    def make(*arguments, **options):
        world = World(*arguments, **{"core_step_s": 0.1, "tick_s": 0.5} | options)
        monkeypatch.setattr(timezone, "now", lambda: world.time)
        desk = Desk(world, api("operator", world.row, "first"))
        desk.second = Desk(world, api("operator", world.row, "second"))
        return desk

    return make


@pytest.fixture
def desk(fly):
    """One main station, and no pass yet."""
    return fly()


@pytest.fixture
def connected(desk):
    desk.world.add_pass("lisbon")
    assert desk.world.run(30, lambda: desk.world.designated)
    desk.world.run(6)
    return desk
