from datetime import timedelta

import pytest
from django.utils import timezone

from commands.rules.silence import fire_on_silence
from missions.models import Notification, Recipient
from telemetry.alarms.rounds import make_round
from tests.telemetry.probe import BASE, store, thermal


@pytest.fixture
def live(probe):
    """Hear temperatures a second apart, each in a frame of its own, up to about now."""
    Recipient.objects.create(address="crew@example.org")
    clock = iter(range(int(timezone.now().timestamp()) - 100, 2**32))

    def hear(*heats, mode=0):
        for heat in heats:
            store(probe, thermal(time := next(clock), heat, mode), at=time)

    return hear


def alarms(client, query=""):
    return [(one["severity"], one["state"]) for one in client.get(f"{BASE}/alarms/{query}").json()["results"]]


def test_an_alarm_needs_persistence_and_ends_past_the_hysteresis(api, live):
    live(290, 305, 290, 305)
    assert alarms(api()) == []
    live(305, 299, 301, 297)
    assert alarms(api()) == [("warning", "active")]
    live(294)
    assert alarms(api()) == [("warning", "cleared")] and Notification.objects.count() == 1


def test_limits_follow_the_mode(api, live):
    live(330, 330, 330, mode=1)
    assert alarms(api()) == []
    live(330, 330)
    assert alarms(api()) == [("critical", "active")]


def test_an_acknowledged_alarm_that_worsens_asks_again(api, probe, live):
    operator = api("operator", probe)
    live(305, 305)
    url = f"/api/v1/alarms/{probe.alarms.get().pk}/acknowledge/"
    assert api("guest", probe).post(url, {}).status_code == 403
    assert operator.post(url, {"comment": "Heater left on."}).json()["state"] == "acknowledged"
    assert api().get(f"{BASE}/alarms/").json()["results"][0]["comment"] == ""
    live(325, 325)
    assert alarms(api()) == [("critical", "active")] and Notification.objects.count() == 2
    operator.post(url, {})
    live(280)
    assert alarms(api()) == [("critical", "closed")] and alarms(api(), "?state=open") == []


def test_a_shelved_variable_is_quiet_until_its_time_is_up(admin, probe, live):
    live(305, 305, 280)
    until = timezone.now() + timedelta(minutes=5)
    admin.post(f"/api/v1/alarms/{probe.alarms.get().pk}/shelf/", {"until": until, "comment": "Known."})
    live(325, 325)
    assert alarms(admin, "?state=open") == [] and Notification.objects.count() == 1
    make_round(probe, until)
    assert alarms(admin)[0] == ("critical", "active") and Notification.objects.count() == 2


@pytest.mark.parametrize(
    "pieces", [[slice(0, 9)], [slice(4, 9), slice(0, 4)], [slice(0, 9, 2), slice(1, 9, 2)]]
)
def test_an_excursion_in_a_backlog_is_past_however_it_comes(api, probe, live, pieces):
    live(280)
    now_s = timezone.now().timestamp()
    backlog = [
        thermal(now_s - 7200 + 10 * n, heat)
        for n, heat in enumerate([280, 280, 310, 325, 325, 310, 310, 280, 280])
    ]
    for piece in pieces:
        store(probe, *backlog[piece], at=now_s)
    assert alarms(api()) == [("critical", "past")]
    assert "in the past" in Notification.objects.last().content["text"]
    assert api().get(f"{BASE}/latest/").json()["results"][2]["status"] == "ok"


def test_silence_raises_one_alarm_and_fires_a_rule(admin, probe, live):
    rule = {"name": "Quiet", "trigger": "alarm", "condition": "severity == 'stale'", "action": "notify"}
    assert admin.post(f"{BASE}/rules/", rule).status_code == 201
    live(280)
    for minutes in (5, 11, 12):
        later = timezone.now() + timedelta(minutes=minutes)
        fire_on_silence(probe, make_round(probe, later), later)
    assert [one.kind for one in probe.alarms.all()] == ["stale"]
    assert sorted(one.content["topic"] for one in Notification.objects.all()) == ["alarms", "rules"]
    live(280)
    make_round(probe, timezone.now())
    assert alarms(admin) == [("warning", "cleared")]
