import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcom.definition import parse_definition
from satcom.errors import InputError
from satcom.protocols.incp import fields
from satcom.protocols.incp.messages import MessageError

PART = parse_definition("""
name: T
callsign: TEST
link: {protocol: incp}
subsystems:
  s:
    address: 1
    variables:
      state: {id: 1, type: u3}
      fast: {id: 9, type: i12, period_s: 1.5}
      slow: {id: 4, type: u16, period_s: 10, byte_order: little}
      twice: {expression: slow * 2}
    sets:
      pair: {id: 20, variables: [state, fast]}
    errors:
      fault: {id: 1, details: {code: {type: u16}}}
""").subsystems["s"]
STATE, FAST, SLOW = (PART.variables[name] for name in ("state", "fast", "slow"))
BODY = bytes.fromhex("01 3412 00000064" + "01 fff0 00000065 01f4" + "a0")


@pytest.mark.parametrize(
    ("identifier", "wanted"), [(0, (SLOW, FAST, STATE)), (20, (FAST, STATE)), (4, (SLOW,)), (5, None)]
)
def test_members_are_periodic_first_and_by_id(identifier, wanted):
    assert fields.members(PART, identifier) == wanted


def test_each_kind_of_field_has_its_own_time():
    found = list(fields.decode_fields((SLOW, FAST, STATE), BODY, 200))
    assert found == [(SLOW, 0x1234, 100), (FAST, -1, 101.5), (STATE, 5, 200)]


def test_fields_may_stop_only_between_variables():
    counts = {}
    for length in range(len(BODY) + 2):
        try:
            counts[length] = len(list(fields.decode_fields((SLOW, FAST, STATE), (BODY + b"\0")[:length], 0)))
        except MessageError:
            counts[length] = None
    assert {length: n for length, n in counts.items() if n is not None} == {0: 0, 7: 1, 16: 2, 17: 3}


@given(st.lists(st.tuples(st.integers(0, 2**32 * 1000 - 1), st.integers(-2048, 2047)), max_size=255))
def test_samples_keep_their_milliseconds(samples):
    body = fields.encode_periodic(FAST, samples)
    assert len(body) == 1 + len(samples) * fields.pair_bytes(FAST)
    assert [(round(time * 1000), raw) for _, raw, time in fields.decode_fields([FAST], body, 0)] == samples


def test_details_are_whole_entries():
    fault = PART.errors["fault"]
    entries = fields.encode_details(fault, 9, {"code": 258}) + fields.encode_details(fault, 8, {"code": 1})
    assert fields.decode_details(fault, entries) == [(9, {"code": 258}), (8, {"code": 1})]
    with pytest.raises(InputError, match="6-byte entries"):
        fields.decode_details(fault, entries[:-1])


def test_error_entries_are_whole():
    assert fields.decode_entries(fields.ERROR_ENTRY, bytes.fromhex("07 00000100")) == [(7, 256)]
    with pytest.raises(MessageError, match="5-byte entries"):
        fields.decode_entries(fields.ERROR_ENTRY, bytes(6))


def test_only_the_first_part_is_zero():
    assert [fields.next_part(part) for part in (0, 254, 255)] == [1, 255, 1]
