import ctypes
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcom.definition import ArgumentError, DefinitionError, Field, Kind, Layout, Storage
from satcom.errors import InputError


def integer(index, bits, signed, order, count=None):
    storage = Storage.SIGNED if signed else Storage.UNSIGNED
    total = bits * (count or 1)
    return Field(
        name=f"f{index}", kind=Kind.INTEGER, storage=storage, bits=total, byte_order=order, count=count
    )


@st.composite
def filled_layouts(draw):
    order = draw(st.sampled_from(["big", "little"]))
    shapes = st.tuples(
        st.integers(1, 64) | st.sampled_from([8, 16, 32, 64]), st.booleans(), st.none() | st.integers(1, 4)
    )
    fields = [
        integer(index, bits, signed, order, count)
        for index, (bits, signed, count) in enumerate(draw(st.lists(shapes, min_size=1, max_size=12)))
    ]
    raw = {}
    for item in fields:
        one = st.integers(*item.raw_range)
        raw[item.name] = draw(st.lists(one, min_size=item.count, max_size=item.count) if item.count else one)
    return Layout(fields), raw, order


def bit_by_bit(layout, raw, order):
    step = 1 if order == "big" else -1
    stream = "".join(
        format(value % 2**item.element_bits, f"0{item.element_bits}b")[::step]
        for item in layout.fields
        for value in (raw[item.name] if item.count else [raw[item.name]])
    )
    return bytes(int(stream[at : at + 8].ljust(8, "0")[::step], 2) for at in range(0, len(stream), 8))


@given(filled_layouts(), st.binary(max_size=3))
def test_integers_of_any_width_match_a_bit_by_bit_packer(case, prefix):
    layout, raw, order = case
    data = bit_by_bit(layout, raw, order)
    assert layout.encode(raw) == data
    assert list(layout.decode(prefix + data + prefix, len(prefix)).items()) == list(raw.items())


@pytest.mark.parametrize(
    ("order", "base"), [("big", ctypes.BigEndianStructure), ("little", ctypes.LittleEndianStructure)]
)
def test_bit_fields_lie_as_in_a_c_struct(define, order, base):
    class Word(base):
        _fields_ = [("a", ctypes.c_uint32, 3), ("b", ctypes.c_int32, 17), ("c", ctypes.c_uint32, 12)]

    layout = define(f"byte_order: {order}", a="type: u3", b="type: i17", c="type: u12").packets["p"].layout
    assert layout.decode(bytes(Word(5, -40000, 0xABC))) == {"s.a": 5, "s.b": -40000, "s.c": 0xABC}


MIXED = [
    f"type: {kind}, byte_order: {order}"
    for order in ("big", "little")
    for kind in (
        "u1",
        "i5",
        "u8",
        "i16",
        "u24",
        "i64",
        "u16, count: 2",
        "string, length: 3",
        "bytes, length: 2, count: 2",
    )
]


@given(st.lists(st.sampled_from(MIXED), min_size=1, max_size=8), st.randoms(use_true_random=True))
def test_mixed_byte_orders_round_trip_at_any_bit_offset(define, kinds, random):
    layout = define(**{f"v{index}": keys for index, keys in enumerate(kinds)}).packets["p"].layout
    data = random.randbytes(layout.size_bytes)
    raw = layout.decode(data)
    mask, _ = layout.pattern(raw)
    assert int.from_bytes(mask).bit_count() == sum(item.bits for item in layout.fields)
    assert int.from_bytes(layout.encode(raw)) == int.from_bytes(data) & int.from_bytes(mask)


def test_floats_and_swapped_words_off_the_byte_boundary(define):
    mission = define(
        a="type: u4", b="type: f32", c="type: u16, byte_order: little", d="type: f64, byte_order: little"
    )
    data = bytes.fromhex("a" + struct.pack(">f", 1.5).hex() + "3412" + struct.pack("<d", -0.1).hex() + "0")
    raw = {"s.a": 10, "s.b": 1.5, "s.c": 0x1234, "s.d": -0.1}
    assert mission.packets["p"].layout.decode(data) == raw
    assert mission.packets["p"].layout.encode(raw) == data


def test_an_odd_width_cannot_change_byte_order_inside_a_byte(define):
    with pytest.raises(DefinitionError, match=r"s\.b is little-endian but shares a byte"):
        define(a="type: u4", b="type: u12, byte_order: little")


def test_byte_order_comes_from_the_field_then_the_packet_then_the_mission(define):
    mission = define(
        "byte_order: big", "byte_order: little", a="type: u16", b="type: u16, byte_order: little"
    )
    assert mission.packets["p"].encode({"s.a": 1, "s.b": 1}).hex() == "00010100"
    assert mission.variables["s.a"].encode(1).hex() == "0100"
    assert mission.variables["s.a"].decode(b"\xff\x02\x00", 1) == 2


def test_short_data_and_raw_values_that_do_not_fit_are_refused(field):
    variable = field("type: u12")
    with pytest.raises(InputError, match="1 bytes where 2 are needed"):
        variable.decode(b"\0\0", 1)
    with pytest.raises(InputError, match="cannot hold the raw value 4096"):
        variable.encode(4096)
    with pytest.raises(InputError, match=r"no value is given for s\.x"):
        variable.layout.encode({})


def test_arguments_take_defaults_and_report_every_fault(demosat):
    ping, heater = (demosat.commands[name].arguments for name in ("obc.ping", "eps.set_heater"))
    assert ping.to_raw({}) == ping.to_raw({"value": " "}) == {"value": 1}
    assert ping.to_raw({"value": 0}) == {"value": 0}
    with pytest.raises(ArgumentError) as caught:
        heater.to_raw({"stat": "on"})
    assert caught.value.errors == {
        "state": "a value is required",
        "stat": "there is no such field; did you mean 'state'?",
    }
