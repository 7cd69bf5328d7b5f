import json
import random
import re
import struct

import pytest
import space_packet_parser
from hypothesis import given, settings
from hypothesis import strategies as st

from satcom.definition import parse_definition, xtce
from satcom.definition.file_decoder import FileDecoder, Parsed
from satcom.definition.xtce.files import decode_file
from satcom.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
REAL = [
    ("jpss/jpss1_geolocation_xtce_v1.xml", "jpss/J01_G011_LZ_2021-04-09T00-00-00Z_V01.DAT1", "CCSDSPacket"),
    ("ctim/ctim_xtce_v1.xml", "ctim/ccsds_2021_155_14_39_51", "CCSDSTelemetryPacket"),
]


def plain(value):
    return value.hex() if isinstance(value, bytes) else value


def by_peer(database, data, root):
    theirs = space_packet_parser.load_xtce(database)
    return [
        theirs.parse_bytes(one, root_container_name=root) for one in space_packet_parser.ccsds_generator(data)
    ]


@pytest.mark.parametrize(("database", "packets", "root"), REAL)
def test_parse_gives_the_peers_values_for_every_real_packet(groundseg, shared_data, database, packets, root):
    database, packets = shared_data / "xtce" / database, shared_data / "xtce" / packets
    ours = json.loads(
        groundseg("parse", packets, "--definition", database, "--root", root, "--format=json").stdout
    )
    for own, peer in zip(ours, by_peer(database, packets.read_bytes(), root), strict=True):
        assert own["values"] == {name: plain(value) for name, value in peer.items()}
        assert own["raw"] == {name: plain(value.raw_value) for name, value in peer.items()}


@pytest.mark.parametrize(("database", "packets", "root"), REAL)
def test_a_converted_real_database_decodes_as_the_original_does(shared_data, database, packets, root):
    read, data = (
        xtce.read_xtce((shared_data / "xtce" / database).read_text()),
        (shared_data / "xtce" / packets).read_bytes(),
    )
    assert assert_conversion_agrees(read, data) > 1000


def assert_conversion_agrees(database, data):
    mission = parse_definition(xtce.convert(database).text)
    native = [one for one in decode_file(xtce.PacketDecoder(database), data) if isinstance(one, Parsed)]
    converted = [one for one in FileDecoder(mission).decode(data) if isinstance(one, Parsed)]
    for ours, theirs in zip(converted, native, strict=True):
        expected = {name: plain(value) for name, value in list(theirs.raw.items())[7:]}
        assert ours.packet == theirs.packet
        assert {name.partition(".")[2]: plain(value) for name, value in ours.raw.items()} == expected
    return len(native)


@pytest.fixture(scope="module")
def sample(examples):
    return (examples / "packetsat.xtce.xml").read_text()


def packet(apid, body):
    return struct.pack(">HHH", apid, 0xC000, len(body) - 1) + body


def some_packets(count=200):
    chance = random.Random(1)

    def one():
        if chance.random() < 0.5:
            fields = (
                chance.getrandbits(32),
                chance.choice([0, 0x20, 0x40]) | chance.getrandbits(5),
                chance.getrandbits(16),
            )
            return packet(
                100,
                struct.pack(">IBH", *fields)
                + struct.pack("<hfB", chance.randint(-999, 999), chance.random(), chance.randint(0, 200))
                + b"v1.2\0\0",
            )
        size = chance.randint(0, 9)
        return packet(
            chance.choice([200, 201]),
            struct.pack(">IB", 5, size) + chance.randbytes(size) + chance.randbytes(2),
        )

    return b"".join(one() for _ in range(count))


def test_the_common_core_agrees_with_the_peer_and_survives_conversion(sample, examples):
    database, data = xtce.read_xtce(sample), some_packets()
    ours = list(decode_file(xtce.PacketDecoder(database), data))
    for own, peer in zip(ours, by_peer(examples / "packetsat.xtce.xml", data, "CCSDSPacket"), strict=True):
        assert own.values == pytest.approx(
            {name: bool(value) if name == "SUNLIT" else value for name, value in peer.items()}
        )
        assert own.raw == {name: value.raw_value for name, value in peer.items()}
    assert database.unsupported == [] and assert_conversion_agrees(database, data) == 200


def test_alarms_times_and_commands_come_across(sample):
    converted = xtce.convert(xtce.read_xtce(sample))
    mission = parse_definition(converted.text)
    limits = mission.variables["PacketSat.VOLTAGE"].limits
    assert (limits.warning, limits.critical, limits.persistence) == ((7, 8.4), (6.4, None), 2)
    assert limits.in_force({"PacketSat.MODE": "SAFE"}).warning == (6.6, None)
    assert mission.variables["PacketSat.MODE"].status("SAFE") == "warning"
    dump = mission.decode_packet(packet(200, struct.pack(">IB", 86_400, 1) + b"abc"), {})
    assert (dump.time_s, dump.values["PacketSat.DATA"]) == (946_684_800 + 86_400, "61")
    command = mission.commands["PacketSat.SET_HEATER"]
    assert (
        command.hazardous
        and command.arguments.encode(command.arguments.to_raw({"POWER": 40})).hex() == "1864070028"
    )
    with pytest.raises(InputError, match="100"):
        command.arguments.to_raw({"POWER": 101})
    assert converted.unsupported == []


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("http://www.omg.org/spec/XTCE/20180204", "http://www.omg.org/space/xtce"),
        lambda text: re.sub(' xmlns="[^"]*"', "", text),
        lambda text: re.sub(r"<(/?)(?=[A-Z])", r"<\1x:", text).replace("xmlns=", "xmlns:x="),
        lambda text: "\n" + text.replace("UTF-8", "UTF-16", 1),
        lambda text: re.sub('(parameterRef|containerRef)="', r'\1="/PacketSat/', text),
    ],
)
def test_namespaces_and_paths_make_no_difference(sample, change):
    assert xtce.convert(xtce.read_xtce(change(sample))).text == xtce.convert(xtce.read_xtce(sample)).text


def small(types, entries, more=""):
    parameters = "".join(
        f'<Parameter name="{name.lower()}" parameterTypeRef="{name}"/>'
        for name in re.findall(r'Type name="(\w+)"', types)
    )
    return f"""<SpaceSystem name="S"><TelemetryMetaData><ParameterTypeSet>{types}</ParameterTypeSet>
      <ParameterSet>{parameters}</ParameterSet><ContainerSet>
      <SequenceContainer name="P"><EntryList>{entries}</EntryList>
      </SequenceContainer></ContainerSet>{more}</TelemetryMetaData></SpaceSystem>"""


def decoded(text, data):
    return xtce.PacketDecoder(xtce.read_xtce(text)).decode(bytes.fromhex(data)).values


@pytest.mark.parametrize(
    ("encoding", "data", "value"),
    [
        ('IntegerDataEncoding encoding="signMagnitude"', "85", -5),
        ('IntegerDataEncoding encoding="onesCompliment"', "fa", -5),
        ('IntegerDataEncoding encoding="packedBCD" sizeInBits="16"', "1234", 1234),
        (
            'IntegerDataEncoding encoding="twosComplement" sizeInBits="24" byteOrder="leastSignificantByteFirst"',
            "fbffff",
            -5,
        ),
        ('FloatDataEncoding sizeInBits="16"', "3e00", 1.5),
        ('FloatDataEncoding encoding="MILSTD_1750A"', "9fffff04", -12.000001907348633),
    ],
)
def test_rarer_encodings(encoding, data, value):
    assert decoded(
        small(
            f'<FloatParameterType name="A"><{encoding}/></FloatParameterType>',
            '<ParameterRefEntry parameterRef="a"/>',
        ),
        data,
    ) == {"a": value}


BYTE = '<IntegerParameterType name="N"><IntegerDataEncoding/></IntegerParameterType>'


def test_aggregates_arrays_locations_and_conditional_entries():
    types = f"""{BYTE}<AggregateParameterType name="G">
      <MemberList><Member name="x" typeRef="N"/></MemberList></AggregateParameterType>
      <ArrayParameterType name="L" arrayTypeRef="N"><DimensionList><Dimension>
      <StartingIndex><FixedValue>1</FixedValue></StartingIndex>
      <EndingIndex><DynamicValue><ParameterInstanceRef parameterRef="g/x"/></DynamicValue>
      </EndingIndex></Dimension></DimensionList>
      </ArrayParameterType>"""
    entries = """<ParameterRefEntry parameterRef="g"/><ArrayParameterRefEntry parameterRef="l"/>
      <ParameterRefEntry parameterRef="n">
      <LocationInContainerInBits><FixedValue>4</FixedValue></LocationInContainerInBits>
      <IncludeCondition><Comparison parameterRef="g.x" value="2"/></IncludeCondition></ParameterRefEntry>"""
    assert decoded(small(types, entries), "020a0b0120") == {"g.x": 2, "l": [10, 11], "n": 0x12}
    assert decoded(small(types, entries), "010a") == {"g.x": 1, "l": [10]}


def test_what_is_unsupported_is_listed_and_never_decoded_wrongly():
    algorithms = '<AlgorithmSet><CustomAlgorithm name="guess"/></AlgorithmSet>'
    assert xtce.read_xtce(small(BYTE, "", algorithms)).unsupported == ["AlgorithmSet is not supported, in S"]
    text = small(BYTE, '<IndirectParameterRefEntry/><ParameterRefEntry parameterRef="n"/>')
    assert "IndirectParameterRefEntry" in xtce.convert(xtce.read_xtce(text)).text
    with pytest.raises(InputError, match="IndirectParameterRefEntry"):
        decoded(text, "0102")


def test_damage_in_a_file_is_named_and_the_rest_is_decoded(sample):
    decoder, good = xtce.PacketDecoder(xtce.read_xtce(sample)), packet(200, bytes(7))
    results = list(decode_file(decoder, good + packet(999, bytes(5)) + good + good[:9]))
    assert [getattr(one, "packet", None) or one.cause for one in results] == [
        "Dump",
        "no container under CCSDSPacket fits it, with APID 999",
        "Dump",
        "the data ends 9 bytes into a packet",
    ]
    stamped = list(decode_file(decoder, (b"\xff\x01\x02\x03" + good) * 3))
    assert "follows 4 bytes" in stamped[0].cause and [one.packet for one in stamped[1:]] == ["Dump"] * 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "bb">]><SpaceSystem name="&b;"/>', "entities"),
        ("<a>" * 100_000, "limit of 60 levels"),
        ("<html></html>", "is not XTCE"),
        ("<SpaceSystem>\n<a></SpaceSystem>", "line 2"),
        (small(BYTE, '<ContainerRefEntry containerRef="P"/>'), "holds itself"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_no_database_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        xtce.read_xtce(text, "db.xml")


@settings(max_examples=300)
@given(st.randoms(use_true_random=True))
def test_a_damaged_database_works_or_is_refused(sample, chance):
    values = list(re.finditer(r'(?<==")[^"]*|(?<=>)[\w.-]+(?=<)', sample))
    for found in sorted(chance.sample(values, 2), key=lambda one: -one.start()):
        other = chance.choice(["", "0", "-1", "1e400", "999999", "0.5", chance.choice(values)[0]])
        sample = sample[: found.start()] + other + sample[found.end() :]
    try:
        database = xtce.read_xtce(sample)
        assert list(decode_file(xtce.PacketDecoder(database), some_packets(6)))
        assert parse_definition(xtce.convert(database).text).name
    except InputError as error:
        assert "\n" not in str(error)
