import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcom.modem.deframers.ao40 import Ao40Deframer
from satcom.modem.deframers.ax100 import Ax100AsmDeframer, Ax100RsDeframer
from satcom.modem.deframers.hdlc import HdlcDeframer
from satcom.modem.fec import golay, reed_solomon
from satcom.modem.fec.sequences import randomise, scramble
from satcom.modem.framers import line_bits
from tests.satcom.modem import radio

(FRAME,) = radio.some_frames(1)


def symbols(frame, framing):
    return line_bits([frame], framing, 8) * np.float32(2) - np.float32(1)


def read(deframer, soft):
    return [(found.data, found.repaired) for found in deframer.feed(soft)]


@pytest.mark.parametrize("framing", ["ax25", "ax25-g3ruh"])
def test_one_doubtful_error_is_mended_almost_wherever_it_falls(framing):
    clean = symbols(FRAME, framing)
    clean += np.random.default_rng(0).normal(0, 0.2, len(clean)).astype(np.float32)
    lost = []
    # That includes the flags on either side, and errors that forge a flag.
    for place in range(56, len(clean) - 32):
        soft = clean.copy()
        soft[place] *= -0.05
        found = read(HdlcDeframer(scrambled=framing != "ax25"), soft)
        if not found:
            lost.append(place)
        elif 64 < place < len(clean) - 42:
            assert found == [(FRAME, True)], place
        else:
            assert [data for data, _ in found] == [FRAME], place
    assert len(lost) <= 2


def test_a_confident_error_is_not_guessed_at():
    soft = symbols(FRAME, "ax25")
    soft[300] *= -1
    assert read(HdlcDeframer(scrambled=False), soft) == []


def test_a_good_fcs_among_noise_like_symbols_is_not_believed():
    soft = symbols(FRAME, "ax25")
    assert read(HdlcDeframer(scrambled=False), soft) == [(FRAME, False)]
    soft *= np.abs(np.random.default_rng(0).standard_normal(len(soft), np.float32))
    assert read(HdlcDeframer(scrambled=False), soft) == []


@given(st.binary(min_size=1, max_size=223), st.integers(0, 32), st.randoms(use_true_random=False))
def test_reed_solomon_corrects_up_to_its_distance(data, erased, random):
    sent = np.frombuffer(reed_solomon.encode(data), np.uint8)
    places = random.sample(range(len(sent)), erased + (32 - erased) // 2)
    received = sent.copy()
    received[places] ^= np.array([random.randint(1, 255) for _ in places], np.uint8)
    assert reed_solomon.correct(received, places[:erased]).tobytes() == sent.tobytes()


def test_the_codes_match_their_published_properties():
    assert randomise(np.zeros(5, np.uint8)).tobytes().hex() == "ff480ec09a"
    assert np.bincount(golay.codewords().sum(axis=1).astype(int))[::4].tolist() == [
        1,
        0,
        759,
        2576,
        759,
        0,
        1,
    ]


@pytest.mark.parametrize(
    ("wrong_bytes", "sureness", "expected"),
    [(16, 1, [(FRAME, False)]), (22, 0.1, [(FRAME, True)]), (22, 1, [])],
)
def test_ax100_corrects_errors_and_marks_a_guess(wrong_bytes, sureness, expected):
    soft = symbols(FRAME, "ax100-asm")
    soft[[66, 80, 99, 107, 118]] *= -1  # Two in the sync word and three in the length.
    soft[400 + 16 * np.arange(wrong_bytes)] *= -sureness
    assert read(Ax100AsmDeframer(), soft) == expected


@pytest.mark.parametrize("surplus", [1, 2, 5])
def test_a_wrong_ax100_length_gives_no_wrong_frame(surplus):
    codeword = reed_solomon.encode(FRAME)
    sent = (
        bytes(8) + bytes.fromhex("930b51de") + bytes([len(codeword) + 1 + surplus]) + codeword + b"\x7e" * 9
    )
    soft = scramble(np.unpackbits(np.frombuffer(sent, np.uint8))) * np.float32(2) - np.float32(1)
    assert read(Ax100RsDeframer(), soft) == []


def test_ao40_rides_out_a_fade_of_half_a_second():
    (frame,) = radio.some_frames(1, "ao40")
    soft = symbols(frame, "ao40")
    soft[2000:2600] = np.random.default_rng(0).normal(0, 0.3, 600)
    assert read(Ao40Deframer(), soft) == [(frame, False)]
