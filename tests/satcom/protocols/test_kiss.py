import json
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcom.protocols.kiss import KissDecoder, KissError, KissFrame, encode

awkward_bytes = st.lists(st.sampled_from(b"\xc0\xdb\xdc\xdd\x00a")).map(bytes)
frames = st.builds(KissFrame, st.integers(0, 15), st.integers(0, 15), awkward_bytes | st.binary())


def test_agrees_with_libcsp(shared_data):
    for vector in json.loads((shared_data / "csp" / "vectors.json").read_text())["vectors"]:
        stream = bytes.fromhex(vector["libcsp_kiss_frame"])
        [frame] = KissDecoder().feed(stream)
        assert frame.data[:-4].hex() == vector["packet"]
        assert encode(frame.data) == stream


@given(st.lists(frames), st.integers(1, 40))
def test_frames_survive_any_division_of_the_stream(sent, size):
    stream = b"".join(encode(frame.data, frame.port, frame.command) for frame in sent)
    decoder = KissDecoder()
    assert [
        frame for at in range(0, len(stream), size) for frame in decoder.feed(stream[at : at + size])
    ] == sent
    assert not decoder.discarded and not decoder.mid_frame


@given(awkward_bytes | st.binary())
def test_a_frame_after_noise_is_found(noise):
    assert KissDecoder().feed(noise + encode(b"beacon"))[-1] == KissFrame(0, 0, b"beacon")


@pytest.mark.parametrize(
    "damage", [b"TNC ready", b"\xc0\x00a\xdbb", b"\xc0\x00a\xdb", b"\xc0\x00\xdb\xdb\xdc"]
)
def test_a_banner_or_a_bad_escape_is_counted_and_not_delivered(damage):
    decoder = KissDecoder()
    assert decoder.feed(damage + encode(b"good")) == [KissFrame(0, 0, b"good")]
    assert decoder.discarded == 1


def test_frames_may_share_a_delimiter():
    assert [frame.data for frame in KissDecoder().feed(b"\xc0\x00a\xc0\x00b\xc0")] == [b"a", b"b"]


def test_the_limit_counts_data_before_escaping():
    decoder = KissDecoder(max_bytes=8)
    assert decoder.feed(encode(b"\xc0" * 8, port=12) + encode(b"a" * 9)) == [KissFrame(12, 0, b"\xc0" * 8)]
    assert decoder.discarded == 1


def test_an_endless_frame_takes_no_memory():
    decoder = KissDecoder()
    decoder.feed(b"\xc0")
    tracemalloc.start()
    for _ in range(5000):
        decoder.feed(b"a" * 1000)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 100_000
    assert decoder.mid_frame


def test_a_port_out_of_range_is_refused():
    with pytest.raises(KissError, match="0 to 15"):
        encode(b"", port=16)
