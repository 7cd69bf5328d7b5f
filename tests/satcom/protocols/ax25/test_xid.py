import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcom.protocols.ax25 import FrameError, xid

parameters = st.builds(
    xid.Parameters,
    st.none() | st.booleans(),
    st.sampled_from(xid.Recovery),
    st.sampled_from([8, 128]),
    st.none() | st.integers(1, 8191),
    st.none() | st.integers(1, 127),
    st.none() | st.integers(0, 65535),
    st.none() | st.integers(0, 255),
)


@given(parameters)
def test_parameters_are_read_back(offer):
    assert xid.decode(xid.encode(offer)) == offer


def test_an_empty_frame_changes_nothing_and_unknown_parameters_are_skipped():
    assert xid.decode(b"") == xid.Parameters()
    assert xid.decode(bytes.fromhex("8280 0007 63020102 080104")) == xid.Parameters(window=4)


@given(parameters, st.integers(1, 5))
def test_a_frame_cut_short_is_refused(offer, cut):
    with pytest.raises(FrameError):
        xid.decode(xid.encode(offer)[:-cut])


@given(st.lists(st.integers(0, 10), max_size=30).map(bytes))
def test_any_group_gives_parameters_or_a_frame_error(group):
    try:
        found = xid.decode(b"\x82\x80\x00" + bytes([len(group)]) + group)
    except FrameError:
        return
    assert found.modulo in (None, 8, 128)
