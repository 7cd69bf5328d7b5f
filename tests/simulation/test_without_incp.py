import pytest

from tests.paths import EXAMPLES
from tests.simulation.world import World

PACKETSAT = (EXAMPLES / "packetsat.yaml").read_text().replace("        hazardous: true\n", "")


@pytest.fixture
def world():
    made = World(definition=PACKETSAT)
    made.add_pass("lisbon")
    assert made.run(30, lambda: made.designated)
    return made


def lose_downlink(world):
    world.tamper = lambda delivery: [delivery.frame] * (delivery.node == "satellite")


def test_beacons_become_samples(world):
    world.run(20)
    assert len(world.archive("eps.battery_voltage")) >= 3


def test_each_kind_of_confirmation(world):
    by_reply, by_condition = world.command("obc.ping", value=8), world.command("eps.set_heater", state="on")
    by_nothing = world.command("obc.reboot")
    assert world.finish(by_nothing) == world.finish(by_reply) == world.finish(by_condition) == "completed"
    assert by_reply.result == {"obc.echo": 8}
    assert "eps.heater == state" in by_condition.note
    assert "no confirmation" in by_nothing.note
    world.run(3)
    assert [run.name for run in world.executions] == ["obc.ping", "eps.set_heater", "obc.reboot"]


def test_repeatable_command_is_sent_again(world):
    lose_downlink(world)
    command = world.command("obc.ping", value=8)
    assert (world.finish(command, 200), len(world.executions)) == ("unknown", 3)


@pytest.mark.parametrize("crash", [False, True])
def test_other_commands_are_never_sent_again(crash):
    world = World(definition=PACKETSAT.replace("repeatable: true", "repeatable: false"))
    world.faults.task_repeat = 1
    world.add_pass("lisbon")
    lose_downlink(world)
    command = world.command("obc.ping", value=8)
    assert world.run(60, lambda: world.executions)
    if crash:
        world.kill_core()
        world.start_core()
    assert world.finish(command, 200) == "unknown"
    world.run(60)
    assert len(world.executions) == 1
