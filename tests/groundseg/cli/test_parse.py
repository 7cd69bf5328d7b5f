import csv
import json
import re

import pytest

from groundseg.cli.main import run
from satcom.definition import load_definition
from satcom.protocols import ax25, kiss

UI_HEADER = bytes.fromhex("86a240404040e0 a882a640404061 03f0")
TWINS = """
name: Twins
subsystems: {s: {variables: {a: {type: u16}, b: {type: f32}, text: {type: string, length: 4}}}}
packets:
  first: {match: {ax25.source: TAS}, fields: [s.a, s.b]}
  second: {match: {ax25.source: OTHER}, fields: [s.a, s.text]}
"""
SPACE = """
name: Space
link: {protocol: raw}
subsystems: {s: {variables: {a: {type: u16}, clock: {type: time}, double: {expression: 2 * a}}}}
packets:
  one: {match: {ccsds.apid: 1}, fields: [s.a]}
  two: {match: {ccsds.apid: 2}, time: s.clock, fields: [s.clock]}
"""


@pytest.fixture
def parse(tmp_path, capsys, examples):
    """Run the command on some bytes, and give its status, its packets and its standard error."""

    def call(data, *options, definition=None, form="json"):
        (tmp_path / "packets").write_bytes(data)
        path = examples / "quetzal1.yaml"
        if definition:
            (path := tmp_path / "sat.yaml").write_text(definition, encoding="utf-8")
        status = run(
            ["parse", str(tmp_path / "packets"), "--definition", str(path), "--format", form, *options]
        )
        out, err = capsys.readouterr()
        return status, json.loads(out) if out and form == "json" else out, err

    return call


@pytest.fixture(scope="module")
def quetzal(shared_data):
    return shared_data / "beacons" / "quetzal1"


@pytest.fixture(scope="module")
def beacons(quetzal):
    data = (quetzal / "example_beacon_raw.dat").read_bytes()
    return [data[at : at + 137] for at in range(0, len(data), 137)]


@pytest.fixture(scope="module")
def frame(quetzal):
    return bytes.fromhex((quetzal / "full_frame_ax25_csp.hex").read_text())


def teams_values(text):
    """Each beacon of the team's report, as the values that it prints, in order."""
    for report in text.split("QUETZAL-1 TELEMETRY")[1:]:
        first, *lines, last = re.findall(r"(?m)^[^-|\n][^:\n]*: +(.*\S)", report)
        words = " ".join(lines).replace(",", "").split()
        yield [first, *(int(word, 16) if "x" in word else float(word) for word in words), last]


def as_the_team_prints(packet, variables):
    """The team prints flags one by one, and prints states and error codes as numbers."""
    names = list(packet["values"])
    swap = names.index("eps.short_circuits")
    names[swap : swap + 2] = names[swap + 1], names[swap]
    for name in names:
        variable, value = variables[name], packet["values"][name]
        if variable.flags:
            yield from ((name, int(flag in value)) for flag in variable.flags.values())
        else:
            yield name, packet["raw"][name] if variable.enum or value is None else value


def test_gives_the_quetzal_teams_own_values_for_every_field(groundseg, examples, quetzal):
    definition = examples / "quetzal1.yaml"
    result = groundseg(
        "parse", quetzal / "example_beacon_raw.dat", "--definition", definition, "--format", "json"
    )
    packets = json.loads(result.stdout)
    reports = list(teams_values((quetzal / "example_beacon_parsed.txt").read_text()))
    assert (result.returncode, result.stderr, len(packets)) == (0, "", 3)
    variables = load_definition(definition).variables
    for packet, report in zip(packets, reports, strict=True):
        assert packet["values"].keys() == variables.keys()
        for (name, ours), theirs in zip(as_the_team_prints(packet, variables), report, strict=True):
            # The team's report is 0.02 mV away from the formula in their own sheet.
            assert ours == pytest.approx(theirs, abs=0.02 if name == "eps.battery_voltage" else 1e-9), name
        assert packet["values"]["eps.battery_temperature"] is None
        assert packet["values"]["cdhs.eps_status"] == "ok"


def test_a_real_frame_decodes_with_its_headers(parse, quetzal):
    status, (packet,), err = parse((quetzal / "full_frame_ax25_csp.hex").read_bytes())
    assert (status, err, packet["packet"]) == (0, "", "beacon")
    assert packet["values"]["eps.battery_voltage"] == pytest.approx(7.9681 * 0xBB + 2492.0319)
    assert (packet["values"]["cdhs.heater"], packet["raw"]["comms.packets_sent"]) == ("off", 0x3CD)


def hex_lines(records, write=bytes.hex, end="\n", encoding="utf-8"):
    return "".join(write(record) + end for record in records).encode(encoding)


CONTAINERS = {
    "binary": b"".join,
    "hex": hex_lines,
    "windows": lambda records: hex_lines(records, lambda data: data.hex(" ").upper(), "\r\n\r\n", "utf-16"),
    "c array": lambda records: hex_lines(
        records, lambda data: ", ".join(f"{byte:#04x}" for byte in data), ",\n"
    ),
    "comments": lambda records: b"# Se\xf1al\n" + hex_lines(records, end="  # heard\n"),
    "satnogs": lambda records: hex_lines(records, lambda data: f"2020-05-01 10:00:00|{data.hex()}|1|X"),
    "kiss": lambda records: b"".join(
        kiss.encode(bytes(8), command=9) + kiss.encode(data) for data in records
    ),
}


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("framed", [False, True])
def test_every_container_gives_the_same_packets(parse, beacons, frame, container, framed):
    expected = parse(b"".join(beacons))[1]
    records = [frame[:20] * framed + beacon for beacon in beacons]
    assert parse(CONTAINERS[container](records)) == (0, expected, "")


@pytest.mark.parametrize("width", [16, 30])
def test_hex_that_is_wrapped_over_lines_is_read_as_one_stream(parse, beacons, width):
    data = b"".join(beacons)
    assert parse(hex_lines(data[at : at + width] for at in range(0, len(data), width))) == parse(data)


def test_damage_is_named_and_the_packets_around_it_are_kept(parse, beacons):
    status, packets, err = parse(beacons[0] + b"noise" + beacons[1] + beacons[2][:100])
    noise, cut = err.splitlines()
    assert (status, [packet["raw"]["comms.packets_sent"] for packet in packets]) == (0, [1, 2])
    assert "byte 137: no packet of Quetzal-1 matches 5 bytes (6e 6f 69 73 65)" in noise
    assert "byte 279" in cut and "beacon takes 137" in cut


def test_bad_lines_and_bad_kiss_frames_are_named(parse, beacons):
    good = beacons[0].hex()
    _, packets, err = parse(f"Frames\n{good}\n{good[:-1]}\nabcd\n".encode())
    assert len(packets) == 1
    assert re.findall(r"line (\d): (.{9})", err) == [
        ("1", "'r' is no"),
        ("3", "a byte la"),
        ("4", "no packet"),
    ]
    _, packets, err = parse(b"tail" + kiss.encode(beacons[0]) + kiss.encode(beacons[1]) + b"\xc0\x00cut")
    assert len(packets) == 2
    assert "4 bytes are not a valid KISS frame" in err and "ends 4 bytes into a KISS frame" in err


@pytest.mark.parametrize(
    ("data", "cause"), [(b"", "holds no packets"), (bytes(500), "matches 500 bytes"), (b"00\n01\n", "line 1")]
)
def test_a_file_without_packets_is_refused_in_one_line(parse, data, cause):
    status, out, err = parse(data)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_bare_packets_that_look_alike_are_not_guessed(parse):
    data = bytes.fromhex("0007 7fc00000")
    status, _, err = parse(data, definition=TWINS)
    assert status == 2 and "first and second look the same; choose one with --packet" in err
    chosen = parse(data, "--packet", "first", definition=TWINS)
    assert chosen[1][0]["values"] == chosen[1][0]["raw"] == {"s.a": 7, "s.b": None}
    assert parse(hex_lines([UI_HEADER + data]), definition=TWINS) == chosen


def test_a_frame_from_another_satellite_is_not_read_as_bare_packets(parse):
    foreign = UI_HEADER.replace(b"\xa8", b"\xaa") + bytes(8)
    status, _, err = parse(hex_lines([foreign]), "--packet", "first", definition=TWINS)
    assert status == 2 and "no packet of Twins matches 24 bytes" in err


def test_ccsds_packets_are_cut_by_their_own_lengths(parse):
    one, two = bytes.fromhex("0001c0000001 0005"), bytes.fromhex("0002c0000004 0000003c ff")
    unknown = bytes.fromhex("0009c0000007") + one
    _, packets, err = parse(one + unknown + two, definition=SPACE)
    assert packets == [
        {"packet": "one", "time": None, "values": {"s.a": 5, "s.double": 10}, "raw": {"s.a": 5}},
        {
            "packet": "two",
            "time": "1970-01-01T00:01:00.000Z",
            "values": {"s.clock": "1970-01-01T00:01:00.000Z"},
            "raw": {"s.clock": 60},
        },
    ]
    assert "byte 8: no packet of Space matches 14 bytes" in err
    assert "byte 22: two takes 10 of these 11 bytes" in err


def test_text_from_the_satellite_stays_text(parse):
    arguments = (b"\0\1=A\x1b1", "--packet", "second")
    rows = list(csv.DictReader(parse(*arguments, definition=TWINS, form="csv")[1].splitlines()))
    assert [row["variable"] for row in rows] == ["s.a", "s.text"]
    assert not rows[1]["value"].startswith("=")
    assert r"=A\x1b1" in parse(*arguments, definition=TWINS, form="table")[1]


def test_frames_back_to_back_are_cut_at_their_headers(parse):
    other = ax25.ui_frame(ax25.Address.parse("CQ"), ax25.Address.parse("OTHER"), b"\0\2text+")
    _, packets, err = parse(UI_HEADER + bytes(6) + other, definition=TWINS)
    assert [packet["packet"] for packet in packets] == ["first", "second"]
    assert "byte 22: second takes 6 of these 7 bytes" in err
