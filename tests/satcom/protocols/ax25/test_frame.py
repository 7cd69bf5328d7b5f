import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcom.protocols.ax25 import (
    Address,
    Frame,
    FrameError,
    Kind,
    decode,
    encode,
    frame_bits,
    overhear,
    ui_frame,
)

GROUND, SATELLITE = Address("CS5CEP"), Address("CS5SAT", 1)
addresses = st.builds(Address, st.text("ABCXYZ0189", min_size=1, max_size=6), st.integers(0, 15))


@st.composite
def frames(draw):
    kind = draw(st.sampled_from(Kind))
    numbered = kind.value & 3 != 3
    modulo = draw(st.sampled_from([8, 128])) if numbered else 8
    repeaters = tuple(draw(st.lists(addresses, max_size=8)))
    has_info = not numbered or kind is Kind.I or (kind is Kind.SREJ and modulo == 128)
    return Frame(
        draw(addresses),
        draw(addresses),
        kind,
        pid=0xF0 if kind in (Kind.I, Kind.UI) else None,
        info=draw(st.binary()).lstrip(b"\xf0") if has_info else b"",
        command=draw(st.booleans()),
        poll=draw(st.booleans()),
        ns=draw(st.integers(0, modulo - 1)) if kind is Kind.I else 0,
        nr=draw(st.integers(0, modulo - 1)) if numbered else 0,
        modulo=modulo,
        repeaters=repeaters,
        repeated=draw(st.integers(0, len(repeaters))),
    )


@given(frames())
def test_a_frame_is_read_back_with_or_without_knowing_its_modulo(frame):
    assert decode(encode(frame), frame.modulo) == frame
    assert overhear(encode(frame)) == frame


def test_a_control_byte_that_looks_like_the_pid_does_not_mislead_a_listener():
    frame = Frame(GROUND, SATELLITE, Kind.I, 0xF0, b"data", nr=120, modulo=128)
    assert encode(frame)[15] == 0xF0
    assert overhear(encode(frame)) == frame


@given(st.binary(max_size=90), st.sampled_from([decode, overhear, lambda data: decode(data, 128)]))
def test_any_bytes_give_a_frame_with_printable_addresses_or_a_frame_error(data, read):
    try:
        frame = read(data)
    except FrameError:
        return
    assert data.endswith(frame.info)
    assert f"{frame.source}{frame.destination}".isprintable()
    assert decode(encode(frame), frame.modulo).info == frame.info


def test_the_bytes_are_those_of_a_real_beacon():
    tanusha = bytes.fromhex("829898404040e0a4a670a640406103f0") + b"This is"
    assert ui_frame(Address("ALL"), Address("RS8S"), b"This is") == tanusha


def test_every_recorded_frame_is_a_ui_frame(shared_data):
    heard = {}
    for recording in json.loads((shared_data / "recordings" / "manifest.json").read_text()):
        if "ax25" in (recording.get("framing") or ""):
            for text in recording["frames"]:
                frame = heard[recording["file"]] = decode(bytes.fromhex(text))
                assert (frame.kind, frame.pid) == (Kind.UI, 0xF0), recording["file"]
    assert heard["quetzal1.wav"].source == Address("")
    assert heard["gr01.wav"].source == Address("SZ7DUT")
    assert heard["upmsat_2.wav"].repeaters == (Address("UNDEF"),)


@pytest.mark.parametrize("text", ["CS5CEP-1", " cs5cep-1\r\n", "CS5CEP-01"])
def test_an_address_is_read_as_people_type_it(text):
    assert str(Address.parse(text)) == "CS5CEP-1"


@pytest.mark.parametrize("text", ["", "TOOLONG", "CS5CEP-16", "CS5CEP-", "CS 5", "CS5/P", "straß", "A-١"])
def test_a_bad_address_is_refused_with_an_example(text):
    with pytest.raises(FrameError, match="as in CS5CEP-1"):
        Address.parse(text)


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (Frame(Address("TOOLONG"), GROUND), "at most 6"),
        (Frame(Address("A", 16), GROUND), "SSID"),
        (Frame(SATELLITE, GROUND, Kind.RR, nr=8), "below the modulo"),
        (Frame(SATELLITE, GROUND, pid=256), "PID"),
        (Frame(SATELLITE, GROUND, repeaters=(GROUND,) * 9), "at most 8 repeaters"),
    ],
)
def test_a_frame_that_cannot_be_written_is_refused(frame, cause):
    with pytest.raises(FrameError, match=cause):
        encode(frame)


@given(st.lists(st.sampled_from(b"\xff\x7e\xf8\x1f\x00\xa5")).map(bytes) | st.binary())
def test_airtime_is_that_of_sending_bit_by_bit(frame):
    bits = [byte >> place & 1 for byte in frame for place in range(8)]
    register = 0xFFFF
    for bit in bits:
        register = register >> 1 ^ (0x8408 if (register ^ bit) & 1 else 0)
    total, ones = 16, 0
    for bit in bits + [~register >> place & 1 for place in range(16)]:
        ones = ones + 1 if bit else 0
        total += 1 + (ones == 5)
        ones %= 5
    assert frame_bits(frame) == total
