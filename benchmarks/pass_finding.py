"""The CPU time of pass finding beside skyfield and sgp4-predict, and the cost of a whole catalogue.

The satellites are a seeded sample of the SatNOGS group, whatever their orbits, less those that decay.
"""

import argparse
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import sgp4_predict
from skyfield.api import EarthSatellite, load, wgs84

from satcom.orbit import Site, failure_s, find_passes, read_elements
from satcom.times import format_time, parse_time, to_datetime

ROOT = Path(__file__).resolve().parent.parent
ELEMENTS = Path(os.environ.get("GROUNDSEG_TEST_DATA", ROOT.parent / "shared" / "data")) / "elements"
START_S = parse_time("2026-04-27")
DAY_S = 86_400
WORLD = [
    *[(38.7, -9.1), (58.3, 26.7), (78.2, 15.4), (-33.9, 18.4), (19.1, 72.9)],
    *[(35.7, 139.7), (-37.8, 145.0), (34.0, -118.2), (40.7, -74.0), (-33.4, -70.7)],
]


def ours(sets, end_s):
    return len(list(find_passes(sets, [Site(*place) for place in WORLD], START_S, end_s)))


def skyfield(lines, end_s):
    timescale = load.timescale()
    window = [timescale.from_datetime(to_datetime(time_s)) for time_s in (START_S, end_s)]
    places = [wgs84.latlon(*place) for place in WORLD]
    satellites = (EarthSatellite(*pair, ts=timescale) for pair in lines)
    return sum(int((one.find_events(place, *window)[1] == 0).sum()) for one in satellites for place in places)


def rust(lines, end_s):
    window = sgp4_predict.Interval(to_datetime(START_S), to_datetime(end_s))
    places = [sgp4_predict.GeodeticPoint(*place, 0.0) for place in WORLD]
    options = {"max_transit_duration": 2 * window.duration, "clamp_to_interval": True}
    predictors = (sgp4_predict.Predictor.from_tle(sgp4_predict.Tle("", *pair)) for pair in lines)
    return sum(
        len(list(one.transits_iter(place, window, 0.0, **options))) for one in predictors for place in places
    )


def timed(function, *arguments):
    before = time.process_time()
    count = function(*arguments)
    return time.process_time() - before, count


def process(elements, places, start_s, end_s):
    """The CPU time, passes, elapsed time and peak memory in MB of `groundseg predict`, writing JSON."""
    command = [sys.executable, "-m", "groundseg", "predict", elements, "--format=json"]
    command += [f"--start={format_time(start_s)}", f"--end={format_time(end_s)}"]
    command += [f"--site={latitude},{longitude}" for latitude, longitude in places]
    with tempfile.TemporaryFile() as output:
        before = time.monotonic()
        child = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        elapsed_s = time.monotonic() - before
        assert status == 0, "groundseg predict failed"
        output.seek(0)
        return usage.ru_utime + usage.ru_stime, len(json.load(output)), elapsed_s, usage.ru_maxrss / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--satellites", type=int, default=200)
    parser.add_argument("--days", type=float, default=7)
    arguments = parser.parse_args()
    end_s = START_S + arguments.days * DAY_S

    # First, because a child's peak memory counts this process's at the fork.
    day_s = parse_time("2026-07-24")
    cpu_s, count, elapsed_s, peak_mb = process(ELEMENTS / "active.tle", WORLD[:1], day_s, day_s + DAY_S)
    print(
        f"active.tle, one site, a day: {count:,} passes, {cpu_s:.1f} CPU s, {elapsed_s:.1f} s, {peak_mb:.0f} MB"
    )

    flying = [
        one for one in read_elements(ELEMENTS / "satnogs.tle").sets if failure_s(one, end_s + DAY_S) is None
    ]
    sets = random.Random(0).sample(flying, arguments.satellites)
    lines = [one.to_tle() for one in sets]
    with tempfile.TemporaryDirectory() as folder:
        sample = Path(folder) / "sample.tle"
        sample.write_text("".join(f"{first}\n{second}\n" for first, second in lines))
        # Ours is timed before, between and after the peers, so that all meet the same load.
        runs = [timed(ours, sets, end_s)]
        peers = {}
        for name, peer in (("sgp4-predict", rust), ("skyfield find_events", skyfield)):
            peers[name] = timed(peer, lines, end_s)
            runs.append(timed(ours, sets, end_s))
        results = {
            "find_passes": statistics.median_low(runs),
            "groundseg predict": process(sample, WORLD, START_S, end_s)[:2],
            **peers,
        }
    print(f"\n{len(sets)} satellites, {len(WORLD)} sites, {arguments.days:g} days")
    print(f"{'':22}{'passes':>8}{'CPU s':>8}{'x skyfield':>12}{'x sgp4-predict':>16}")
    for name, (cpu_s, count) in results.items():
        ratios = peers["skyfield find_events"][0] / cpu_s, peers["sgp4-predict"][0] / cpu_s
        print(f"{name:22}{count:8,}{cpu_s:8.2f}{ratios[0]:12.1f}{ratios[1]:16.1f}")


if __name__ == "__main__":
    main()
