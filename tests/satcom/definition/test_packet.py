import pytest

from satcom.definition import parse_definition

MISSION = parse_definition("""
name: T
epoch: 2020-01-01
link: {protocol: csp}
subsystems:
  s:
    variables:
      kind: {type: u8, enum: {1: short, 2: long}}
      clock: {type: u32, invalid: [0]}
      a: {type: u4}
packets:
  any: {match: {ax25.source: cs5cep-0}, fields: [s.kind]}
  short: {match: {csp.source: 3, s.kind: short, length: 3}, fields: [s.kind, s.a]}
  long:
    match: {csp.source: 3, s.kind: 2}
    time: s.clock
    fields: [s.kind, {constant: 0xA, type: u4}, s.a, {padding_bits: 8}, {constant: OK, type: string}, s.clock]
  space: {match: {ccsds.apid: 0x123, ccsds.secondary_header: 1}, fields: [s.clock]}
""")
LONG = bytes.fromhex("02 a5 00 4f4b 0000003c")


def test_encoding_fills_in_constants_padding_and_matched_fields():
    assert MISSION.packets["long"].encode({"s.a": 5, "s.clock": 60}) == LONG
    assert MISSION.packets["short"].encode({"s.a": 5}) == b"\x01\x50\x00"


def test_the_ccsds_header_is_written_and_read():
    payload = MISSION.packets["space"].encode({"s.clock": 7}, sequence_count=16385)
    assert payload.hex(" ", 2) == "0923 c001 0003 0000 0007"
    assert MISSION.decode_packet(payload, {"csp.source": 1}).raw == {"s.clock": 7}


@pytest.mark.parametrize(
    ("payload", "headers", "name"),
    [
        (LONG, {"csp.source": 3, "ax25.source": "CS5CEP"}, "long"),
        (LONG + b"spare", {"csp.source": 3}, "long"),
        (LONG, {}, "long"),
        (LONG, {"csp.source": 4, "ax25.source": "CS5CEP"}, "any"),
        (LONG, {"ax25.source": "CS5CEP-1"}, None),
        (LONG[:-1], {"csp.source": 3}, None),
        (LONG.replace(b"OK", b"NO"), {"csp.source": 3}, None),
        (b"\x01\x50\x00", {"csp.source": 3}, "short"),
        (b"\x01\x50\x00\x00", {"csp.source": 3}, None),
        (bytes.fromhex("0923c001000900000007"), {"csp.source": 3}, None),
        (b"", {}, None),
    ],
)
def test_the_packet_with_the_most_conditions_that_hold_is_chosen(payload, headers, name):
    decoded = MISSION.decode_packet(payload, headers)
    assert (decoded and decoded.packet.name) == name


def test_a_packets_clock_counts_from_the_missions_epoch():
    assert MISSION.decode_packet(LONG, {}).time_s == 1577836860
    assert MISSION.decode_packet(LONG[:-1] + b"\0", {}).time_s is None


def test_derived_variables_follow_their_inputs(define):
    mission = define(
        high="expression: power > 5, type: bool",
        power="expression: volts * s.amps",
        ohms="expression: volts / amps, type: u8",
        volts="type: u8, invalid: [255]",
        amps="type: u8",
    )
    decoded = mission.decode_packet(b"\x05\x03", {})
    assert decoded.values == {"s.volts": 5, "s.amps": 3, "s.power": 15.0, "s.ohms": 2, "s.high": True}
    assert decoded.raw == {"s.volts": 5, "s.amps": 3}
    assert mission.derive({"s.volts": 5, "s.amps": 0}) == {"s.power": 0, "s.ohms": None, "s.high": False}
    assert mission.derive({"s.volts": None, "s.amps": 1}) == dict.fromkeys(["s.power", "s.ohms", "s.high"])
    assert mission.derive({"s.volts": 5}) == {}
