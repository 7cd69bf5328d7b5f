import contextlib
import json
import math
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcom.definition import Kind
from satcom.errors import InputError

ENUM = "type: u8, enum: {0: off, 1: on}"
FLAGS = "type: u8, flags: {0: a, 2: c}"
TIME = "type: time, epoch: 2000-01-01, resolution_s: 0.5"
TABLE = "type: u8, calibration: {table: [[10, 80], [20, 30], [120, -20]]}"
MILLI = "type: u16, calibration: {scale: 0.001}, invalid: [65535], unit: V"
CURVES = [
    MILLI,
    "type: i12, calibration: {scale: -1/3, offset: 7.5}",
    "type: u64, calibration: {scale: 10, offset: -5}",
    "type: u16, calibration: {polynomial: [-40, 0.02, 1e-7, 3e-12]}",
    "type: u32, calibration: {expression: 10 * log10(raw + 1)}",
    "type: u8, calibration: {table: [[0, 100], [100, 20], [255, -5]]}",
]


@pytest.mark.parametrize(
    ("keys", "raw", "value", "number"),
    [
        ("type: u64", 2**64 - 1, 2**64 - 1, 2.0**64),
        (MILLI, 7412, 7.412, 7.412),
        ("type: u8, calibration: {scale: 10, offset: -5}", 3, 25, 25),
        ("type: f32", 1.5, 1.5, 1.5),
        ("type: f64, calibration: {scale: 0.5}", 3.0, 1.5, 1.5),
        ("type: bool", 1, True, 1),
        (ENUM, 0, "off", 0),
        (FLAGS, 5, ["a", "c"], 5),
        (TIME, 3, "2000-01-01T00:00:01.500Z", 946684801.5),
        (TABLE, 70, 5.0, 5),
        ("type: u8, calibration: {polynomial: [1, 2, 3]}", 2, 17.0, 17),
        ("type: string, length: 4", b"\xc3\xa9\0\0", "é", None),
        ("type: bytes, length: 2", b"\x0a\xff", "0aff", None),
        ("type: i8, count: 2", [-1, 2], [-1, 2], None),
    ],
)
def test_raw_and_engineering_values_convert_both_ways(field, keys, raw, value, number):
    variable = field(keys)
    assert repr(variable.to_engineering(raw)) == repr(value)
    assert variable.to_raw(value) == raw
    assert variable.to_number(raw) == number


@pytest.mark.parametrize(
    ("keys", "raw"),
    [
        (MILLI, 65535),
        ("type: f32", math.nan),
        ("type: f64", -math.inf),
        ("type: f32, invalid: [-999.9]", -999.9000244140625),
        (TABLE, 9),
        ("type: u8, calibration: {expression: 1 / raw}", 0),
        (f"{ENUM}, invalid: [255]", 255),
    ],
)
def test_a_raw_value_that_means_nothing_is_none_everywhere(field, keys, raw):
    variable = field(keys)
    assert (variable.to_engineering(raw), variable.to_number(raw)) == (None, None)
    assert variable.status(None) == "invalid"


def test_codes_and_bits_without_a_label_still_show(field):
    assert field(ENUM).to_engineering(7) == "7"
    assert field(FLAGS).to_engineering(3) == ["a", "bit1"]
    assert field("type: time, bits: 64").to_engineering(2**63) is None


def test_a_fractional_calibration_makes_the_field_a_float(field):
    assert field(MILLI).kind is Kind.FLOAT
    assert field("type: u8, calibration: {offset: -40}").kind is Kind.INTEGER


@pytest.mark.parametrize(
    ("keys", "value", "raw"),
    [
        ("type: i16", " −12 ", -12),
        ("type: u16", "0x1F", 31),
        ("type: u16", 7.0, 7),
        ("type: u64", "18446744073709551615", 2**64 - 1),
        (MILLI, "7.4126", 7413),
        ("type: u8, calibration: {scale: 0.4}, maximum: 1.1", 1.1, 2),
        ("type: bool", "Off", 0),
        (ENUM, "ON", 1),
        (ENUM, "1", 1),
        (FLAGS, "c, a", 5),
        (FLAGS, "", 0),
        ("type: bytes, length: 2", "0x0A 0xFF", b"\x0a\xff"),
        ("type: u8, count: 3", "[1, 2, 3]", [1, 2, 3]),
        (TIME, "2000-01-01T01:00:10+01:00", 20),
        (TIME, datetime(2000, 1, 1, 0, 1, tzinfo=UTC), 120),
    ],
)
def test_values_are_read_as_people_type_them(field, keys, value, raw):
    assert field(keys).to_raw(value) == raw


@pytest.mark.parametrize(
    ("keys", "value", "cause"),
    [
        ("type: u8", 256, "from 0 to 255"),
        ("type: u8", True, "not a number"),
        ("type: u8", 1.5, "not a whole number"),
        ("type: u64", 1e19, "too large to be exact"),
        ("type: u8, minimum: 5", 4, "from 5 to 255"),
        ("type: u8, invalid: [9]", 9, "means invalid"),
        ("type: u8, calibration: {scale: 10}", 14, "nearest value is 10"),
        ("type: f32", "nan", "not a number"),
        ("type: f32", math.inf, "not a finite number"),
        ("type: f32", 1e39, "out of range"),
        (MILLI, "7,4", "with a point"),
        (MILLI, "7.4 V", "leave out the unit"),
        (MILLI, 65.535, "from 0 to 65.534 V"),
        (TABLE, 81, "from -20 to 80"),
        (ENUM, "of", "did you mean 'off'"),
        (ENUM, 2, "not a choice"),
        (ENUM, True, "not a choice"),
        (FLAGS, ["b"], "not a flag"),
        (FLAGS, 2, "not one of the flags"),
        ("type: string, length: 3", "éé", "takes 4 bytes"),
        ("type: string, length: 3, encoding: ascii", "é", "cannot be written in ascii"),
        ("type: bytes, length: 2", "0a", "needs 2 bytes"),
        ("type: u8, count: 2", [1, 300], "value 2: 300 is out of range"),
        (TIME, "1999-12-31", "from 2000-01-01T00:00:00.000Z"),
        (TIME, "01/02/2024", "ISO 8601"),
    ],
)
def test_a_bad_value_is_refused_with_its_cause(field, keys, value, cause):
    with pytest.raises(InputError, match=cause):
        field(keys).to_raw(value)


@pytest.mark.parametrize(
    ("keys", "value", "raw"),
    [
        (MILLI, 1e9, 65534),
        (MILLI, -math.inf, 0),
        (MILLI, None, 65535),
        ("type: u8", 99.6, 100),
        ("type: u8", True, 1),
        ("type: bool", 0.3, 1),
        (TABLE, 500, 10),
        ("type: u8, count: 2", 7, [7, 7]),
        ("type: string, length: 3", "éé", b"\xc3\xa9\0"),
    ],
)
def test_clamping_fits_a_value_instead(field, keys, value, raw):
    assert field(keys).to_raw(value, clamp=True) == raw


@pytest.mark.parametrize("keys", CURVES)
@given(data=st.data())
def test_calibrations_invert_exactly(field, keys, data):
    variable = field(keys)
    raw = data.draw(st.integers(*variable.raw_range).filter(lambda code: code not in variable.invalid))
    assert variable.to_raw(variable.to_engineering(raw)) == raw


ANYTHING = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text()
    | st.text("0123456789.,-ex :TZ", max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner, max_size=1),
    max_leaves=4,
)


@pytest.mark.parametrize(
    "keys",
    [
        *CURVES,
        ENUM,
        FLAGS,
        TIME,
        "type: f32",
        "type: bool",
        "type: string, length: 4",
        "type: bytes, length: 2",
        "type: i8, count: 2",
        "type: f32, calibration: {polynomial: [0, 1, 1]}",
    ],
)
@given(values=st.lists(ANYTHING, min_size=3, max_size=3), clamp=st.booleans())
def test_any_value_is_refused_or_survives_the_wire(field, keys, values, clamp):
    variable = field(keys)
    for value in values:
        raw = None
        with contextlib.suppress(InputError):
            raw = variable.to_raw(value, clamp=clamp)
        if raw is not None:
            sent = variable.to_engineering(variable.decode(variable.encode(raw)))
            assert json.dumps(sent, allow_nan=False) == json.dumps(variable.to_engineering(raw))


def test_limits_include_their_ends(demosat):
    voltage = demosat.variables["eps.battery_voltage"]
    statuses = [voltage.status(volts) for volts in (6.39, 6.4, 7.0, 8.45, 8.46, 8.61)]
    assert statuses == ["critical", "warning", "ok", "ok", "warning", "critical"]
    assert demosat.variables["eps.charge"].status(255) == "ok"


def test_limits_on_states_and_arrays(field):
    assert [field(f"{ENUM}, limits: {{warning: [on]}}").status(state) for state in ("on", "off")] == [
        "warning",
        "ok",
    ]
    assert field(f"{FLAGS}, limits: {{warning: a, critical: c}}").status(["a", "c"]) == "critical"
    assert field("type: bool, limits: {critical: [false]}").status(False) == "critical"
    assert field("type: u8, count: 3, limits: {warning: [0, 5]}").status([1, None, 6]) == "warning"
