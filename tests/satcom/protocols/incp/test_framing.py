import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcom.errors import InputError
from satcom.protocols import csp
from satcom.protocols.incp.framing import Datagram, Framing, mode_of
from satcom.protocols.incp.messages import MessageError, Mode

FIVE_BITS = st.integers(0, 31)
DATAGRAMS = st.builds(Datagram, FIVE_BITS, FIVE_BITS, FIVE_BITS, st.binary(max_size=40))
FRAMINGS = st.builds(Framing, st.sampled_from([1, 2]), st.booleans(), st.booleans())


@given(FRAMINGS, DATAGRAMS, st.sampled_from(Mode))
def test_a_payload_tells_its_datagram_and_its_mode(framing, datagram, mode):
    payload = framing.wrap(datagram, mode)
    assert framing.unwrap(payload) == (datagram, mode)
    assert mode_of(payload) is mode
    assert len(payload) - len(datagram.body) == (2 if mode is Mode.SAFE else framing.overhead_bytes)


@given(FRAMINGS, st.binary(max_size=12))
def test_noise_is_refused_or_has_five_bit_fields(framing, payload):
    try:
        datagram, _ = framing.unwrap(payload)
    except InputError:
        return
    assert max(datagram.source, datagram.destination, datagram.opcode) < 32


def test_the_safe_header_is_a_zero_and_three_fields_of_five_bits():
    payload = Framing().wrap(Datagram(0b10001, 0b01010, 0b11100, b""), Mode.SAFE)
    assert int.from_bytes(payload) == 0b0_10001_01010_11100


@pytest.mark.parametrize("numbers", [(32, 1, 8), (1, 32, 8), (1, 1, 32)])
def test_csp_beyond_five_bits_is_refused(numbers):
    with pytest.raises(MessageError, match="five bits"):
        Framing(2).unwrap(csp.encode(csp.Packet(*numbers, 32, b""), 2))


def test_a_wrong_crc_is_refused():
    framing = Framing(crc=True)
    payload = framing.wrap(Datagram(10, 1, 8, b"abc"), Mode.NORMAL)
    with pytest.raises(InputError, match="CRC"):
        framing.unwrap(payload.replace(b"abc", b"abd"))
