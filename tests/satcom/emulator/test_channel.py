import pytest

from satcom.emulator.channel import MAX_QUEUED_FRAMES, Channel, ChannelError, Transmission
from satcom.protocols.ax25 import frame_bits

FRAME = bytes(100)
FRAME_S = frame_bits(FRAME) / 9600


def joined(**options):
    channel = Channel(9600, **options)
    for node in "abc":
        channel.attach(node)
    return channel


def heard(channel, now=1e6):
    return sorted(delivery.sender + delivery.node for delivery in channel.poll(now))


def test_frames_follow_the_turnaround_back_to_back():
    transmissions = []
    channel = joined(on_transmission=transmissions.append)
    channel.send("a", [FRAME], 10)
    channel.send("a", [FRAME], 10.35)
    assert channel.deadline == pytest.approx(10.3 + FRAME_S)
    assert channel.poll(10.38) == []
    times = [delivery.time_s for delivery in channel.poll(20) if delivery.node == "b"]
    assert times == pytest.approx([10.3 + FRAME_S, 10.3 + 2 * FRAME_S])
    assert transmissions == [Transmission("a", 10, times[-1])]
    assert channel.deadline is None


def test_a_node_with_carrier_sense_waits_for_the_other_to_finish():
    transmissions = []
    channel = joined(on_transmission=transmissions.append)
    channel.send("a", [FRAME], 0)
    channel.send("b", [FRAME], 0.1)
    assert heard(channel) == ["ab", "ac", "ba", "bc"]
    assert transmissions[1].start_s == transmissions[0].end_s


def test_without_carrier_sense_only_the_overlap_is_lost():
    channel = joined(carrier_sense=False)
    channel.send("a", [FRAME] * 10, 0)
    # The turnaround and one frame last as long as 4.4 frames, so they spoil five.
    channel.send("b", [FRAME], 0.3 + 2.5 * FRAME_S)
    assert heard(channel) == ["ab"] * 5 + ["ac"] * 5


def test_hidden_nodes_collide_only_where_both_are_heard():
    channel = joined(
        audible=lambda sender, receiver, _: {sender, receiver} != {"a", "b"} and sender + receiver != "bd"
    )
    channel.attach("d")
    channel.send("a", [FRAME], 0)
    channel.send("b", [FRAME], 0.01)
    assert heard(channel) == ["ad"]


def test_full_duplex_nodes_hear_each_other_while_keyed():
    channel = joined(full_duplex=True)
    channel.send("a", [FRAME], 0)
    channel.send("b", [FRAME], 0)
    assert heard(channel) == ["ab", "ba"]


def test_a_frame_needs_line_of_sight_from_its_first_bit_to_its_last():
    channel = joined(audible=lambda sender, receiver, time_s: 0.31 < time_s < 0.3 + 3.5 * FRAME_S)
    channel.send("a", [FRAME] * 5, 0)
    assert heard(channel) == ["ab", "ab", "ac", "ac"]


def test_loss_is_seeded_and_independent_for_each_receiver():
    def run(seed):
        channel = joined(seed=seed)
        channel.loss = 0.3
        channel.send("a", [FRAME] * 1000, 0)
        deliveries = channel.poll(1e6)
        return [{delivery.time_s for delivery in deliveries if delivery.node == node} for node in "bc"]

    at_b, at_c = run(1)
    assert run(1) == [at_b, at_c] != run(2)
    assert len(at_b) == pytest.approx(700, abs=50)
    assert len(at_b & at_c) == pytest.approx(490, abs=50)


def test_a_detached_node_stops_in_mid_burst_and_frees_the_channel():
    channel = joined()
    channel.send("a", [FRAME] * 10, 0)
    channel.send("b", [FRAME], 0.1)
    assert heard(channel, 0.3 + 1.5 * FRAME_S) == ["ab", "ac"]
    channel.detach("a")
    assert heard(channel) == ["bc"]


def test_a_modem_holds_only_so_many_frames():
    channel = joined()
    channel.send("a", [FRAME] * (MAX_QUEUED_FRAMES + 5), 0)
    assert channel.overflows == 5
    assert len(heard(channel)) == 2 * MAX_QUEUED_FRAMES


def test_mistakes_are_named():
    with pytest.raises(ChannelError, match="not attached"):
        joined().send("z", [FRAME], 0)
    with pytest.raises(ChannelError, match="fraction from 0 to 1, not 30"):
        joined(loss=30)
    with pytest.raises(ChannelError, match="bit rate"):
        Channel(0)
