"""The generated encoders and decoders agree with Python's, value for value."""

import random
import struct
from dataclasses import astuple, dataclass

import jinja2
import pytest

from satcom.definition import Mission, Storage, load_definition
from satcom.definition.cgen import generate, incp_structs
from satcom.errors import InputError
from satcom.protocols import csp
from satcom.protocols.incp import fields, messages
from satcom.protocols.incp.framing import Datagram
from satcom.protocols.link_format import LinkFormat
from tests.satcom.definition.cgen import definitions
from tests.satcom.definition.cgen.harness import HERE, Program, Result, build

ALL = ["demosat", "every_type", "without_incp", "quetzal1"]
INCP = ALL[:2]
ROOM = 2000


@dataclass
class Probe:
    mission: Mission
    structs: dict
    program: Program

    def ask(self, key, *words):
        return self.program.ask("struct", list(self.structs).index(key), *words)


@pytest.fixture(scope="module")
def probes(program, examples, tmp_path_factory):
    made = {}

    def probe(name):
        if name not in made:
            maker = getattr(definitions, name, None)
            mission = maker() if maker else load_definition(examples / f"{name}.yaml")
            generated, protocol = generate(mission, "t"), mission.link.protocol
            structs, samples = dict(generated.catalogue.structs), generated.catalogue.samples
            if name == "demosat":
                structs |= incp_structs.message_structs("t")
                structs |= zip(("error entry", "range"), incp_structs.entry_structs("t"), strict=True)
            source = jinja2.Template((HERE / "probe.c.j2").read_text()).render(
                structs=structs.values(),
                protocol=protocol,
                periodic=[one.name for variable, one in samples if variable.period_s],
                singular=[one.name for variable, one in samples],
            )
            path = build(program("gcc"), tmp_path_factory.mktemp(name), generated.files | {"probe.c": source})
            made[name] = Probe(mission, structs, Program(path))
        return made[name]

    yield probe
    for one in made.values():
        one.program.__exit__()


def draw(field, rng):
    def element():
        if field.storage is Storage.BYTES:
            return rng.randbytes(field.element_bits // 8)
        if field.storage is Storage.FLOAT:
            value = rng.choice([rng.uniform(-1e9, 1e9), rng.random() * 1e-40, float("-inf")])
            return struct.unpack("f", struct.pack("f", value))[0] if field.element_bits == 32 else value
        return rng.choice([*field.raw_range, rng.randint(*field.raw_range), rng.randint(*field.raw_range)])

    return element() if field.count is None else [element() for _ in range(field.count)]


def flat(values):
    return [item for value in values for item in (value if isinstance(value, list) else [value])]


def example(mission, name, role, rng):
    """A struct's values in order, and the bytes that Python makes of them."""
    time = rng.getrandbits(32)
    if role == "sample":
        variable, ms = mission.variables[name], rng.randrange(1000)
        raw = draw(variable, rng)
        if variable.period_s is None:
            return flat([raw]), variable.encode(raw)
        values = [raw, time, ms] if variable.period_s % 1 else [raw, time]
        return flat(values), fields.encode_periodic(variable, [(time * 1000 + ms, raw)])[1:]
    group = {"packet": mission.packets, "details": mission.errors, "report": mission.diagnostics}
    owner = group.get(role, mission.commands)[name]
    layout = getattr(owner, {"packet": "layout", "report": "results"}.get(role, role))
    raw = {field.key: draw(field, rng) for field in layout.fields}
    if role == "packet":
        values = [owner.match.get(key, value) for key, value in raw.items()]
        return flat([time % 16384] * owner.ccsds + values), owner.encode(raw, time)
    if role == "details":
        return flat([time, *raw.values()]), fields.encode_details(owner, time, raw)
    return flat(raw.values()), (owner.header if role == "arguments" else b"") + layout.encode(raw)


def mission_keys(probe):
    return [key for key in probe.structs if isinstance(key, tuple)]


@pytest.mark.parametrize("name", ALL)
def test_every_struct_crosses_in_both_directions(probes, name):
    probe, rng = probes(name), random.Random(1)
    mission = probe.mission
    assert {(one, "packet") for one in mission.packets} <= set(probe.structs)
    assert {(one, "arguments") for one in mission.commands} <= set(probe.structs)
    for key in mission_keys(probe):
        for _ in range(12):
            values, data = example(mission, *key, rng)
            assert probe.ask(key, "encode", len(data), *values) == [Result.OK, data], key
            assert probe.ask(key, "decode", data) == [Result.OK, *values], key


@pytest.mark.parametrize("name", ALL)
def test_short_input_and_short_buffers_are_refused(probes, name):
    probe, rng = probes(name), random.Random(2)
    for key in mission_keys(probe):
        values, data = example(probe.mission, *key, rng)
        for length in range(len(data)):
            assert probe.ask(key, "decode", data[:length]) == [Result.WRONG_LENGTH]
        if data:
            assert probe.ask(key, "encode", len(data) - 1, *values) == [Result.NO_ROOM, b""]
        if key[1] != "packet":
            assert probe.ask(key, "decode", data + b"\0") == [Result.WRONG_LENGTH]


@pytest.mark.parametrize(("variable", "value"), [("bit", 2), ("state", 16), ("state", -17), ("volts", 4096)])
def test_a_value_that_does_not_fit_its_bits_is_refused(probes, variable, value):
    probe, key = probes("every_type"), (f"s.{variable}", "sample")
    values, _ = example(probe.mission, *key, random.Random(3))
    assert probe.ask(key, "encode", ROOM, value, *values[1:]) == [Result.OUT_OF_RANGE, b""]


@pytest.mark.parametrize("name", ["without_incp", "quetzal1"])
def test_a_damaged_packet_is_accepted_just_when_python_matches_it(probes, name):
    probe, verdicts = probes(name), set()
    for packet in probe.mission.packets.values():
        key = (packet.name, "packet")
        _, data = example(probe.mission, *key, random.Random(4))
        flipped = [(int.from_bytes(data) ^ 1 << bit).to_bytes(len(data)) for bit in range(8 * len(data))]
        for payload in [data + b"\0", *flipped]:
            verdicts.add(matches := packet.matches(payload, {}))
            assert (probe.ask(key, "decode", payload)[0] == Result.OK) == matches
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("data", "result"), [("0a0059", "OK"), ("0a0159", "MISMATCH"), ("0a0058", "MISMATCH")]
)
def test_a_commands_header_and_constants_are_checked(probes, data, result):
    assert (
        probes("without_incp").ask(("s.set", "arguments"), "decode", bytes.fromhex(data))[0] == Result[result]
    )


@pytest.mark.parametrize("name", INCP)
def test_data_fields_cross_in_both_directions(probes, name):
    probe, rng = probes(name), random.Random(5)
    for variable in (one for one in probe.mission.variables.values() if one.expression is None):
        key = (variable.full_name, "sample")
        for count in (0, 255, 3) if variable.period_s else (1,):
            pairs = [example(probe.mission, *key, rng) for _ in range(count)]
            data = (bytes([count]) if variable.period_s else b"") + b"".join(data for _, data in pairs)
            wanted = [Result.OK, Result.OK, data, b"next", *flat(values for values, _ in pairs)]
            assert probe.ask(key, "field", len(data), count, data + b"next") == wanted
        for length in range(len(data)):
            assert probe.ask(key, "field", ROOM, count, data[:length]) == [Result.WRONG_LENGTH]
            assert probe.ask(key, "field", length, count, data)[:3] == [Result.OK, Result.NO_ROOM, b""]
        if variable.period_s:
            assert probe.ask(key, "field", ROOM, count - 1, data) == [Result.NO_ROOM]


@pytest.mark.parametrize("name", INCP)
def test_members_come_in_pythons_order(probes, name):
    probe = probes(name)
    for subsystem in probe.mission.subsystems.values():
        for identifier in [*range(102), 65535]:
            found = fields.members(subsystem, identifier)
            wanted = [0] if found is None else [1, *(variable.id for variable in found)]
            assert probe.program.ask("members", subsystem.address, identifier) == wanted
    assert probe.program.ask("members", 20, 0) == [0]


@pytest.mark.parametrize("kind", messages.MESSAGES.values())
def test_each_incp_message_crosses_in_both_directions(probes, kind):
    probe, rng = probes("demosat"), random.Random(kind.opcode)
    for extra in (0, 1, 40) if kind.has_rest else (0,):
        body = rng.randbytes(kind.fixed.size + extra)
        values = astuple(messages.decode(kind.opcode, body))
        assert probe.ask(kind, "decode", body) == [Result.OK, *values]
        assert probe.ask(kind, "encode", len(body), *values) == [Result.OK, body]
        assert probe.ask(kind, "encode", len(body) - 1, *values) == [Result.NO_ROOM, b""]
        assert probe.program.ask("message", ROOM, kind.opcode, body) == [0, 0, body, kind.critical]
    for length in [*range(kind.fixed.size), *([] if kind.has_rest else [kind.fixed.size + 1])]:
        assert probe.program.ask("message", ROOM, kind.opcode, bytes(length)) == [Result.WRONG_LENGTH]


def test_unknown_opcodes_are_refused(probes):
    for opcode in set(range(256)) - set(messages.MESSAGES):
        assert probes("demosat").program.ask("message", ROOM, opcode, bytes(8)) == [Result.UNKNOWN]


@pytest.mark.parametrize(
    ("key", "layout"), [("error entry", fields.ERROR_ENTRY), ("range", fields.CHUNK_RANGE)]
)
def test_entries_cross_in_both_directions(probes, key, layout):
    data = layout.pack(200, 0x01020304)
    assert probes("demosat").ask(key, "decode", data) == [Result.OK, 200, 0x01020304]
    assert probes("demosat").ask(key, "encode", ROOM, 200, 0x01020304) == [Result.OK, data]


def damaged(payload, rng):
    flipped = int.from_bytes(payload) ^ 1 << rng.randrange(8 * len(payload))
    return [payload[: rng.randrange(len(payload))], flipped.to_bytes(len(payload)), rng.randbytes(7)]


@pytest.mark.parametrize("name", INCP)
def test_headers_of_both_modes_are_read_and_written_as_python_does(probes, name):
    probe, rng = probes(name), random.Random(6)
    framing = LinkFormat.of(probe.mission).incp
    for mode in list(messages.Mode) * 100:
        datagram = Datagram(*(rng.randrange(32) for _ in range(3)), rng.randbytes(rng.randrange(9)))
        whole = framing.wrap(datagram, mode)
        assert probe.program.ask("datagram", len(whole) - 1, whole)[:3] == [Result.OK, Result.NO_ROOM, b""]
        for payload in [whole, *damaged(whole, rng)]:
            answer = probe.program.ask("datagram", ROOM, payload)
            try:
                found, its_mode = framing.unwrap(payload)
            except InputError:
                assert answer[0] != Result.OK
            else:
                assert answer == [0, 0, framing.wrap(found, its_mode), its_mode, *astuple(found)]


@pytest.mark.parametrize("name", ALL[:3])
def test_csp_is_read_and_written_as_python_does(probes, name):
    probe, rng = probes(name), random.Random(7)
    link = probe.mission.link.csp
    options = {"crc_includes_header": link.crc_includes_header, "swapped_header": link.swapped_header}
    for _ in range(100):
        addresses = (rng.getrandbits(5 if link.version == 1 else 14) for _ in range(2))
        ports, body = (rng.getrandbits(6) for _ in range(2)), rng.randbytes(rng.randrange(9))
        packet = csp.Packet(*addresses, *ports, body, rng.getrandbits(2), rng.getrandbits(6))
        whole = csp.encode(packet, link.version, **options)
        for payload in [whole, *damaged(whole, rng)]:
            answer = probe.program.ask("csp", len(payload), payload)
            try:
                found = csp.decode(payload, link.version, **options)
            except InputError:
                assert answer[0] in (Result.WRONG_LENGTH, Result.BAD_CRC)
            else:
                assert answer == [Result.OK, Result.OK, payload, *astuple(found)]
