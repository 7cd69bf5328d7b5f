import pytest

from commands.holding import set_held
from commands.models import Queue
from missions.definitions import add_version
from satcom.protocols.incp import messages
from tests.simulation.world import World, demosat


def await_state(world, command, state, seconds=60):
    assert world.run(seconds, lambda: command.refresh_from_db() or command.state == state), command.state


def test_commands_run_in_order_through_every_stage(world):
    commands = [world.command("obc.ping", value=value) for value in range(3)]
    assert world.finish(commands[-1]) == "completed"
    assert [run.arguments["value"] for run in world.executions] == [0, 1, 2]
    assert [stage.state for stage in commands[0].stages.all()] == [
        "ready",
        "sending",
        "sent",
        "answered",
        "completed",
    ]
    assert commands[0].stages.last().time <= commands[1].stages.get(state="sending").time


def test_lost_answer_is_fetched_through_another_station_after_a_reboot():
    world = World({"lisbon": "main", "tartu": "trusted"})
    world.add_pass("lisbon", 0, 30)
    world.add_pass("tartu", 90, 60)
    world.run(10)
    command = world.command("obc.ping", value=3)
    world.run(10, lambda: world.executions)
    world.stations["lisbon"].deaf = True
    world.satellite.reboot(world.now)
    assert world.finish(command, 200) == "completed"
    assert (command.result, command.attempts, len(world.executions)) == ({"value": 3}, 2, 1)


@pytest.mark.parametrize("point", ["commit", "send", "remove"])
@pytest.mark.parametrize("state", ["ready", "sending", "sent"])
def test_core_crash_at_any_point_runs_the_command_once(world, state, point):
    command = world.command("obc.ping", value=4)
    while command.state != state:
        world.run(0.002)
        command.refresh_from_db()
    world.kill_core(point)
    assert world.run(10, lambda: world.service is None)
    world.run(5)
    world.start_core()
    assert world.finish(command) == "completed"
    assert len(world.executions) == 1


def test_command_beyond_the_record_is_unknown_and_not_sent_again(world):
    command = world.command("obc.ping", value=1)
    world.run(10, lambda: world.executions)
    world.kill_core()
    for _ in range(messages.RECORD_LENGTH):
        other = world.command("obc.ping")
        world.row.commands.filter(pk=other.pk).update(
            state="completed", first_sent_at=world.time, last_sent_at=world.time
        )
    world.start_core()
    assert world.finish(command) == "unknown"
    assert command.attempts == 1


def test_silence_ends_in_unknown_and_the_queue_goes_on(world):
    world.satellite.computer.silent.add("eps")
    silent, following = world.command("eps.set_heater", state="on"), world.command("obc.ping")
    assert world.finish(following, 200) == "completed"
    assert world.finish(silent) == "unknown"


def test_command_for_an_address_that_the_satellite_lacks_does_not_block_the_queue(world):
    add_version(world.row, demosat().replace("address: 2", "address: 22"))
    lost, following = world.command("eps.set_heater", state="on"), world.command("obc.ping")
    assert world.finish(following, 200) == "completed"
    assert world.finish(lost) == "unknown"


def test_refusal_fails_the_command_with_its_reason(world):
    add_version(world.row, demosat().replace("      ping:\n        id: 1", "      ping:\n        id: 99"))
    world.run(2)
    refused, following = world.command("obc.ping"), world.command("eps.set_heater", state="on")
    assert world.finish(following) == "completed"
    assert (world.finish(refused), refused.note) == (
        "failed",
        "The satellite refused it: it does not know this id.",
    )


def test_numbers_go_on_from_the_satellites_after_a_restore(world):
    assert world.finish(world.command("obc.ping", value=1)) == "completed"
    world.kill_core()
    world.row.commands.update(instruction=None)
    Queue.objects.update(last_instruction=0)
    command = world.command("obc.ping", value=2)
    world.start_core()
    assert (world.finish(command), command.result) == ("completed", {"value": 2})


def test_hold_lets_the_exchange_finish_and_starts_no_other(world):
    first, second = world.command("obc.ping", value=1), world.command("obc.ping", value=2)
    await_state(world, first, "sent")
    set_held(world.row, True, world.time, "test")
    assert (world.finish(first), world.finish(second, 20)) == ("completed", "ready")
    set_held(world.row, False, world.time, "test")
    assert world.finish(second) == "completed"


def test_diagnostic_outlasts_its_pass_and_a_core_restart():
    world = World()
    world.add_pass("lisbon", 0, 30)
    world.add_pass("lisbon", 200, 60)
    diagnostic, ping = world.command("eps.battery_test"), world.command("obc.ping")
    assert world.finish(ping) == "completed"
    assert world.finish(diagnostic, 100) == "answered"
    world.kill_core()
    world.start_core()
    assert world.finish(diagnostic, 200) == "completed"
    assert 120 < diagnostic.result["resistance"] < 160


def test_diagnostic_that_the_satellite_forgot_is_lost(world):
    diagnostic = world.command("eps.battery_test")
    await_state(world, diagnostic, "answered")
    world.satellite.reboot(world.now)
    assert world.finish(diagnostic) == "lost"


def test_diagnostic_that_is_running_is_not_started_twice(world):
    first, second = world.command("obc.memory_test"), world.command("obc.memory_test")
    assert (world.finish(second), world.finish(first)) == ("failed", "completed")
