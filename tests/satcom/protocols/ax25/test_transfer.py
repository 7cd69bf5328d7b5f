"""Two links move data through the channel."""

import random

import pytest

from satcom.protocols.ax25 import Connected, Kind, Received, frame_bits, ui_frame
from tests.satcom.protocols.ax25.network import LISBON, SATELLITE, Network, payloads


def download(network, count, **settings):
    """The share of the bit rate that a backlog achieves, from the call to its last payload."""
    station, satellite = network.pair(**settings)
    satellite.backlog = payloads(count)
    station.link.send(b"request")
    start = network.now
    assert network.run(3600, lambda: station.link.counters.payload_bytes_received == 256 * count)
    assert station.received == payloads(count)
    assert len(station.changes) == len(satellite.changes) == 1
    return 2048 * count / network.channel.bit_rate / (network.now - start)


@pytest.mark.parametrize(
    ("bit_rate", "count", "share"), [(1200, 120, 0.83), (9600, 420, 0.78), (48000, 1890, 0.72)]
)
def test_a_backlog_fills_the_channel(bit_rate, count, share):
    network = Network(bit_rate, carrier_sense=False)
    assert download(network, count) > share
    assert network.channel.collisions == 0


@pytest.mark.parametrize("carrier_sense", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_selective_reject_keeps_data_moving_at_thirty_per_cent_loss(seed, carrier_sense):
    # With every lost frame repeated and nothing else wasted, the share would be 56%.
    assert download(Network(loss=0.3, seed=seed, carrier_sense=carrier_sense), 1000) > 0.48


def test_full_duplex_spends_no_time_on_turnarounds():
    assert download(Network(full_duplex=True), 420) > 0.88


@pytest.mark.parametrize("full_duplex", [False, True])
@pytest.mark.parametrize("modulo", [8, 128])
@pytest.mark.parametrize("loss", [0, 0.3])
@pytest.mark.parametrize("bit_rate", [1200, 9600, 48000])
def test_payloads_of_any_size_cross_both_ways_in_order(bit_rate, loss, modulo, full_duplex):
    network = Network(bit_rate, loss=loss, seed=bit_rate, carrier_sense=False, full_duplex=full_duplex)
    station, satellite = network.pair(modulo=modulo)
    generator = random.Random(modulo)
    up, down = (
        [generator.randbytes(generator.choice([0, 1, 30, 256, 257, 900])) for _ in range(120)] for _ in "ud"
    )
    station.backlog, satellite.backlog = list(up), list(down)
    ends = (station, satellite)
    assert network.run(10_000, lambda: not any(end.backlog or end.link.pending for end in ends))
    assert (satellite.received, station.received) == (up, down)
    assert station.changes == [Connected(SATELLITE, modulo)]
    assert station.link.counters.payload_bytes_acknowledged == sum(map(len, up))


def test_the_first_full_answer_comes_within_two_round_trips():
    network = Network()
    station, satellite = network.pair()
    start = network.now
    station.on_event = lambda event: isinstance(event, Connected) and station.link.send(bytes(30))
    satellite.on_event = lambda event: isinstance(event, Received) and satellite.backlog.extend(payloads(50))
    assert network.run(5, lambda: station.received)
    assert network.now - start < 1.65
    assert [frame.kind for frame in station.sent] == [Kind.SABME, Kind.XID, Kind.I]


def test_a_burst_stays_short_even_when_stuffing_and_beacons_lengthen_it():
    transmissions = []
    network = Network(on_transmission=transmissions.append)
    station, satellite = network.pair()
    satellite.backlog = [b"\xff" * 256] * 100
    for _ in range(20):
        satellite.link.send_ui(ui_frame(LISBON, SATELLITE, bytes(200)))
        network.run(2)
    assert network.run(30, lambda: len(station.received) == 100)
    assert 5 < max(each.end_s - each.start_s for each in transmissions) < 5.5


def test_an_answer_overtakes_a_backlog_that_waits_for_room():
    network = Network()
    station, satellite = network.pair()
    satellite.backlog = payloads(500)
    satellite.on_event = lambda event: isinstance(event, Received) and satellite.link.send(b"pong")
    network.run(12)
    station.link.send(b"ping")
    assert network.run(6, lambda: satellite.received)
    before = len(station.received)
    network.run(1)
    assert station.received[before] == b"pong"


@pytest.mark.parametrize("pause_s", [0, 0.4])
def test_a_request_and_its_answer_take_one_round_trip(pause_s):
    network = Network(carrier_sense=False)
    station, satellite = network.pair()
    satellite.on_event = lambda event: isinstance(event, Received) and satellite.link.send(b"answer")
    network.run(2)
    for count in range(10):
        station.link.send(b"request")
        assert network.run(0.8, lambda count=count: len(station.received) > count)
        network.run(pause_s)


def test_a_beacon_waits_for_the_turn_and_goes_ahead_of_data():
    network = Network(carrier_sense=False)
    station, satellite = network.pair()
    station.backlog, satellite.backlog = payloads(60), payloads(60)
    network.run(3)
    beacon = ui_frame(LISBON, SATELLITE, b"beacon")
    satellite.link.send_ui(beacon)
    network.run(60)
    [burst] = [burst for _, burst in satellite.bursts if beacon in burst]
    assert burst[0] == beacon and len(burst) > 10
    assert network.channel.collisions == 0


@pytest.mark.parametrize("lost", [1, 2, 6])
def test_losing_the_end_of_a_burst_costs_only_those_frames(lost):
    network = Network(carrier_sense=False)
    station, satellite = network.pair()
    station.link.send(b"request")
    satellite.backlog = payloads(10)
    doomed = set(range(10 - lost, 10))

    def hears(frame):
        if frame.kind is Kind.I and frame.ns in doomed:
            return doomed.remove(frame.ns)
        return True

    station.hears = hears
    assert network.run(15, lambda: station.received == payloads(10))
    numbers = [frame.ns for frame in satellite.sent if frame.kind is Kind.I]
    assert set(numbers[10:]) == set(range(10 - lost, 10))


def test_two_ends_that_start_together_do_not_keep_colliding():
    network = Network(carrier_sense=False)
    station, satellite = network.pair()
    network.run(5)
    station.link.send(b"up")
    satellite.link.send(b"do")
    assert network.run(6, lambda: station.received and satellite.received)
    assert network.channel.collisions == 2


def test_a_paused_receiver_holds_the_data_back_for_as_long_as_it_likes():
    network = Network()
    station, satellite = network.pair()
    satellite.backlog = payloads(100)
    network.run(4)
    station.link.pause()
    before = len(station.received)
    network.run(120)
    assert len(station.received) == before
    assert sum(frame.kind is Kind.I for frame in satellite.sent) < 30
    station.link.pause(False)
    assert network.run(60, lambda: station.received == payloads(100))


def test_xid_lowers_the_window_and_the_frame_size_to_the_smaller_end():
    network = Network()
    station, satellite = (
        network.add(LISBON),
        network.add(SATELLITE, accept=True, window=3, max_payload_bytes=64),
    )
    station.link.connect(SATELLITE, network.now)
    station.link.send(b"first")
    network.run(3)
    station.bursts.clear()
    station.link.send(bytes(1000), pid=0xCC)
    network.run(30)
    assert satellite.events[-1][1] == Received(bytes(1000), 0xCC)
    assert max(len(frame.info) for frame in station.sent) == 64
    assert max(len(burst) for _, burst in station.bursts) == 3


@pytest.mark.parametrize("loss", [0, 0.3])
def test_no_burst_outlasts_the_airtime_it_is_given(loss):
    network = Network(loss=loss)
    station, satellite = network.pair()
    station.backlog, satellite.backlog = payloads(200), payloads(200)
    generator, transmit, spare = random.Random(1), station.link.transmit, []

    def under_lease(now):
        limit_s = generator.choice([0.1, 0.31, 0.33, 0.36, 0.6, 1, 2, 3, 4, 5]) + generator.random() / 50
        if burst := transmit(now, limit_s):
            spare.append(limit_s - 0.3 - sum(map(frame_bits, burst)) / 9600)
        return burst

    station.link.transmit = under_lease
    assert network.run(2000, lambda: len(satellite.received) == len(station.received) == 200)
    assert satellite.received == payloads(200)
    assert 0 <= min(spare) < 0.05


@pytest.mark.parametrize("modulo", [8, 128])
@pytest.mark.parametrize(("bit_rate", "turnaround_s"), [(9600, 0.02), (96000, 0), (9600, 0.6), (9600, 1.2)])
def test_data_crosses_when_the_modems_are_faster_or_slower_than_the_settings(bit_rate, turnaround_s, modulo):
    network = Network(bit_rate, turnaround_s=turnaround_s, loss=0.15)
    station, satellite = network.pair(bit_rate=9600, turnaround_s=0.3, modulo=modulo)
    station.backlog, satellite.backlog = payloads(40), payloads(150)
    assert network.run(900, lambda: (len(satellite.received), len(station.received)) == (40, 150))
    assert (satellite.received, station.received) == (payloads(40), payloads(150))
