"""How well rotators follow seeded low passes: a G-5500 as the station steers it, and two that must unwind."""

import argparse
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from satcom.orbit import look
from satcom.orbit.rotator import Axis, Rotator, plan_path
from tests.workers.station.slewing import OFF_DEG, fly, least_lost_s, seeded_pass
from workers.station.specs import RotatorSpec


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--passes", type=int, default=1000)
    passes = [seeded_pass(seed) for seed in range(parser.parse_args().passes)]
    looks = [look(elements, site, np.arange(found.aos_s, found.los_s)) for elements, site, found in passes]
    north = sum(np.abs(np.diff(seen.azimuth_deg)).max() > 300 for seen in looks)
    zenith = sum(found.max_elevation_deg > 85 for _, _, found in passes)
    print(f"{len(passes):,} passes, of which {north} cross north and {zenith} peak above 85°")
    worst = [fly(RotatorSpec(protocol="simulated"), *one)[0].max() for one in passes]
    print(
        f"G-5500: never more than {max(worst):.2f}° off; the median pass's worst is {np.median(worst):.2f}°",
        flush=True,
    )
    for azimuth in (Axis(0, 360, 6.2), Axis(-180, 180, 6.2)):
        rotator, lost, least = Rotator(azimuth, Axis(0, 90, 2.7)), [], []
        for (elements, site, found), seen in zip(passes, looks, strict=True):
            path = plan_path(rotator, elements, site, found.aos_s, found.los_s)
            assert np.array_equal(azimuth.clip(path.azimuth_deg), path.azimuth_deg)
            position = path.at(np.arange(found.aos_s, found.los_s))
            lost.append((rotator.error_deg(position, (seen.azimuth_deg, seen.elevation_deg)) > OFF_DEG).sum())
            least.append(least_lost_s(azimuth, seen))
        print(
            f"{azimuth.lowest_deg}° to {azimuth.highest_deg}°, no flip: {sum(lost):,} s lost, beside a bound of",
            end=" ",
        )
        print(f"{sum(least):,.0f} s; at most {max(np.subtract(lost, least)):.0f} s over it in one pass")


if __name__ == "__main__":
    main()
