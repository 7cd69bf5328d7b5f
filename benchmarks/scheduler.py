"""The scheduler's gap to its bound, and its gain over first come, first served.

A seeded sample of low satellites from the SatNOGS group, for a day, over ten stations: spread round the
world, where stations are scarce, and packed into Europe, where they all see the same satellites.
"""

import argparse
import itertools
import os
import random
import time
from pathlib import Path

from satcom.orbit import Site, find_passes, read_elements
from satcom.orbit.scheduling import (
    BestQuality,
    Longest,
    Problem,
    Regular,
    Satellite,
    Station,
    SunlitOnly,
    Volume,
    candidate_for,
    first_come_first_served,
    schedule,
)
from satcom.times import parse_time

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("GROUNDSEG_TEST_DATA", ROOT.parent / "shared" / "data"))
START_S = parse_time("2026-04-27")
NETWORKS = {
    "world": "38.7,-9.1 58.3,26.7 78.2,15.4 -33.9,18.4 19.1,72.9 35.7,139.7 -37.8,145 34,-118.2 40.7,-74 -33.4,-70.7",
    "Europe": "38.7,-9.1 37.2,-3.6 41.4,2.1 48.9,2.4 58.3,26.7 52.5,13.4 46.5,6.6 38,23.7 52,4.4 60.2,24.8",
}
MIXES = {
    "longest": [Satellite()],
    "mixed": [
        Satellite(strategy, priority)
        for priority in (1, 3)
        for strategy in (Longest(), BestQuality(), SunlitOnly(), Regular(4 * 3600), Volume(3e6))
    ],
}


def build(sets, network, mix, whole_passes, turnaround_s):
    sites = [Site(*map(float, place.split(","))) for place in NETWORKS[network].split()]
    satellites = {index: MIXES[mix][index % len(MIXES[mix])] for index in range(len(sets))}
    candidates = [
        candidate_for(
            one,
            sets[one.satellite],
            sites[one.site],
            key=key,
            satellite=one.satellite,
            station=one.site,
            strategy=satellites[one.satellite].strategy,
            bytes_per_s=1000,
        )
        for key, one in enumerate(find_passes(sets, sites, START_S, START_S + 86_400))
    ]
    stations = dict.fromkeys(range(len(sites)), Station(turnaround_s))
    return Problem(candidates, satellites, stations, whole_passes=whole_passes)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--satellites", type=int, default=50)
    parser.add_argument("--turnaround-s", type=float, default=60)
    parser.add_argument("--strategies", nargs="+", choices=MIXES, default=list(MIXES))
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    low = [one for one in read_elements(DATA / "elements/satnogs.tle").sets if one.apogee_km < 2000]
    sets = random.Random(arguments.seed).sample(low, arguments.satellites)

    print("strategies network contacts  passes  elapsed s  CPU s     gap  gain over first come")
    for mix, network, whole in itertools.product(arguments.strategies, NETWORKS, (True, False)):
        problem = build(sets, network, mix, whole, arguments.turnaround_s)
        elapsed_s, cpu_s = time.monotonic(), time.process_time()
        result = schedule(problem)
        elapsed_s, cpu_s = time.monotonic() - elapsed_s, time.process_time() - cpu_s
        gain = result.value / first_come_first_served(problem).value - 1
        print(
            f"{mix:11}{network:8}{'whole' if whole else 'parts':8}{len(problem.candidates):8,}"
            f"{elapsed_s:11.1f}{cpu_s:7.1f}{result.gap:8.2%}{gain:22.1%}",
            flush=True,
        )


if __name__ == "__main__":
    main()
