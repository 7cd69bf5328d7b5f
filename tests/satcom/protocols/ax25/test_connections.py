"""Links connect, release, give up and take over through the channel."""

import random

import pytest

from satcom.protocols.ax25 import (
    Connected,
    Disconnected,
    Echoed,
    Kind,
    LinkState,
    Reason,
    Received,
    ui_frame,
)
from tests.satcom.protocols.ax25.network import LISBON, PARIS, SATELLITE, Network, payloads


def stations_far_apart(sender, receiver, time_s):
    return str(SATELLITE) in (sender, receiver)


def test_a_release_drops_unsent_data_and_tells_both_ends():
    network = Network()
    station, satellite = network.pair()
    network.run(3)
    station.link.send(b"unsent")
    station.link.disconnect(network.now)
    network.run(3)
    assert station.changes[1:] == [Disconnected(SATELLITE, Reason.REQUESTED)]
    assert satellite.changes[1:] == [Disconnected(LISBON, Reason.CLOSED_BY_PEER)]
    assert not satellite.received
    assert station.link.deadline is satellite.link.deadline is None


def test_a_release_during_a_burst_waits_for_its_end_and_keeps_its_data():
    network = Network(carrier_sense=False)
    station, satellite = network.pair()
    station.link.send(b"request")
    satellite.backlog = payloads(15)
    network.run(2)
    assert not station.link.channel_clear(network.now)
    station.link.disconnect(network.now)
    assert network.run(5, lambda: station.link.state is LinkState.DISCONNECTED)
    assert station.received == payloads(15)


def test_a_call_falls_back_to_modulo_8():
    network = Network()
    station, satellite = network.add(LISBON), network.add(SATELLITE, accept=True, modulo=8)
    station.link.connect(SATELLITE, network.now)
    station.link.send(b"request")
    network.run(5)
    assert station.changes == [Connected(SATELLITE, 8)]
    assert satellite.received == [b"request"]


def test_a_call_repeated_for_a_lost_answer_is_not_a_reset():
    network = Network()
    station, satellite = network.pair()
    satellite.backlog = [b"greeting"]
    station.hears = lambda frame: len(station.bursts) > 2
    network.run(15)
    assert satellite.changes == [Connected(LISBON, 128)]
    assert station.received == [b"greeting"]


def test_a_station_that_does_not_accept_refuses():
    network = Network()
    station, _ = network.add(LISBON), network.add(PARIS)
    station.link.connect(PARIS, network.now)
    network.run(5)
    assert station.changes == [Disconnected(PARIS, Reason.REFUSED)]


def test_a_call_to_nobody_gives_up_after_its_retries():
    network = Network()
    station = network.add(LISBON, retries=4)
    station.link.connect(SATELLITE, network.now)
    network.run(60)
    assert [frame.kind for frame in station.sent] == [Kind.SABME] * 5
    assert station.changes == [Disconnected(SATELLITE, Reason.NO_ANSWER)]


def test_an_idle_link_stays_up_and_notices_when_the_peer_is_gone():
    network = Network()
    station, satellite = network.pair()
    network.run(600)
    assert station.link.state is LinkState.CONNECTED
    assert len(station.bursts) < 45
    network.remove(satellite)
    network.run(70)
    assert station.changes[1:] == [Disconnected(SATELLITE, Reason.NO_ANSWER)]


def test_a_station_learns_that_the_satellite_rebooted():
    network = Network()
    station, satellite = network.pair()
    network.run(3)
    satellite.link.abort()
    station.link.send(b"request")
    network.run(2)
    assert station.changes[1:] == [Disconnected(SATELLITE, Reason.CLOSED_BY_PEER)]
    assert station.link.pending == 0


def test_after_an_abort_the_station_is_silent_and_the_satellite_only_polls():
    network = Network()
    station, satellite = network.pair()
    satellite.backlog = payloads(200)
    network.run(9)
    station.link.abort()
    station.bursts.clear()
    satellite.bursts.clear()
    network.run(90)
    assert not station.bursts
    assert {frame.kind for frame in satellite.sent} == {Kind.RR}
    assert satellite.changes[1:] == [Disconnected(LISBON, Reason.NO_ANSWER)]


def test_calling_again_resets_both_ends():
    network = Network()
    station, satellite = network.pair()
    station.link.send(b"request")
    network.run(3)
    for payload in payloads(100):
        satellite.link.send(payload)
    network.run(3)
    station.link.connect(SATELLITE, network.now)
    before = len(station.received)
    network.run(30)
    assert satellite.changes == [Connected(LISBON, 128)] * 2
    assert len(station.received) == before and satellite.link.pending == 0


@pytest.mark.parametrize("carrier_sense", [True, False])
@pytest.mark.parametrize("silence_s", [0, 1.1, 2.3, 6, 6.4, 6.8, 7.2, 7.6, 11])
def test_another_station_takes_over_within_three_seconds(silence_s, carrier_sense):
    network = Network(carrier_sense=carrier_sense, audible=stations_far_apart)
    old, satellite = network.pair()
    new = network.add(PARIS)
    satellite.backlog = payloads(500)
    network.run(9)
    old.link.abort()
    burst_end = satellite.link.busy_until
    network.run(silence_s)
    start = max(network.now, burst_end)
    new.link.connect(SATELLITE, network.now)
    new.link.send(b"request")
    assert network.run(20, lambda: new.received)
    assert network.now - start < (1.7 if start == burst_end else 3)
    assert satellite.changes[1:] == [Disconnected(LISBON, Reason.TAKEN_OVER), Connected(PARIS, 128)]


def test_a_test_frame_is_echoed_without_a_connection():
    network = Network()
    station, _ = network.add(LISBON), network.add(SATELLITE, accept=True)
    station.link.send_test(SATELLITE, b"anybody?")
    network.run(5)
    assert station.changes == [Echoed(SATELLITE, b"anybody?")]


@pytest.mark.parametrize("kind", ["beacons", "noise"])
def test_a_transmitter_that_never_stops_does_not_silence_the_station(kind):
    network = Network(full_duplex=True)
    station, satellite = network.add(LISBON, full_duplex=False), network.add(SATELLITE, accept=True)
    network.channel.attach("other")
    station.link.send_ui(ui_frame(SATELLITE, LISBON, b"first"))
    frame = ui_frame(PARIS, PARIS, bytes(200)) if kind == "beacons" else b"\xff" * 200
    network.channel.send("other", [frame] * 1000, network.now)
    network.run(2)
    station.link.send_ui(ui_frame(SATELLITE, LISBON, b"second"))
    network.run(2)
    assert [frame.info for frame in station.sent] == [b"first", b"second"]
    assert not satellite.bursts


class Ledger:
    """Numbers the payloads of each connection, and checks that each arrives in order and once."""

    def __init__(self, node, generator):
        self.node, self.generator = node, generator
        self.epoch = self.count = 0
        self.expected = None
        self.heard_epochs = set()
        node.on_event = self.note

    def note(self, event):
        if not isinstance(event, Received):
            self.epoch, self.count, self.expected = self.epoch + 1, 0, None
            return
        origin, number, _ = event.payload.decode().split("/")
        if self.expected is None:
            assert origin not in self.heard_epochs
            self.heard_epochs.add(origin)
        assert (origin, int(number)) == (self.expected or (origin, 0))
        self.expected = (origin, int(number) + 1)

    def send(self):
        link = self.node.link
        while link.state is LinkState.CONNECTED and link.pending < 40 and self.generator.random() < 0.85:
            padding = "x" * self.generator.choice([0, 230, 600])
            link.send(f"{link.local}.{self.epoch}/{self.count}/{padding}".encode())
            self.count += 1


@pytest.mark.parametrize("seed", range(24))
def test_delivery_is_in_order_and_once_through_resets_takeovers_and_collisions(seed):
    generator = random.Random(seed)
    network = Network(
        generator.choice([9600, 48000]),
        seed=seed,
        carrier_sense=generator.random() < 0.5,
        full_duplex=generator.random() < 0.2,
        audible=stations_far_apart,
    )
    satellite = network.add(SATELLITE, accept=True)
    stations = [network.add(LISBON), network.add(PARIS, modulo=generator.choice([8, 128]))]
    ledgers = [Ledger(node, generator) for node in (satellite, *stations)]
    for _ in range(150):
        link = generator.choice(stations).link
        match generator.randrange(20):
            case 0 | 1 | 2:
                link.connect(SATELLITE, network.now)
            case 3:
                link.disconnect(network.now)
            case 4:
                generator.choice([link, satellite.link]).abort()
            case 5 | 6:
                network.channel.loss = generator.choice([0, 0.1, 0.3, 0.6])
            case 7:
                satellite.link.send_ui(ui_frame(LISBON, SATELLITE, b"beacon"))
        for ledger in ledgers:
            ledger.send()
        network.run(generator.expovariate(0.5))

    network.channel.loss = 0
    stations[1].link.abort()
    stations[0].link.connect(SATELLITE, network.now)
    assert network.run(30, lambda: stations[0].link.state is LinkState.CONNECTED)
    while not (ledgers[0].count and ledgers[1].count):
        ledgers[0].send()
        ledgers[1].send()
    assert network.run(120, lambda: not (satellite.link.pending or stations[0].link.pending))
    assert ledgers[0].expected[1] == ledgers[1].count
    assert ledgers[1].expected[1] == ledgers[0].count
