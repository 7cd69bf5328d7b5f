"""A station, or anyone on the air, can change what passes. None of it may move a command."""

from dataclasses import replace

import pytest

from commands.keys import keys_of, rotate_key, set_key
from commands.models import Keyring
from satcom.protocols import ax25
from satcom.protocols import station_messages as wire
from satcom.protocols.incp import auth, messages
from telemetry.models import Frame
from tests.simulation.world import KEY, World

NEW_KEY = auth.MissionKey(bytes(range(100, 132)))
FORGERIES = {
    "altered": lambda datagram, earlier: replace(
        datagram, body=datagram.body[:-9] + b"\x55" + datagram.body[-8:]
    ),
    "unsigned": lambda datagram, earlier: replace(datagram, body=datagram.body[: -auth.MAC_BYTES]),
    "redirected": lambda datagram, earlier: replace(
        datagram, **{"destination" if datagram.destination == 1 else "source": 2}
    ),
    "replayed": lambda datagram, earlier: earlier,
}


def intercept(world, opcode, change):
    """Pass each message with `opcode` through `change`, keeping the AX.25 link none the wiser."""
    framing = world.link_format.incp

    def tamper(delivery):
        frame = ax25.overhear(delivery.frame)
        if frame.kind is ax25.Kind.I:
            datagram, mode = framing.unwrap(frame.info)
            if datagram.opcode == opcode:
                return [ax25.encode(replace(frame, info=framing.wrap(change(datagram), mode)))]
        return [delivery.frame]

    world.tamper = tamper


def recorded_ping(world, opcode):
    seen = []
    intercept(world, opcode, lambda datagram: seen.append(datagram) or datagram)
    assert world.finish(world.command("obc.ping", value=1)) == "completed"
    return seen[0]


@pytest.mark.parametrize("forgery", FORGERIES)
def test_satellite_refuses_a_forged_command(world, forgery):
    earlier = recorded_ping(world, messages.Function.opcode)
    intercept(world, messages.Function.opcode, lambda datagram: FORGERIES[forgery](datagram, earlier))
    command = world.command("obc.ping", value=2)
    assert world.finish(command, 10) in ("sending", "sent")
    assert len(world.executions) == 1
    assert Frame.objects.filter(packet="incp.Refusal").exists()
    assert not Frame.objects.filter(packet="incp.FunctionRet", time__gt=command.created_at).exists()
    world.tamper = lambda delivery: [delivery.frame]
    assert (world.finish(command), [run.arguments["value"] for run in world.executions]) == (
        "completed",
        [1, 2],
    )


@pytest.mark.parametrize("forgery", FORGERIES)
def test_core_refuses_a_forged_answer(world, forgery):
    earlier = recorded_ping(world, messages.FunctionRet.opcode)
    intercept(world, messages.FunctionRet.opcode, lambda datagram: FORGERIES[forgery](datagram, earlier))
    command = world.command("obc.ping", value=2)
    assert world.finish(command, 10) in ("sending", "sent")
    assert world.row.events.filter(kind="security", text__contains="refused").exists()
    world.tamper = lambda delivery: [delivery.frame]
    assert (world.finish(command), command.result, len(world.executions)) == ("completed", {"value": 2}, 2)


@pytest.mark.parametrize("held_back", [messages.Function, messages.FunctionRet])
def test_message_out_of_order_is_refused(world, held_back):
    """The message is swapped for the one that its sender would sign next."""
    assert world.finish(world.command("obc.ping", value=1)) == "completed"
    if held_back is messages.Function:
        session = world.service.contacts["demosat"].conversation._secure._session
    else:
        session = world.satellite.computer._session

    def next_in_order(datagram):
        message = messages.decode(datagram.opcode, datagram.body[: -auth.MAC_BYTES])
        return session.seal(datagram.source, datagram.destination, message)

    intercept(world, held_back.opcode, next_in_order)
    assert world.finish(world.command("obc.ping", value=2), 10) in ("sending", "sent")
    assert len(world.executions) == (1 if held_back is messages.Function else 2)


@pytest.mark.parametrize("outside_its_network", [False, True])
def test_telemetry_profile_never_carries_a_critical_message(outside_its_network):
    world = World({"paris": "main" if outside_its_network else "telemetry"}, backlog_s=300)
    if outside_its_network:
        world.stations["paris"].row.network = "192.0.2.0/24"
        world.stations["paris"].row.save()
        world.addresses = {"paris": {"192.0.2.7", "198.51.100.1"}}
    world.add_pass("paris")
    assert world.finish(world.command("obc.ping"), 40) == "ready"
    sent = {order.message.port for order in world.stations["paris"].orders if isinstance(order, wire.Send)}
    assert sent == {messages.ReqData.opcode, messages.ReqErrorLog.opcode}
    assert world.missing_samples(world.now - 15) == []


def test_wrong_key_is_reported_and_runs_nothing():
    world = World()
    set_key(world.row, NEW_KEY, world.time)
    world.add_pass("lisbon")
    command = world.command("obc.ping")
    assert world.finish(command, 60) == "ready"
    assert world.row.events.filter(text__contains="same mission key").count() == 1
    assert world.missing_samples(world.now - 40) == []
    set_key(world.row, KEY, world.time)
    assert world.finish(command) == "completed"


@pytest.mark.parametrize("answer_lost", [False, True])
def test_key_is_rotated_over_the_air_and_shown_nowhere(world, answer_lost):
    rotate_key(world.row, NEW_KEY, world.time)
    assert world.run(20, lambda: world.satellite.computer.key == NEW_KEY)
    if answer_lost:
        world.satellite.reboot(world.now)
        world.kill_core()
        world.start_core()
    assert world.finish(world.command("obc.ping")) == "completed"
    assert keys_of(world.row) == [NEW_KEY]

    exposed = "".join(order.model_dump_json() for order in world.stations["lisbon"].orders)
    exposed += "".join(frame.hex for frame in Frame.objects.all()) + str(list(Keyring.objects.values()))
    exposed += str(list(world.row.events.values())) + repr(NEW_KEY)
    for key in (KEY, NEW_KEY):
        assert not any(
            secret.hex() in exposed or repr(secret) in exposed
            for secret in (key.secret, key.session, key.batch)
        )


def test_session_is_made_anew_before_its_counter_runs_out(world, monkeypatch):
    monkeypatch.setattr(auth, "_SPARE_NUMBERS", auth.LAST_NUMBER - 4)
    commands = [world.command("obc.ping", value=value) for value in range(8)]
    assert world.finish(commands[-1]) == "completed"
    assert Frame.objects.filter(packet="incp.SSHello").count() >= 3
    assert set(world.row.commands.values_list("state", "attempts")) == {("completed", 1)}
