import pytest

from commands.batches import store_batch, withdraw
from missions.refusals import Conflict
from satcom.errors import InputError
from satcom.times import to_datetime
from tests.simulation.world import World

PINGS = [("obc.ping", {"value": value}) for value in range(3)]


@pytest.fixture
def world():
    return World({"lisbon": "main", "tartu": "trusted", "paris": "telemetry"})


def store(world, station, start_s, length_s=60, commands=PINGS):
    window = (to_datetime(world.now + start_s), to_datetime(world.now + start_s + length_s))
    return store_batch(world.row, world.stations[station].row, window, commands, world.time)


def states(batch):
    batch.refresh_from_db()
    return batch.state, [command.state for command in batch.commands.order_by("pk")]


def test_batch_runs_without_the_core_even_through_a_reboot(world):
    world.add_pass("tartu", 60, 150)
    batch = store(world, "tartu", 60, 150, [PINGS[0], ("obc.reboot", {}), *PINGS[1:] * 3])
    world.run(10)
    assert states(batch)[0] == "stored"
    world.kill_core()
    world.run(230)
    assert [run.instruction for run in world.executions] == list(range(1, 9))
    world.add_pass("lisbon", 30, 60)
    world.start_core()
    world.run(90)
    assert states(batch) == ("delivered", ["completed"] * 8)
    assert len(world.executions) == 8


def test_window_is_reserved_until_the_station_has_delivered(world):
    world.add_pass("lisbon")
    world.add_pass("tartu")
    batch = store(world, "tartu", 40, 300)
    world.run(80)
    assert states(batch) == ("delivered", ["completed"] * 3)
    assert world.designated == "lisbon"
    assert world.overlaps() == []


def test_core_sends_what_the_station_failed_to_deliver_then_raises_the_counter(world):
    batch = store(world, "tartu", 30)
    later = world.command("obc.ping", value=99)
    world.run(10)
    world.kill_station("tartu")
    world.add_pass("lisbon", 120)
    assert world.finish(later, 200) == "completed"
    world.run(15)
    assert states(batch) == ("expired", ["completed"] * 3)
    assert [run.arguments["value"] for run in world.executions] == [0, 1, 2, 99]
    assert world.satellite.computer.batch_counter.batch == batch.counter


def test_counters_follow_the_passes_not_the_order_of_storing(world):
    late = store(world, "tartu", 200)
    world.run(5)
    early = store(world, "tartu", 40)
    world.add_pass("tartu", 40, 60)
    world.add_pass("tartu", 200, 60)
    world.run(5)
    world.kill_core()
    world.run(260)
    world.start_core()
    world.run(5)
    assert states(early) == states(late) == ("delivered", ["completed"] * 3)


def test_withdrawal_is_certain_only_once_the_station_confirms(world):
    world.add_pass("tartu", 60, 60)
    batch = store(world, "tartu", 60)
    world.run(10)
    world.stations["tartu"].cut_off = True
    withdraw(batch, world.time, "test")
    world.run(10)
    assert states(batch)[0] == "stored" and batch.may_still_run
    world.stations["tartu"].cut_off = False
    world.run(120)
    assert states(batch) == ("withdrawn", ["cancelled"] * 3)
    assert not batch.may_still_run and not world.executions


def test_withdrawal_that_comes_too_late_is_unknown_until_the_station_reports(world):
    world.add_pass("tartu", 60, 60)
    batch = store(world, "tartu", 60)
    world.run(10)
    world.stations["tartu"].cut_off = True
    withdraw(batch, world.time, "test")
    world.run(150)
    assert states(batch) == ("expired", ["unknown"] * 3)
    world.stations["tartu"].cut_off = False
    world.run(15)
    assert states(batch)[1] == ["completed"] * 3


def test_batches_that_cannot_work_are_refused(world):
    with pytest.raises(InputError, match="trusted or main"):
        store(world, "paris", 60)
    with pytest.raises(InputError, match="from 1 to 64"):
        store(world, "tartu", 60, commands=PINGS * 22)
    store(world, "tartu", 60)
    with pytest.raises(Conflict, match="within 30 s"):
        store(world, "lisbon", 130)
    assert world.row.commands.count() == 3
