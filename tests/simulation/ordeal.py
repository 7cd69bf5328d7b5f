"""Seeded campaigns of passes in which everything that can go wrong does, and the checks that must survive."""

import itertools
import random
from collections import Counter

from commands.batches import store_batch, withdraw
from commands.keys import rotate_key
from commands.models import OPEN, UNFINISHED, State
from missions.refusals import Conflict
from satcom.protocols import station_messages as wire
from satcom.protocols.incp import messages
from satcom.protocols.incp.auth import MissionKey
from satcom.times import to_datetime
from stations.models import RejectedReport
from telemetry.models import LoggedError, Reception
from tests.simulation.world import Faults, World, demosat

PROFILES = {"lisbon": "main", "granada": "trusted", "paris": "telemetry"}


def campaign(seed, passes):
    """Fly `passes` bad passes and then a clean one, check the outcome, and count what happened."""
    chance = random.Random(seed)
    world = World(
        PROFILES,
        definition=demosat(chance.choice([1200, 9600, 9600, 48000])),
        seed=seed,
        core_step_s=0.3,
        tick_s=1,
    )
    for station in world.stations.values():
        station.clock_error_s = chance.uniform(-2, 2)
    tally = Counter(passes=passes)
    for _ in range(passes):
        _fly_pass(world, chance, tally)
    _fly_clean_pass(world)
    return tally + _check(world)


def _fly_pass(world, chance, tally):
    world.channel.loss = chance.choice([0, 0.3, chance.uniform(0, 0.3), chance.uniform(0, 0.3)])
    world.faults = Faults(chance.uniform(0, 0.2), chance.uniform(0, 0.2), chance.uniform(0, 0.05))
    names, length_s = chance.sample(list(PROFILES), chance.randint(2, 3)), 0
    for index, name in enumerate(names):
        start_s, span_s = 30 + index * chance.uniform(20, 60), chance.uniform(70, 150)
        world.add_pass(name, start_s, span_s, predicted=chance.random() < 0.9)
        length_s = max(length_s, start_s + span_s)
        if index == 0 and name != "paris" and chance.random() < 0.25:
            _store_batch(world, chance, name, (start_s, start_s + span_s), tally)
    agenda = [(chance.uniform(0, length_s), _queue_command) for _ in range(chance.randint(2, 8))]
    agenda += [(chance.uniform(20, length_s), chance.choice(_MISHAPS)) for _ in range(chance.randint(1, 5))]
    began_s, repairs = world.now, []
    for at_s, happening in [*sorted(agenda, key=lambda item: item[0]), (length_s + 5, None)]:
        while repairs and repairs[0][0] <= began_s + at_s:
            due_s, repair = repairs.pop(0)
            world.run(max(0, due_s - world.now))
            repair()
        world.run(max(0, began_s + at_s - world.now))
        if happening:
            tally[happening.__name__.strip("_")] += 1
            if repair := happening(world, chance):
                repairs = sorted(
                    [*repairs, (world.now + chance.uniform(1, 40), repair)], key=lambda item: item[0]
                )
    for _, repair in repairs:
        repair()


def _queue_command(world, chance):
    name = chance.choices(["obc.ping", "obc.set_mode", "obc.reboot", "obc.memory_test"], [10, 1, 1, 2])[0]
    arguments = {
        "obc.ping": {"value": chance.randrange(2**31)},
        "obc.set_mode": {"mode": chance.choice(["normal", "safe"])},
    }
    world.command(name, **arguments.get(name, {}))


def _store_batch(world, chance, name, span, tally):
    window = tuple(to_datetime(world.now + offset_s) for offset_s in span)
    commands = [("obc.ping", {"value": chance.randrange(2**31)}) for _ in range(chance.randint(1, 3))]
    try:
        store_batch(
            world.row, world.stations[name].row, window, [*commands, ("eps.battery_test", {})], world.time
        )
        tally["batches"] += 1
    except Conflict:
        pass


def _station_crash(world, chance):
    name = world.designated or chance.choice(list(PROFILES))
    world.kill_station(name)
    return lambda: world.stations[name].controller or world.start_station(name)


def _station_cut_off(world, chance):
    station = world.stations[world.designated or chance.choice(list(PROFILES))]
    station.cut_off = True
    return lambda: setattr(station, "cut_off", False)


def _core_crash(world, chance):
    if world.service:
        world.kill_core(chance.choice([None, "commit", "send", "remove"]))
    return lambda: (world.kill_core(), world.start_core())


def _core_crash_in_mid_command(world, chance):
    command = world.command("obc.ping", value=chance.randrange(2**31))
    world.run(3, lambda: command.refresh_from_db() or command.state != State.READY)
    return _core_crash(world, chance)


def _satellite_reboot(world, chance):
    world.satellite.reboot(world.now)


def _broker_emptied(world, chance):
    world.empty_broker()


def _onboard_error(world, chance):
    world.satellite.log_error(chance.choice(list(world.mission.errors)), world.now)


def _key_rotation(world, chance):
    try:
        rotate_key(world.row, MissionKey(chance.randbytes(32)), world.time)
    except Conflict:
        return


def _batch_withdrawal(world, chance):
    for batch in world.row.batches.filter(state__in=OPEN):
        withdraw(batch, world.time, "test")


_MISHAPS = [
    *(_station_crash, _station_crash, _station_cut_off, _core_crash, _core_crash_in_mid_command),
    *(_satellite_reboot, _broker_emptied, _onboard_error, _key_rotation, _batch_withdrawal),
]


def _fly_clean_pass(world):
    world.channel.loss, world.faults = 0, Faults()
    world.add_pass("lisbon", 20, 7200)
    world.run(90)
    world.settled_s = world.now
    unfinished = world.row.commands.filter(state__in=UNFINISHED)
    caught_up = world.row.cursors.filter(since__gt=world.settled_s)
    for _ in range(700):
        world.run(10)
        if not unfinished.exists() and caught_up.count() == world.row.cursors.count() > 0:
            break
    # Out of sight, so that every frame heard has time to reach the Core.
    world.stations["lisbon"].deaf = True
    world.run(10)


def _check(world):
    runs = Counter(execution.instruction for execution in world.executions)
    assert [number for number, count in runs.items() if count > 1] == [], "an instruction ran twice"
    tally = Counter(executions=len(runs))
    ran = {execution.instruction: execution for execution in world.executions}
    for command in world.row.commands.all():
        tally[command.state] += 1
        assert command.state not in UNFINISHED, f"{command} is still {command.state}"
        if command.state in (State.COMPLETED, State.LOST):
            execution = ran[command.instruction]
            assert (execution.name, execution.arguments) == (command.name, command.arguments)
        if command.state in (State.FAILED, State.CANCELLED):
            assert command.instruction not in ran, f"{command} is {command.state} but ran"
        if command.state == State.COMPLETED and command.name == "obc.ping":
            assert command.result == command.arguments

    assert world.missing_samples(world.settled_s) == []
    record = world.satellite.craft.record
    # Beacons add readings between the periodic ones, so only the other variables can be equal as sets.
    for variable in record.keys() - set(world.mission.packets["beacon"].variables):
        assert world.archive(variable.full_name).keys() <= {ms for ms, _ in record[variable]}
    tally["samples"] = sum(map(len, record.values()))
    logged = sum(len(log) for log in world.satellite.computer.error_logs.values())
    assert sum(LoggedError.objects.values_list("occurrences", flat=True)) == logged

    assert world.overlaps() == [], "two stations transmitted at once"
    for name, station in world.stations.items():
        stored = Reception.objects.filter(station=station.row, frame__uplink=False).count()
        assert stored == station.frames_heard, (
            f"{name} heard {station.frames_heard} frames, and {stored} are stored"
        )
        tally["receptions"] += stored
    for order in world.stations["paris"].orders:
        assert not (isinstance(order, wire.Send) and messages.is_critical(order.message.port))
        assert not (isinstance(order, wire.Plan) and any(batch.messages for batch in order.batches))
    assert not RejectedReport.objects.exists()
    senders = [one.node for one in world.transmissions if one.node in PROFILES]
    tally["handovers"] = sum(a != b for a, b in itertools.pairwise(senders))
    return tally
