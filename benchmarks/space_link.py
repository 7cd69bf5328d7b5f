"""How fast a backlog comes down, and how long a handover or a failover interrupts it.

The production Core, stations and emulator run on a simulated clock, with 300 ms turnaround and no loss.
"""

import argparse
import itertools
import random
import statistics

from scratch_core import empty_database, scratch_database

from satcom.protocols import ax25
from telemetry.models import Frame
from tests.simulation.world import World, demosat


def data_frames():
    """The time and AX.25 payload size of each different Data frame in the archive."""
    first_heard = {}
    for frame in Frame.objects.filter(packet="incp.Data").order_by("time"):
        first_heard.setdefault(ax25.overhear(bytes(frame.data)).info, frame.time.timestamp())
    return [(time_s, len(payload)) for payload, time_s in first_heard.items()]


def throughput(baud):
    """The share of the bit rate over a whole ten-minute pass, from AOS, with calling and handshakes."""
    world = World(definition=demosat(baud), backlog_s=baud * 25)
    world.add_pass("lisbon", 10, 600)
    world.run(610)
    assert world.row.cursors.filter(stream=0, caught_up_s=None).exists(), "the backlog ran out"
    return 8 * sum(size for _, size in data_frames()) / 600 / baud


def interruption(seed, failover):
    """The longest gap between Data frames that a designated station brought to the Core."""
    chance = random.Random(seed)
    world = World({"lisbon": "main", "granada": "trusted"}, seed=seed, backlog_s=100_000)
    world.add_pass("lisbon", 5, 200 if failover else chance.uniform(50, 60))
    world.add_pass("granada", 5, 200)
    world.run(chance.uniform(20, 30))
    assert world.designated == "lisbon"
    moves, last = [world.now], None
    if failover:
        world.kill_station("lisbon")
    for _ in range(2500):
        world.run(0.02)
        # Cursors move only on data from the designated station; what others overhear does not count.
        cursors = list(world.row.cursors.filter(stream=0).order_by("address").values_list("since", flat=True))
        if cursors != last:
            moves.append(world.now)
        last = cursors
    assert world.designated == "granada" and not world.overlaps()
    return max(b - a for a, b in itertools.pairwise([*moves, world.now]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20)
    runs = parser.parse_args().runs
    with scratch_database():
        for baud in (1200, 9600):
            print(f"backlog at {baud} bit/s: {throughput(baud):.1%} of the bit rate", flush=True)
            empty_database()
        for name in ("handover", "failover"):
            gaps = []
            for seed in range(runs):
                gaps.append(interruption(seed, name == "failover"))
                empty_database()
            print(
                f"{name} at 9600 bit/s: median {statistics.median(gaps):.2f} s, longest {max(gaps):.2f} s of {runs}"
            )


if __name__ == "__main__":
    main()
