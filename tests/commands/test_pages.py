import json
import re

import pytest
from django.utils import timezone

from commands.holding import set_held
from commands.models import Command
from commands.queueing import enqueue
from missions.definitions import add_satellite
from tests.visiting import ESCAPED, HOSTILE, HTMX, html, visitor

NEW = "/satellites/demosat/commands/new/"
RECENT = "/satellites/demosat/parts/commands/"
PROBE = "/satellites/probe/commands/new/"
PING = {"name": "obc.ping", "key": "k1", "arg-value": "7"}
# For each kind of field: its definition, what is typed, and what is queued.
KINDS = {
    "name": ({"type": "u64", "default": 5}, " 0xFFFFFFFFFFFFFFFF ", 2**64 - 1),
    "volts": ({"type": "u16", "unit": "V", "calibration": {"scale": 0.01}, "default": 3.3}, "7.25", 7.25),
    "armed": ({"type": "bool", "default": True}, "false", False),
    "mode": ({"type": "u8", "enum": ["idle", "busy"], "default": "busy"}, "idle", "idle"),
    "rails": ({"type": "u8", "flags": ["x", "y", "z"], "default": ["y"]}, ["x", "z"], ["x", "z"]),
    "cleared": ({"type": "u8", "flags": ["x", "y"], "default": ["y"]}, [], []),
    "note": ({"type": "string", "length": 40, "description": HOSTILE}, f" {HOSTILE}", f" {HOSTILE}"),
    "blob": ({"type": "bytes", "length": 2}, "0A FF", "0aff"),
    "at": ({"type": "time"}, "2026-04-27 12:00", "2026-04-27T12:00:00.000Z"),
    "gains": ({"type": "i8", "count": 3, "default": [1, 2, 3]}, "4, -5, 6", [4, -5, 6]),
}


@pytest.fixture
def prober(db):
    commands = {
        "burn": {"id": 1, "hazardous": True},
        "every": {"id": 2, "arguments": {name: field for name, (field, _, _) in KINDS.items()}},
    }
    subsystems = {"a": {"address": 1, "commands": commands}}
    mission = {"name": "Probe", "callsign": "PROBE", "link": {"protocol": "incp"}, "subsystems": subsystems}
    return visitor("operator", add_satellite(json.dumps(mission)))


def key_in(page):
    return re.search(r'name="key" value="([^"]+)"', page)[1]


def test_only_an_operator_can_command(satellite):
    assert visitor().post(NEW, PING).url.startswith("/login/")
    assert visitor().post(NEW, PING, headers=HTMX)["HX-Redirect"] == "/login/?next=/satellites/demosat/"
    for client in (visitor("stranger"), visitor("guest", satellite)):
        response = client.post(NEW, PING)
        assert response.status_code == 403 and "needs the role of operator" in response.text
        assert NEW not in html(client, "/satellites/demosat/")
    assert not Command.objects.exists()


def test_another_site_cannot_post_for_an_operator(satellite):
    response = visitor("operator", satellite, enforce_csrf_checks=True).post(NEW, PING)
    assert response.status_code == 403 and "The form has expired" in response.text
    assert not Command.objects.exists()


def test_commands_are_listed_for_the_crew_alone(satellite):
    enqueue(satellite, "obc.reboot", {}, timezone.now())
    assert "obc.reboot" in html(visitor("guest", satellite), RECENT)
    assert "obc.reboot" not in html(visitor(), "/satellites/demosat/")
    assert visitor("stranger").get(RECENT).status_code == 403


def test_a_resubmitted_form_queues_one_command(operator):
    assert "Queued obc.ping" in operator.post(NEW, PING, follow=True).text
    assert "already queued" in operator.post(NEW, PING, follow=True).text
    command = Command.objects.get()
    assert (command.arguments, command.author) == ({"value": 7}, operator.user)


def test_the_form_that_comes_back_queues_another(operator):
    page = operator.post(NEW, PING, headers=HTMX).text
    assert 'value="7"' in page and "<html" not in page
    operator.post(NEW, PING | {"key": key_in(page)}, headers=HTMX)
    assert Command.objects.count() == 2


def test_a_spent_form_that_was_edited_is_refused_once(operator):
    operator.post(NEW, PING)
    page = operator.post(NEW, PING | {"arg-value": "8"}).text
    assert "Nothing was queued" in page and Command.objects.count() == 1
    operator.post(NEW, PING | {"arg-value": "8", "key": key_in(page)})
    assert Command.objects.latest("pk").arguments == {"value": 8}


@pytest.mark.parametrize("typed", ["1,5", "99999999999", HOSTILE])
def test_the_apis_own_error_is_beside_the_field(satellite, operator, api, typed):
    body = {"name": "obc.ping", "arguments": {"value": typed}}
    refusal = api("admin").post("/api/v1/satellites/demosat/commands/", body).json()
    response = operator.post(NEW, PING | {"arg-value": typed})
    assert response.context["form"].errors == {"arg-value": refusal["errors"]["arguments.value"]}
    assert 'id="id_arg-value_error"' in response.text and HOSTILE not in response.text
    assert not Command.objects.exists()


@pytest.mark.parametrize(
    ("change", "said"),
    [({"key": ""}, "incomplete"), ({"name": "obc.pong"}, "did you mean"), ({"name": ""}, "no command")],
)
def test_a_broken_form_queues_nothing(operator, change, said):
    assert said in operator.post(NEW, PING | change).text
    assert not Command.objects.exists()


def test_a_diagnostic_has_a_form(operator):
    page = html(operator, NEW, name="obc.memory_test")
    assert "about 20 s" in page
    operator.post(NEW, {"name": "obc.memory_test", "key": key_in(page)})
    assert Command.objects.get().kind == "diagnostic"


def test_the_form_shows_defaults_units_and_help(prober):
    page = html(prober, PROBE)
    for text in (
        'value="3.3"',
        "volts (V)",
        '"busy" selected',
        '"true" selected',
        'value="1, 2, 3"',
        ESCAPED,
    ):
        assert text in page
    assert re.findall(r'name="arg-rails" value="(\w)"[^>]* checked', page) == ["y"]
    assert HOSTILE not in page


def test_every_kind_of_field_is_queued_as_typed(prober):
    typed = {f"arg-{name}": text for name, (_, text, _) in KINDS.items()}
    page = prober.post(PROBE, {"name": "a.every", "key": "k", **typed}, follow=True).text
    assert Command.objects.get().arguments == {name: value for name, (_, _, value) in KINDS.items()}
    assert "volts = 7.25 V" in page and HOSTILE not in page


def test_a_hazardous_command_needs_a_tick_each_time(prober):
    burn = {"name": "a.burn", "key": "k"}
    page = prober.post(PROBE, burn).text
    assert "Tick the box" in page and "button hazardous" in page
    assert not Command.objects.exists()
    assert " checked" not in prober.post(PROBE, burn | {"confirmed": "on"}, headers=HTMX).text
    assert Command.objects.get().name == "a.burn"


def test_the_list_has_states_results_and_the_hold(satellite, operator):
    enqueue(satellite, "eps.battery_test", {}, timezone.now())
    Command.objects.update(state="completed", result={"resistance": 142}, note=HOSTILE)
    set_held(satellite, True, timezone.now(), "ana")
    page = html(operator, RECENT)
    for text in (">completed<", "resistance = 142 mΩ", ESCAPED, "The queue is held"):
        assert text in page
