import json
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from commands.keys import set_key
from commands.models import Command, Procedure, Rule
from commands.pages import queue as queue_page
from commands.queueing import enqueue
from commands.terms import Terms
from tests.simulation.world import KEY
from tests.visiting import ESCAPED, HOSTILE, HTMX, add_pass, count_queries, hear, html, visitor

QUEUE = "/satellites/demosat/queue/"
NEW = "/satellites/demosat/commands/new/"
RULE = {
    "name": "low",
    "enabled": "on",
    "trigger": "telemetry",
    "condition": "eps.charge < 50",
    "cooldown_s": 60,
}
RULE |= {"action": "command", "target": "obc.ping", "arguments": "value: 5"}


@pytest.fixture
def coming(satellite, station):
    return add_pass(satellite, station, 60, 69)


def ping(satellite, value, **terms):
    return enqueue(satellite, "obc.ping", {"value": value}, timezone.now(), terms=Terms(**terms))[0]


def press(client, label, command=None):
    """Post the form of the button with this label, as the page has it."""
    page = html(client, QUEUE)
    for action, inside in re.findall(
        r'<form class="action" method="post" action="([^"]+)"(.*?)</form>', page
    ):
        if re.search(f'{label}["<]', inside) and (command is None or f"/{command.pk}/" in action):
            values = dict(re.findall(r'name="(\w+)" value="([^"]*)"', inside))
            return json.loads(client.post(action, values, headers=HTMX)["HX-Trigger"])["acted"]["refusal"]
    raise AssertionError(f"there is no button {label}")


def order(satellite, **where):
    return [one.arguments["value"] for one in satellite.commands.filter(**where).order_by("position")]


def test_the_crew_alone_sees_the_queue_and_a_guest_has_no_buttons(satellite):
    command, guest = ping(satellite, 1), visitor("guest", satellite)
    for path in ("", "history/", f"history/{command.pk}/", "reports/", "procedures/", "rules/"):
        assert visitor().get(QUEUE + path).url.startswith("/login/")
        assert html(guest, QUEUE + path).count('method="post"') == 1, "only logging out"
    for path in ("hold/", f"history/{command.pk}/", f"history/{command.pk}/cancel/", "rules/", "procedures/"):
        assert guest.post(QUEUE + path).status_code == 403


def test_arrows_move_a_command_within_its_pass(satellite, operator, coming):
    one, _, three, _, five = (ping(satellite, n, for_pass=coming if n % 2 else None) for n in range(1, 6))
    assert press(operator, "Move down", one) == ""
    assert order(satellite, for_pass=coming) == [3, 1, 5]
    press(operator, "Move up", five)
    press(operator, "Move down", three)
    assert (order(satellite, for_pass=coming), order(satellite, for_pass=None)) == ([5, 3, 1], [2, 4])


def test_the_form_takes_terms_and_a_file(operator, coming):
    expiry = f"{coming.los:%Y-%m-%dT%H:%M:%S}"
    form = {"name": "obc.upload_config", "key": "k", "for_pass": coming.pk, "on_failure": "stop"}
    early = operator.post(
        NEW, form | {"expires_at": "2020-01-01T00:00", "file": SimpleUploadedFile("a", b"1")}
    )
    assert list(early.context["form"].errors) == ["expires_at"]
    operator.post(NEW, form | {"expires_at": expiry, "file": SimpleUploadedFile("a.cfg", b"12")})
    command = Command.objects.get()
    assert (command.for_pass, command.on_failure, command.transfer.size) == (coming, "stop", 2)
    assert command.expires_at == coming.los.replace(microsecond=0)


def test_an_edit_is_saved_unless_another_came_first(satellite, operator, coming):
    command = ping(satellite, 1)
    path, form = f"{QUEUE}history/{command.pk}/", {"revision": 1, "arg-value": "2", "for_pass": coming.pk}
    assert 'name="arg-value" value="1"' in html(operator, path)
    assert operator.post(path, form).status_code == 302
    assert "changed meanwhile" in operator.post(path, form | {"arg-value": "3"}).text
    assert order(satellite, for_pass=coming) == [2]


def test_a_pass_is_stored_at_its_station_and_withdrawn(satellite, operator, coming):
    set_key(satellite, KEY, timezone.now())
    ping(satellite, 1, for_pass=coming)
    timed = ping(satellite, 2, for_pass=coming, not_before=coming.aos)
    assert "not-before" in press(operator, "Store at the station")
    assert not satellite.batches.exists()
    press(operator, "Cancel", timed)
    assert press(operator, "Store at the station") == ""
    assert order(satellite, batch__station=coming.station) == [1]
    press(operator, "Withdraw")
    assert order(satellite, state="cancelled") == [1, 2]


def test_history_is_filtered(satellite, operator):
    ping(satellite, 1)
    enqueue(satellite, "obc.download_log", {}, timezone.now(), author=operator.user)
    blank = dict.fromkeys(("name", "state", "author", "attachment", "start", "end"), "")
    for query, count in [
        ({}, 2),
        ({"name": "obc.ping"}, 1),
        ({"author": "operator"}, 1),
        ({"attachment": "true"}, 1),
        ({"state": "failed"}, 0),
        ({"end": "2020-01-01T00:00"}, 0),
        ({"start": "yesterday"}, 0),
    ]:
        assert html(operator, f"{QUEUE}history/", **blank | query).count("data-command=") == count, query


def test_a_procedure_is_written_and_run(satellite, operator):
    text = (
        "parameters: {n: null}\r\nsteps:\r\n  - command: obc.ping\r\n    arguments: {value: {expression: n}}"
    )
    assert (
        "line 3"
        in operator.post(f"{QUEUE}procedures/", {"name": "p", "text": text.replace("ping", "pong")}).text
    )
    operator.post(f"{QUEUE}procedures/", {"name": "p", "text": text})
    run = f"{QUEUE}procedures/{Procedure.objects.get().pk}/run/"
    assert "names and values" in operator.post(run, {"arguments": "n=4"}, follow=True).text
    assert "step 1 of 1" in operator.post(run, {"arguments": "n: 4"}, follow=True).text
    assert satellite.runs.get().arguments == {"n": 4}


def test_a_rule_is_tried_saved_and_edited(satellite, operator):
    hear(satellite, {"eps.charge": 20})
    assert "eps.charge is 20" in operator.post(f"{QUEUE}rules/", RULE | {"dry-run": ""}).text
    refused = operator.post(f"{QUEUE}rules/", RULE | {"arguments": "value: x"})
    assert list(refused.context["form"].errors) == ["arguments"] and not Rule.objects.exists()
    operator.post(f"{QUEUE}rules/", RULE | {"name": HOSTILE})
    path = f"{QUEUE}rules/{Rule.objects.get().pk}/"
    page = html(operator, path)
    assert 'value="value: 5"' in page and ESCAPED in page and HOSTILE not in page
    operator.post(path, RULE | {"arguments": ""})
    assert (Rule.objects.get().name, Rule.objects.get().arguments) == ("low", {})


@pytest.mark.parametrize("path", ["", "history/"])
def test_queries_do_not_grow_with_the_queue(satellite, operator, coming, path):
    ping(satellite, 0, for_pass=coming)
    few = count_queries(operator, QUEUE + path)
    for value in range(9):
        ping(satellite, value, for_pass=coming)
        enqueue(satellite, "obc.download_log", {}, timezone.now(), author=operator.user)
    assert count_queries(operator, QUEUE + path) == few


def test_a_command_that_ends_while_the_page_is_built_is_shown_once(operator, satellite, monkeypatch):
    command = ping(satellite, 1)
    monkeypatch.setattr(
        queue_page, "latest_reading", lambda _: satellite.commands.update(state="cancelled") and None
    )
    assert html(operator, QUEUE).count(f'data-command="{command.pk}"') == 1
