import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcom.protocols.incp import messages
from satcom.protocols.incp.messages import MESSAGES, MessageError

VALUES = {code: st.integers(0, (1 << bits) - 1) for code, bits in (("B", 8), ("H", 16), ("I", 32))} | {
    "32s": st.binary(min_size=32, max_size=32),
    "*": st.binary(max_size=50),
}


@given(st.one_of([st.builds(kind, *map(VALUES.get, kind.codes.values())) for kind in MESSAGES.values()]))
def test_a_message_survives_its_encoding(message):
    assert messages.decode(message.opcode, message.encode()) == message


@pytest.mark.parametrize("kind", MESSAGES.values())
def test_a_body_of_the_wrong_length_is_refused(kind):
    size = kind.fixed.size
    for length in [*range(size), *([] if kind.has_rest else [size + 1])]:
        with pytest.raises(MessageError, match=f"{kind.__name__} takes {size} bytes, not {length}"):
            messages.decode(kind.opcode, bytes(length))


@pytest.mark.parametrize("opcode", [0, 6, 32])
def test_an_unknown_opcode_is_refused_and_is_not_critical(opcode):
    assert not messages.is_critical(opcode)
    with pytest.raises(MessageError, match="not an INCP opcode"):
        messages.decode(opcode, b"")


def test_whatever_names_an_instruction_is_critical():
    naming = [kind for kind in MESSAGES.values() if "instruction" in kind.codes]
    assert messages.Function in naming
    assert all(messages.is_critical(kind.opcode) for kind in naming)
