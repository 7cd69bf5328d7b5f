import pytest

from satcom.definition import load_definition, parse_definition
from satcom.downlink import decode_frame
from tests.satcom.emulator.ground import SimulatedRadio, command_frame

SMALL = """
name: Small
callsign: SMALL
transmitters:
  uhf: {downlink_hz: 437000000, uplink_hz: 437000000, mode: fsk, baud: 9600, framing: FRAMING}
link: {protocol: PROTOCOL}
subsystems:
  eps:
    address: 2
    variables:
      level: {type: u8, emulate: level}
    commands:
      set_level:
        header: 0A
        PORT
        arguments: {level: {type: u8, maximum: 5}}
        emulate: {set: {level: level}}
packets:
  beacon: {interval_s: 0.5, fields: [{constant: 0xAA55, type: u16}, eps.level]}
emulate:
  state: {level: 1}
"""


@pytest.fixture(scope="module")
def mission(examples):
    return load_definition(examples / "packetsat.yaml")


def heard(mission, radio, seconds):
    decoded = [decode_frame(mission, frame) for frame in radio.listen(seconds)]
    return [{one.variable.name: one.value for one in packet.readings} for packet in decoded]


def test_a_beacon_comes_every_five_seconds(mission):
    assert [beacon["uptime"] for beacon in heard(mission, SimulatedRadio(mission), 18)] == [0, 5, 10, 15]


def test_commands_are_confirmed_by_a_reply_by_telemetry_or_not_at_all(mission):
    radio = SimulatedRadio(mission)
    radio.listen(1)
    radio.send([command_frame(mission, "obc.ping", value=-3)])
    assert heard(mission, radio, 3.9) == [{"echo": -3}]
    radio.send([command_frame(mission, "eps.set_heater", state="on")])
    assert heard(mission, radio, 8)[-1]["heater"] == "on"
    radio.send([command_frame(mission, "obc.reboot")])
    assert heard(mission, radio, 15)[-1]["boot_count"] == 2


def test_a_command_runs_as_often_as_it_is_heard(mission):
    radio = SimulatedRadio(mission)
    radio.send([command_frame(mission, "obc.ping"), b"noise", command_frame(mission, "obc.ping")])
    radio.listen(5)
    assert [(one.name, one.instruction) for one in radio.executed] == [("obc.ping", None)] * 2


def test_a_flood_from_a_station_jams_the_channel_for_about_a_minute(mission):
    radio = SimulatedRadio(mission)
    radio.listen(1)
    radio.send([bytes(250)] * 1000)
    assert radio.listen(55) == []
    assert heard(mission, radio, 20)[-1]["uptime"] > 60


@pytest.mark.parametrize("injection", ["safe-mode on", "silence eps on"])
def test_a_command_is_ignored_when_barred(mission, injection):
    radio = SimulatedRadio(mission)
    assert radio.inject(injection) == "ok"
    radio.send([command_frame(mission, "eps.set_heater", state="on"), command_frame(mission, "obc.ping")])
    radio.listen(5)
    assert [one.name for one in radio.executed] == ["obc.ping"]


@pytest.mark.parametrize(("protocol", "framing"), [("ax25", "ax25"), ("csp", "ax100-asm"), ("raw", "ao40")])
def test_each_kind_of_link_carries_beacons_and_commands(protocol, framing):
    text = SMALL.replace("PROTOCOL", protocol).replace("FRAMING", framing)
    mission = parse_definition(text.replace("PORT", "csp_port: 12" if protocol == "csp" else ""))
    radio = SimulatedRadio(mission)
    assert heard(mission, radio, 4.99) == [{"level": 1}] * 10
    radio.send([command_frame(mission, "eps.set_level", level=4)])
    assert heard(mission, radio, 5)[-1] == {"level": 4}


def test_commands_with_one_header_are_told_apart_by_a_constant():
    text = SMALL.replace("PROTOCOL", "ax25").replace("FRAMING", "ax25").replace("PORT", "")
    text = text.replace("arguments: {", "arguments: {code: {type: u8, constant: 1}, ").replace(
        "packets:",
        "      other: {header: 0A, arguments: {code: {type: u8, constant: 2}, level: {type: u8}}}\npackets:",
    )
    mission = parse_definition(text)
    radio = SimulatedRadio(mission)
    radio.send([command_frame(mission, name, level=4) for name in ("eps.other", "eps.set_level")])
    radio.listen(5)
    assert [one.name for one in radio.executed] == ["eps.other", "eps.set_level"]


def test_quetzal1_sends_a_beacon_that_its_definition_decodes(examples):
    mission = load_definition(examples / "quetzal1.yaml")
    assert [beacon["identifier"] for beacon in heard(mission, SimulatedRadio(mission), 15)] == [
        "QUETZAL1"
    ] * 2
