"""One link, against frames such as other implementations send."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcom.protocols.ax25 import (
    Connected,
    Disconnected,
    Frame,
    Kind,
    Link,
    LinkError,
    LinkSettings,
    LinkState,
    Reason,
    Received,
    decode,
    encode,
    xid,
)
from tests.satcom.protocols.ax25.network import LISBON, PARIS, SATELLITE


class Script:
    """Plays the satellite to a station that calls it."""

    def __init__(self, answer=True, **settings):
        self.link, self.now = Link(LISBON, LinkSettings(9600, **settings)), 50.0
        self.link.connect(SATELLITE, self.now)
        self.burst()
        if answer:
            self.say(Kind.UA, poll=True)

    def say(self, kind, **fields):
        self.now = max(self.now, self.link.busy_until + 0.3) + 0.1
        fields = {"command": kind is Kind.I, "modulo": self.link.modulo, **fields}
        return self.link.receive(encode(Frame(LISBON, SATELLITE, kind, **fields)), self.now)

    def burst(self):
        while True:
            self.link.poll(self.now)
            if frames := self.link.transmit(self.now):
                return [decode(frame, self.link.modulo) for frame in frames]
            self.now = self.link.deadline

    def negotiate(self, recovery):
        self.say(Kind.XID, info=xid.encode(xid.Parameters(recovery=recovery, modulo=128)), poll=True)

    def send(self, count):
        for number in range(count):
            self.link.send(bytes([number]) * 256)
        return self.burst()

    def resent(self):
        return sorted({frame.ns for frame in self.burst() if frame.kind is Kind.I})


@pytest.mark.parametrize("refusal", [Kind.DM, Kind.FRMR])
def test_a_version_2_0_station_is_called_again_with_sabm_and_gets_no_xid(refusal):
    script = Script(answer=False)
    assert script.say(refusal, poll=True) == []
    assert [frame.kind for frame in script.burst()] == [Kind.SABM]
    assert script.say(Kind.UA, poll=True) == [Connected(SATELLITE, 8)]
    assert [frame.kind for frame in script.send(9)] == [Kind.I] * 7


@pytest.mark.parametrize(
    ("recovery", "report"),
    [
        (xid.Recovery.MULTI_SREJ, [(Kind.SREJ, 1, True, bytes([2 << 1, 4 << 1]))]),
        (
            xid.Recovery.SREJ,
            [(Kind.SREJ, 2, False, b""), (Kind.SREJ, 4, False, b""), (Kind.SREJ, 1, True, b"")],
        ),
        (xid.Recovery.REJ, [(Kind.REJ, 1, False, b"")]),
    ],
)
def test_gaps_are_reported_in_the_way_that_xid_agreed(recovery, report):
    script = Script()
    script.negotiate(recovery)
    for ns in (0, 3, 5):
        script.say(Kind.I, ns=ns, info=b"data")
    assert [(frame.kind, frame.nr, frame.poll, frame.info) for frame in script.burst()] == report


@pytest.mark.parametrize(
    ("kind", "fields", "resent"),
    [
        (Kind.SREJ, {"nr": 2, "poll": True, "info": bytes([5 << 1])}, [2, 5]),
        (Kind.SREJ, {"nr": 1, "poll": True, "info": bytes([3 << 1 | 1, 6 << 1 | 1])}, [1, 3, 4, 5, 6]),
        (Kind.SREJ, {"nr": 4}, [4]),
        (Kind.REJ, {"nr": 5}, [5, 6, 7]),
        (Kind.RR, {"nr": 6, "poll": True}, [6, 7]),
    ],
)
def test_only_what_the_peer_lacks_is_sent_again(kind, fields, resent):
    script = Script()
    script.send(8)
    script.say(kind, **fields)
    assert script.resent() == resent


def test_srej_without_the_final_bit_acknowledges_nothing():
    script = Script()
    script.send(8)
    script.say(Kind.SREJ, nr=4)
    assert script.link.pending == 8


def test_a_repeated_frame_is_delivered_once():
    script = Script()
    events = [script.say(Kind.I, ns=ns, info=bytes([ns])) for ns in (0, 0, 2, 2, 1, 2)]
    assert [event.payload for batch in events for event in batch] == [b"\0", b"\1", b"\2"]


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        (Kind.RR, {"nr": 9}),
        (Kind.FRMR, {"info": b"\x01\x00\x01"}),
        (Kind.UA, {"poll": True}),
        (Kind.I, {"ns": 1, "pid": 8, "info": b"\x03a segment without a first"}),
    ],
)
def test_a_protocol_error_is_announced_and_the_link_calls_again(kind, fields):
    script = Script()
    script.say(Kind.I, info=b"data")
    script.link.send(b"dropped")
    assert script.say(kind, **fields) == [Disconnected(SATELLITE, Reason.PROTOCOL_ERROR)]
    assert [frame.kind for frame in script.burst()] == [Kind.SABME]
    assert script.say(Kind.UA, poll=True) == [Connected(SATELLITE, 128)]
    assert script.link.pending == 0


def test_a_peer_that_rejects_xid_keeps_its_connection():
    script = Script()
    assert script.send(1)[0].kind is Kind.XID
    assert script.say(Kind.FRMR, info=b"\xbf\x00\x01") == []
    script.say(Kind.RR, nr=1, poll=True)
    assert [frame.kind for frame in script.send(1)] == [Kind.I]


def test_data_that_crosses_a_repeated_call_is_not_delivered():
    script = Script(answer=False)
    script.burst()
    late = [
        Frame(LISBON, SATELLITE, Kind.UA, command=False, poll=True),
        Frame(LISBON, SATELLITE, Kind.I, modulo=128),
    ]
    assert [script.link.receive(encode(frame), script.now + 0.05) for frame in late] == [[], []]
    assert script.say(Kind.UA, poll=True) == [Connected(SATELLITE, 128)]
    assert script.say(Kind.I, info=b"data") == [Received(b"data", 0xF0)]


def test_a_refusal_of_an_earlier_frame_does_not_lower_the_modulo():
    script = Script(answer=False)
    script.link.receive(encode(Frame(LISBON, SATELLITE, Kind.DM, command=False, poll=True)), script.now + 0.1)
    assert script.say(Kind.UA, poll=True) == [Connected(SATELLITE, 128)]


def test_a_modem_that_is_faster_than_its_settings_is_not_waited_for():
    script = Script()
    script.send(20)
    answer = Frame(LISBON, SATELLITE, Kind.RR, command=False, poll=True, nr=20, modulo=128)
    script.link.receive(encode(answer), script.now + 0.5)
    assert script.link.channel_clear(script.now + 0.5)


def test_a_frame_heard_during_our_turn_shows_that_the_modem_is_waiting():
    script = Script()
    script.send(4)
    before = script.link.busy_until
    script.link.receive(encode(Frame(PARIS, SATELLITE, info=bytes(200))), script.now + 0.5)
    assert script.link.busy_until == pytest.approx(before + 0.5)


@pytest.mark.parametrize("connected", [True, False])
@pytest.mark.parametrize("max_airtime_s", [None, 0.0, 0.305])
def test_a_link_that_may_not_transmit_neither_spins_nor_waits_for_ever(connected, max_airtime_s):
    script = Script(answer=connected)
    link, events, wakes = script.link, [], 0
    link.send(b"request")
    link.send_ui(b"a frame that waits")
    while (now := link.deadline) is not None:
        events += link.poll(now)
        assert max_airtime_s is None or link.transmit(now, max_airtime_s) == []
        wakes += 1
        assert wakes < 40
    assert events == [Disconnected(SATELLITE, Reason.NO_ANSWER)]


heard_frames = st.one_of(
    st.binary(max_size=30),
    st.builds(
        Frame,
        st.just(LISBON),
        st.sampled_from([SATELLITE, SATELLITE, PARIS]),
        st.sampled_from(Kind),
        pid=st.sampled_from([8, 0xF0]),
        info=st.binary(max_size=6) | st.binary(max_size=9).map(lambda group: b"\x82\x80\x00\x03" + group),
        command=st.booleans(),
        poll=st.booleans(),
        ns=st.integers(0, 2),
        nr=st.integers(0, 2),
        modulo=st.sampled_from([8, 128]),
    ).map(encode),
)


@given(st.lists(st.tuples(heard_frames, st.floats(0, 3)), max_size=40), st.booleans(), st.booleans())
def test_whatever_is_heard_the_link_stays_sound(heard, accept, full_duplex):
    script = Script(accept=accept, full_duplex=full_duplex)
    link, now = script.link, script.now
    for frame, gap_s in heard:
        now += gap_s
        if link.state is LinkState.CONNECTED:
            link.send(b"data")
        link.receive(frame, now)
        link.poll(now)
        assert all(decode(sent, link.modulo).source == LISBON for sent in link.transmit(now))
        assert link.deadline is None or link.deadline > now
        assert (link.remote is None) == (link.state is LinkState.DISCONNECTED)


def test_requests_that_cannot_be_honoured_are_refused():
    link = Script().link
    with pytest.raises(LinkError, match="at most 32639 bytes"):
        link.send(bytes(32640))
    with pytest.raises(LinkError, match="kept for segments"):
        link.send(b"", pid=8)
    with pytest.raises(LinkError, match="cannot call itself"):
        link.connect(LISBON, 60)
    with pytest.raises(LinkError, match="256 frames already wait"):
        for _ in range(257):
            link.send_ui(b"beacon")
    link.abort()
    with pytest.raises(LinkError, match="while the link is disconnected"):
        link.send(b"data")


@pytest.mark.parametrize(
    "setting",
    [{"bit_rate": 0}, {"modulo": 16}, {"window": 64}, {"turnaround_s": float("nan")}, {"retries": 0}],
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(LinkError, match=next(iter(setting))):
        LinkSettings(**{"bit_rate": 9600, **setting})
