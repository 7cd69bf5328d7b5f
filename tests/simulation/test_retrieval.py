from dataclasses import replace

from missions.definitions import add_version
from satcom.protocols import ax25
from telemetry.models import Frame, RetrievalState, Sample
from telemetry.retrieval_requests import request_retrieval
from tests.simulation.world import World, demosat


def test_backlog_comes_down_across_passes_that_break_it_off():
    world = World(backlog_s=5000, loss=0.1)
    for start_s in (0, 60, 120):
        world.add_pass("lisbon", start_s, 25)
    began_s = world.now
    world.run(55)
    assert world.missing_samples(began_s)
    world.run(100)
    assert world.missing_samples(began_s) == []


def test_beacon_does_not_move_the_cursor():
    world = World(backlog_s=600)
    world.stations["lisbon"].controller.transmitter = None
    world.add_pass("lisbon")
    began_s = world.now
    world.run(20)
    assert world.archive("eps.battery_voltage")
    assert not world.row.cursors.exists()
    world.stations["lisbon"].controller.transmitter = "tnc"
    world.run(30)
    assert world.missing_samples(began_s) == []


def test_silent_subsystem_holds_up_no_other():
    world = World(backlog_s=600)
    world.satellite.computer.silent.add("obc")
    world.add_pass("lisbon")
    began_s = world.now
    world.run(20)
    assert {name for name, _ in world.missing_samples(began_s)} == {"obc.temperature"}
    world.satellite.computer.silent.clear()
    world.run(40)
    assert world.missing_samples(began_s) == []


def test_command_goes_ahead_of_the_backlog():
    world = World(backlog_s=40_000)
    world.add_pass("lisbon")
    began_s = world.now
    world.run(15)
    assert world.finish(world.command("obc.ping", value=1), seconds=15) == "completed"
    assert world.missing_samples(began_s)


def test_set_and_subsystem_are_fetched_again_on_request(world):
    world.run(60)
    until_s = world.now - 10
    Sample.objects.all().delete()
    request = request_retrieval(world.row, "eps.battery", None, None)
    assert world.run(20, lambda: request.refresh_from_db() or request.state == RetrievalState.COMPLETED)
    missing = {name for name, _ in world.missing_samples(until_s)}
    assert "eps.solar_power" in missing
    assert not missing & {"eps.battery_voltage", "eps.battery_current", "eps.charge"}
    request_retrieval(world.row, "eps", None, None)
    world.run(10)
    assert not any(name.startswith("eps.") for name, _ in world.missing_samples(until_s))


def test_request_for_what_the_satellite_lacks_is_refused(world):
    add_version(
        world.row,
        demosat().replace(
            "      frames_received:\n", "      newer: {id: 9, type: u8}\n      frames_received:\n"
        ),
    )
    request = request_retrieval(world.row, "com.newer", None, None)
    world.run(10)
    request.refresh_from_db()
    assert request.state == RetrievalState.REFUSED


def test_errors_come_with_the_details_that_were_kept():
    world = World()
    for _ in range(6):
        world.satellite.log_error("eps.undervoltage", world.now)
        world.run(2)
    world.add_pass("lisbon")
    world.run(30)
    errors = list(world.row.logged_errors.order_by("-time"))
    assert [error.details for error in errors] == [{"voltage": 6.38}] * 4 + [None] * 2
    assert world.row.events.filter(kind="error").count() == 6
    assert Frame.objects.filter(packet="incp.ErrorVerbose").count() == 1


def test_clock_set_back_loses_no_sample(world):
    world.run(20)
    world.satellite.craft.set_clock(-3600, world.now)
    world.run(40)
    onboard_s = world.satellite.craft.clock(world.now) - 15
    assert world.missing_samples(onboard_s) == []
    assert any(ms < onboard_s * 1000 for ms in world.archive("eps.solar_power"))


def test_link_follows_the_satellite_into_safe_mode_and_back(world):
    world.satellite.set_safe_mode(True)
    assert world.finish(world.command("obc.ping", value=1)) == "completed"
    world.run(20)
    world.row.link.refresh_from_db()
    assert world.row.link.safe_mode
    assert world.missing_samples(world.now - 10) == []
    assert world.finish(world.command("obc.set_mode", mode="normal")) == "completed"
    assert world.finish(world.command("obc.ping", value=2)) == "completed"
    world.row.link.refresh_from_db()
    assert not world.row.link.safe_mode
    assert [run.name for run in world.executions] == ["obc.ping", "obc.set_mode", "obc.ping"]


def test_satellite_that_knows_only_modulo_8_is_followed():
    world = World(backlog_s=600)
    world.satellite.link = ax25.Link(
        world.link_format.address, replace(world.link_format, modulo=8).settings(accept=True)
    )
    world.add_pass("lisbon")
    began_s = world.now
    assert world.finish(world.command("obc.ping", value=1)) == "completed"
    world.run(20)
    assert world.satellite.link.modulo == 8
    assert world.missing_samples(began_s) == []
