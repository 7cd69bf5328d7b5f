import dataclasses
import json
import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from satcom.definition import DefinitionError, load_definition, parse_definition

COMMANDED = """
name: T
link: {protocol: csp}
subsystems:
  s:
    address: 1
    variables:
      v: {type: u8}
      twice: {expression: 2 * v}
    commands:
      go:
        header: 0102
        csp_port: 10
        arguments:
          spare: {type: u4, constant: 0}
          level: {type: u4, default: 3}
          label: {type: string, length: 4, default: 1.10}
        confirm: {condition: s.v == level, timeout_s: 30}
      ask: {csp_port: 11, confirm: {reply: p}}
packets:
  p: {match: {csp.source_port: 11}, fields: [s.v]}
"""


@pytest.fixture(scope="module")
def demo_text(examples):
    return (examples / "demosat.yaml").read_text(encoding="utf-8")


def refusal(text):
    with pytest.raises(DefinitionError) as caught:
        parse_definition(text, "sat.yaml")
    return caught.value


def test_the_demo_mission_loads_and_cannot_be_changed(demosat):
    assert (demosat.link.protocol, demosat.link.csp.ground_address) == ("incp", 10)
    assert demosat.transmitters["uhf"].downlink_hz == 437_500_000
    assert [item.id for item in demosat.subsystems["eps"].sets["battery"].variables] == [1, 2, 3]
    assert demosat.commands["obc.reboot"].emulate.action == "reboot"
    assert demosat.errors["obc.watchdog_reset"].severity == "critical"
    assert demosat.emulate.state["heater"] == "off"
    with pytest.raises(dataclasses.FrozenInstanceError):
        demosat.variables["eps.charge"].unit = "V"
    with pytest.raises(TypeError):
        demosat.variables["eps.other"] = None


def test_commands_outside_incp():
    go, ask = parse_definition(COMMANDED).commands.values()
    assert go.header + go.arguments.encode(go.arguments.to_raw({})) == b"\x01\x02\x031.10"
    assert (go.confirm.condition.names, go.confirm.timeout_s) == ({"s.v", "level"}, 30)
    assert (ask.confirm.reply, ask.csp_port) == ("p", 11)


@pytest.mark.parametrize("name", ["demosat", "quetzal1"])
def test_the_json_form_loads_again(examples, name):
    data = load_definition(examples / f"{name}.yaml").to_json()
    assert parse_definition(json.dumps(data)).to_json() == data
    assert data["transmitters"]["uhf"]["baud"] in (4800, 9600)


def test_yaml_words_and_numbers_mean_what_they_say(define):
    mission = define(
        extra="description: no\nnorad_id: 07530\nemulate: {state: {a: on, b: 1e3, c: '1', d: true, e: 1:30}}",
        a="type: u8, enum: {0: off, 1: on, 0x10: no, 3: 1.10}, private: yes",
        b="type: u8, calibration: {scale: 1e-3}",
    )
    assert (mission.description, mission.norad_id) == ("no", 7530)
    assert mission.emulate.state == {"a": "on", "b": 1000, "c": "1", "d": True, "e": "1:30"}
    assert mission.variables["s.a"].enum == {0: "off", 1: "on", 16: "no", 3: "1.10"}
    assert mission.variables["s.a"].private is True
    assert mission.variables["s.b"].to_engineering(5) == 0.005


def test_a_merge_key_lends_what_is_not_given():
    mission = parse_definition(
        "name: T\nsubsystems: {s: {variables: {a: &a {type: u8, unit: V}, b: {<<: *a, unit: A}}}}"
    )
    assert (mission.variables["s.b"].bits, mission.variables["s.b"].unit) == (8, "A")


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("  ", "\xa0 ").encode(),
        lambda text: text.replace("\n\n", "\n\t\n").encode(),
        lambda text: text.replace('"off"', "“off”").encode(),
        lambda text: f"```yaml\n{text}```\n".encode(),
        lambda text: f"---\n{text}---\n".encode(),
    ],
)
def test_a_file_loads_the_same_however_it_was_saved(demosat, demo_text, tmp_path, save):
    (tmp_path / "sat.yaml").write_bytes(save(demo_text))
    assert load_definition(tmp_path / "sat.yaml").to_json() == demosat.to_json()


DEMO_MISTAKES = [
    ("unit: µT", "units: µT", "unknown key; did you mean 'unit'?"),
    ("downlink_hz: 437_500_000", "downlink: 437_500_000", "did you mean 'downlink_hz'?"),
    ("downlink_hz: 437_500_000", "downlink_hz: 437", "the unit is the hertz"),
    ("framing: ax25-g3ruh", "framing: ax25_g3ruh", "did you mean 'ax25-g3ruh'?"),
    ("type: f32", "type: uint16_t", "did you mean 'u16'?"),
    ("type: f32", "type: u65", "not a type"),
    ("type: f32", "type: float", "did you mean 'f32'?"),
    ("      boot_count:", "      uptime:", "given twice, first on line"),
    ("      boot_count:", "      boot-count:", "did you mean 'boot_count'?"),
    ("    baud: 9600", "\tbaud: 9600", "a tab"),
    ("    baud: 9600", "    baud 9600", "missing colon"),
    ("title: Power", "title: 'Power", "quote"),
    ("title: Power", "title: Power: main", "quote text"),
    ("title: Power", "title: !!python/name:os.system", "tag"),
    ("address: 4", "address: 010", "write 10 for decimal or 0o10 for octal"),
    ("duration_s: 60", "duration_s: 1:00", "one plain number"),
    ("address: 4", "address: 3", "already the address of adcs"),
    ("address: 4", "address: 10", "already the address of the ground"),
    ("address: 4", "address: 32", "from 0 to 31"),
    ("id: 100", "id: 6", "already the id of heater; 7 is free"),
    ("id: 100", "id: 0", "whole subsystem"),
    ("battery_current, charge]", "battery_curent, charge]", "did you mean 'battery_current'?"),
    ("- eps.charge", "- charge", "did you mean 'eps.charge'?"),
    ("- eps.charge", "- obc.mode", "listed twice"),
    ("incp.beacon: 0", "incp.becon: 0", "did you mean 'incp.beacon'?"),
    ("{scale: 0.1}", "{scale: 0,1}", "decimals with a point"),
    ("{scale: 0.1}", "{scale:0.1}", "space after the colon"),
    ("{scale: 0.1}", "{scale: 0}", "cannot be zero"),
    ("{scale: 0.1}", "{scale: 0.1, polynomial: [0, 1]}", "takes one of"),
    ("{scale: 0.1}", "{expression: rwa / 2}", "expected one of raw"),
    ("{scale: 0.1}", "{table: [[1, 2, 3], [4, 5]]}", "each point is a pair"),
    ("Any whole number.", "Any number, even zero.", "holds a comma in quotes"),
    ("[-32768]", "[0x8000]", "did you mean -32768?"),
    ("[-50, 80]", "[80, -50]", "did you mean [-50, 80]?"),
    ("critical: [6.4, 8.6]", "critical: [7.2, 8.6]", "within the critical range"),
    ("default: 1,", "default: one,", "not a number"),
    ("emulate: 100 * charge", "emulate: 100 * (charge", "not an expression"),
    ("emulate: 100 * charge", "emulate: 100 – charge", "word processor"),
    ("max_payload_bytes: 256", "max_payload_bytes: 30", "from 96 to 2048 under INCP"),
]
COMMAND_MISTAKES = [
    ("header: 0102", "header: 102", "not hex"),
    ("reply: p", "reply: q", "not a packet"),
    ("s.v == level", "s.v == levl", "did you mean 'level'?"),
    ("csp_port: 11, ", "", "needs a csp_port"),
    ("2 * v}", "2 * twice}", "worked out from itself"),
    ("2 * v}", "sqr(v)}", "did you mean 'sqrt'?"),
    ("[s.v]}", "[s.twice]}", "derived on the ground"),
    ("[s.v]}", "[s.v], time: s.w}", "not a time or a number"),
    ("csp.source_port: 11", "csp.source_port: 64", "from 0 to 63"),
    ("csp.source_port: 11", "incp.beacon: 1", "could never match"),
    ("csp.source_port: 11", "s.v: 256", "from 0 to 255"),
    ("csp.source_port: 11", "length: 0", "too small"),
    ("[s.v]}", "[s.v, {padding_bits: 2016}]}", "takes 253 bytes and 4 of headers"),
]


@pytest.mark.parametrize(("old", "new", "cause"), DEMO_MISTAKES + COMMAND_MISTAKES)
def test_a_mistake_is_named_once_with_its_line_and_a_fix(demo_text, old, new, cause):
    text = demo_text if (old, new, cause) in DEMO_MISTAKES else COMMANDED
    error = refusal(text.replace(old, new, 1))
    line = text.count("\n", 0, text.index(old)) + 1
    assert str(error).startswith(f"sat.yaml, line {line}: ")
    assert cause in str(error)
    assert len(error.problems) == 1


def test_every_mistake_is_listed_in_the_files_order(demo_text):
    error = refusal(demo_text.replace("address: 4", "address: 3").replace("type: u32", "type: u320"))
    lines = [problem.line for problem in error.problems]
    assert len(lines) == 1 + demo_text.count("type: u32") and lines == sorted(lines)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("length: 8", "length: 227", "takes 227 bytes and 34 of headers"),
        ("        id: 6\n", "", "needs an id under INCP; 6 is free"),
        ("    match: {incp.beacon: 0}\n", "", "needs its number"),
    ],
)
def test_incp_has_rules_of_its_own(demo_text, old, new, cause):
    assert cause in str(refusal(demo_text.replace(old, new)))


def test_packets_that_look_the_same_are_refused():
    text = COMMANDED + "  q: {match: {csp.source_port: 11}, fields: [s.v]}\n"
    assert "cannot be told from the packet p" in str(refusal(text))


def test_a_derived_variable_does_not_reveal_a_private_one_unasked():
    text = COMMANDED.replace("{type: u8}", "{type: u8, private: true}")
    assert "would reveal s.v" in str(refusal(text))
    assert not parse_definition(text.replace("2 * v", "2 * v, private: false")).variables["s.twice"].private


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))
DEEP = "a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(800))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        pytest.param(BOMB, "aliases expanded", id="alias bomb"),
        pytest.param(DEEP, "nested deeper", id="deep aliases"),
        pytest.param(f"a: &a {'x' * 100_000}\nb: [{'*a, ' * 50}]", "aliases expanded", id="text bomb"),
        pytest.param("a: " + "[" * 100_000, "nested deeper", id="deep"),
        pytest.param("#" * 4_000_001, "larger than the limit", id="large"),
        ("a: &a [*a]", "no finished anchor"),
        ("# nothing\n", "is empty"),
        ("- name: T", "expected 'key: value' pairs"),
        ("name: A\n---\nname: B", "second YAML document"),
        ("<?xml version='1.0'?><SpaceSystem/>", "is XML"),
        ("name: A\0", "control character"),
    ],
)
def test_input_that_is_no_definition_is_refused(text, cause):
    assert cause in str(refusal(text))


def test_a_missing_file_is_a_definition_error(tmp_path):
    with pytest.raises(DefinitionError, match=r"absent\.yaml: cannot be read"):
        load_definition(tmp_path / "absent.yaml")


WORDS = [
    "",
    "0",
    "-1",
    "1e400",
    "1e300",
    "9" * 90,
    "0.5",
    "1/0",
    "null",
    "[]",
    "[1]",
    "[[1], x]",
    "{}",
    "{a: b}",
    "*x",
    "'",
    "é",
    "u1",
    "f64",
    "time",
    "bool",
    "bytes",
    "enum",
    "count",
    "expression",
    "constant",
    "flags",
    "limits",
    "default",
    "s.v",
    "raw",
    "\n",
    '"\\ud800"',
    '"a\\nb"',
]


@settings(max_examples=400)
@given(st.randoms(use_true_random=True))
def test_a_damaged_definition_works_or_is_refused_in_one_line(demo_text, random):
    text = random.choice([demo_text, COMMANDED])
    for _ in range(random.randint(1, 2)):
        word = random.choice(list(re.finditer(r"[\w.]+|\[.*?\]", text)))
        text = text[: word.start()] + random.choice(WORDS) + text[word.end() :]
    try:
        mission = parse_definition(text)
    except DefinitionError as error:
        assert all(problem.line and "\n" not in str(problem) for problem in error.problems)
        return
    for packet in mission.packets.values():
        payload = packet.encode(packet.layout.decode(random.randbytes(packet.size_bytes)))
        assert json.dumps(mission.decode_as(packet, payload).values, allow_nan=False)


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, satcom.definition; print(*{'numpy', 'scipy', 'numba', 'django'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""
