import pytest

from missions.models import Notification, Recipient
from tests.operations.conftest import SATELLITE

LOW = {"trigger": "telemetry", "condition": "eps.battery_voltage < 6.9"}
PING = {"action": "command", "target": "obc.ping", "arguments": {"value": 5}}


def add(desk, status=None, **fields):
    return desk.post(f"{SATELLITE}rules/", status, **{"name": "low"} | LOW | PING | fields)


def test_a_rule_fires_and_cools_down(connected):
    add(connected, cooldown_s=60)
    connected.world.run(15)
    assert connected.pinged() == []
    connected.pin("eps.battery_voltage", 6.5)
    connected.world.run(50)
    assert connected.pinged() == [5]
    connected.world.run(30)
    assert connected.pinged() == [5, 5]
    assert "eps.battery_voltage is 6.5" in connected.events(kind="rule")[0]


def test_an_onboard_error_queues_its_diagnostic_once(desk):
    add(
        desk,
        trigger="error",
        condition="error == 'eps.undervoltage'",
        target="eps.battery_test",
        arguments={},
        cooldown_s=0,
    )
    desk.world.satellite.log_error("obc.watchdog_reset", desk.world.now)
    desk.world.satellite.log_error("eps.undervoltage", desk.world.now)
    desk.world.add_pass("lisbon", 60)
    desk.world.run(160)
    (diagnostic,) = desk.listed("commands/")
    assert (diagnostic["name"], diagnostic["state"]) == ("eps.battery_test", "completed")


def test_an_alarm_runs_a_procedure_and_notifies(connected):
    Recipient.objects.create(address="crew@example.org", alarms=False)
    connected.post(f"{SATELLITE}procedures/", name="save", text="steps: [{command: eps.standby}]")
    alarm = {"trigger": "alarm", "condition": "variable == 'eps.battery_voltage' and severity == 'critical'"}
    add(connected, **alarm, action="procedure", target="save", arguments={})
    add(connected, **alarm, action="notify", target="", arguments={})
    connected.pin("eps.battery_voltage", 6.8)
    connected.world.run(15)
    assert connected.ran() == []
    connected.pin("eps.battery_voltage", 6.1)
    connected.world.run(25)
    assert connected.ran() == ["eps.standby"]
    assert "critical" in Notification.objects.get().content["text"]


def test_a_rule_cannot_send_a_hazardous_command_unapproved(connected):
    add(connected, target="eps.power_off", arguments={}, cooldown_s=0)
    connected.pin("eps.battery_voltage", 6.5)
    connected.world.run(40)
    assert [one["state"] for one in connected.listed("commands/")] == ["awaiting_approval"]
    assert connected.ran() == []


def test_an_untrusted_station_fires_nothing(fly):
    desk = fly({"paris": "telemetry"})
    add(desk)
    desk.pin("eps.battery_voltage", 6.5)
    desk.world.add_pass("paris")
    desk.world.run(30)
    assert 6.5 in [one["value"] for one in desk.listed("latest/")]
    assert desk.listed("commands/") == []


def test_an_old_excursion_fires_nothing_but_shows_in_a_dry_run(desk):
    world, rule = desk.world, add(desk, max_age_s=60)
    desk.pin("eps.battery_voltage", 6.5)
    world.run(20)
    world.satellite.craft.pinned.clear()
    world.add_pass("lisbon", 100)
    world.run(140)
    (firing,) = desk.post(f"rules/{rule['id']}/dry-run/")["results"]
    assert firing["cause"] == "eps.battery_voltage is 6.5"
    assert desk.listed("commands/") == [] and desk.get(f"rules/{rule['id']}/")["fired_at"] is None


@pytest.mark.parametrize(
    ("fields", "wrong"),
    [
        ({"condition": "__import__('os').system('true')"}, "condition"),
        ({"condition": "().__class__"}, "condition"),
        ({"condition": "eps.voltage < 3"}, "condition"),
        ({"target": "obc.pong"}, "target"),
        ({"arguments": {"value": "x"}}, "arguments.value"),
        ({"action": "procedure"}, "target"),
    ],
)
def test_a_rule_that_could_not_work_is_refused(desk, fields, wrong):
    assert list(add(desk, 400, **fields)["errors"]) == [wrong]
