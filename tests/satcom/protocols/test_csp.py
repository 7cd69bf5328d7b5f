import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcom.protocols.csp import FLAG_CRC, CspError, Packet, decode, encode

CHECKED = Packet(5, 26, 17, 42, b"123456789", priority=1, flags=FLAG_CRC)
versions = st.sampled_from([1, 2])
variants = st.fixed_dictionaries({"crc_includes_header": st.booleans(), "swapped_header": st.booleans()})


def test_agrees_with_libcsp(shared_data):
    vectors = json.loads((shared_data / "csp" / "vectors.json").read_text())["vectors"]
    assert {vector["version"] for vector in vectors} == {1, 2}
    for vector in vectors:
        addressing = [vector[key] for key in ("src", "dst", "dport", "sport")]
        packet = Packet(*addressing, bytes.fromhex(vector["payload"]), vector["priority"], vector["flags"])
        assert encode(packet, vector["version"]).hex() == vector["packet"]
        assert decode(bytes.fromhex(vector["packet"]), vector["version"]) == packet


def test_the_crc_is_the_published_check_value_of_crc_32c():
    assert encode(CHECKED, 1)[-4:].hex() == "e3069283"


def test_a_swapped_header_is_reversed_and_the_rest_is_not():
    plain = encode(CHECKED, 1)
    assert encode(CHECKED, 1, swapped_header=True) == plain[3::-1] + plain[4:]


def test_a_crc_over_the_header_notices_a_changed_address():
    data = bytearray(encode(CHECKED, 1, crc_includes_header=True))
    data[0] ^= 2
    with pytest.raises(CspError, match="CRC"):
        decode(bytes(data), 1, crc_includes_header=True)


@given(st.binary(max_size=40), versions, variants)
def test_any_bytes_are_refused_or_written_back_unchanged(data, version, variant):
    try:
        packet = decode(data, version, **variant)
    except CspError:
        return
    assert encode(packet, version, **variant) == data


@given(st.binary(min_size=1), versions, variants, st.data())
def test_a_flipped_payload_bit_is_noticed(payload, version, variant, draws):
    packet = replace(CHECKED, payload=payload)
    data = bytearray(encode(packet, version, **variant))
    assert decode(bytes(data), version, **variant) == packet
    data[-draws.draw(st.integers(1, len(payload) + 4))] ^= 1 << draws.draw(st.integers(0, 7))
    with pytest.raises(CspError, match="CRC"):
        decode(bytes(data), version, **variant)


@pytest.mark.parametrize(
    ("change", "version", "cause"),
    [
        ({"source": 32}, 1, "source runs from 0 to 31"),
        ({"destination_port": -1}, 2, "destination port runs from 0 to 63"),
        ({"flags": 64}, 2, "flags runs from 0 to 63"),
        ({}, 3, "version is 1 or 2"),
    ],
)
def test_a_field_that_does_not_fit_is_named(change, version, cause):
    with pytest.raises(CspError, match=cause):
        encode(replace(CHECKED, **change), version)
