from django.db.models import Count, F

from missions.models import Event
from missions.revision import touch
from satcom.protocols import station_messages as wire
from stations.models import Station
from telemetry.models import Frame
from tests.simulation.world import World

THREE = {"paris": "telemetry", "granada": "trusted", "lisbon": "main"}


def all_in_view(profiles=THREE, **options):
    world = World(profiles, **options)
    for name in profiles:
        world.add_pass(name)
    return world


def test_highest_profile_is_designated_and_all_forward_what_they_hear():
    world = all_in_view()
    world.stations["granada"].clock_error_s = 1.5
    world.run(30)
    assert world.designated == "lisbon"
    assert {one.node for one in world.transmissions} == {"lisbon", "satellite"}
    frames = Frame.objects.filter(uplink=False, time__lt=world.time).annotate(heard=Count("receptions"))
    assert {frame.heard for frame in frames} == {3}


def test_on_a_tie_the_current_station_stays():
    world = World({"granada": "trusted", "tartu": "trusted"})
    world.add_pass("granada", 0, 200)
    world.add_pass("tartu", 20, 600)
    world.run(100)
    assert world.designated == "granada"


def test_handover_comes_before_los():
    world = World({"lisbon": "main", "paris": "telemetry"}, backlog_s=20_000)
    los = world.add_pass("lisbon", 0, 60).los
    world.add_pass("paris", 10, 300)
    assert world.run(30, lambda: world.designated == "lisbon")
    assert world.run(60, lambda: world.designated == "paris")
    assert world.time < los
    assert world.overlaps() == []


def test_station_cut_off_falls_silent_before_its_successor_begins():
    world = all_in_view(backlog_s=20_000)
    world.run(15)
    world.stations["lisbon"].cut_off = True
    assert world.run(30, lambda: world.designated == "granada")
    world.run(10)
    last = max(one.end_s for one in world.transmissions if one.node == "lisbon")
    assert last < min(one.start_s for one in world.transmissions if one.node == "granada")
    world.stations["lisbon"].cut_off = False
    assert world.run(30, lambda: world.designated == "lisbon")


def test_station_that_calls_in_vain_yields():
    world = all_in_view()
    world.stations["lisbon"].deaf = True
    assert world.run(60, lambda: world.designated == "granada")


def test_station_that_hears_an_unpredicted_pass_is_designated():
    world = World()
    world.add_pass("lisbon", 10, 100, predicted=False)
    assert world.finish(world.command("obc.ping"), 40) == "completed"


def test_station_does_not_transmit_without_the_core_but_forwards_all_later(world):
    world.kill_core()
    world.stations["lisbon"].cut_off = True
    world.run(8)
    silent_from_s = world.now
    world.run(60)
    assert [one for one in world.transmissions if one.node == "lisbon" and one.end_s > silent_from_s] == []
    world.stations["lisbon"].cut_off, world.stations["lisbon"].deaf = False, True
    world.start_core()
    world.run(10)
    assert Frame.objects.filter(uplink=False).count() == world.stations["lisbon"].frames_heard
    assert world.stations["lisbon"].spool.newest - world.stations["lisbon"].spool.oldest < 5


def test_restart_makes_the_link_anew(world):
    connections = world.satellite.link.counters.connections
    Station.objects.update(restarts=F("restarts") + 1)
    touch()
    world.run(30)
    assert (world.designated, world.satellite.link.counters.connections) == ("lisbon", connections + 1)


def test_link_state_goes_from_far_to_connected_and_back():
    world = World()
    world.add_pass("lisbon", 20, 40)
    states = []

    def watch():
        world.row.link.refresh_from_db()
        if world.row.link.state not in states[-1:]:
            states.append(world.row.link.state)

    world.run(120, watch)
    assert (states[:3], states[-1]) == (["far", "visible", "connected"], "far")


def test_unusable_report_is_set_aside_and_holds_up_no_other(world):
    station = world.stations["lisbon"]
    station.spool.write(['{"kind": "frame", "time_s": "soon"}', "\0" * 300_000], {})
    station.stream.append((world.now, {b"nonsense": b"1"}))
    assert world.finish(world.command("obc.ping")) == "completed"
    assert station.row.rejected_reports.count() == 3


def test_a_flood_of_faults_does_not_fill_the_log(world):
    station = world.stations["lisbon"]
    fault = wire.FaultReport(time_s=world.now, device="tnc", fault="gone")
    station.spool.write([fault.model_dump_json()] * 1000, {})
    assert world.finish(world.command("obc.ping")) == "completed"
    assert 100 < Event.objects.filter(text__contains="tnc: gone").count() <= 200
    assert Event.objects.filter(text__contains="too many faults").count() == 1
