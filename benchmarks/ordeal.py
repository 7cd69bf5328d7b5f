"""Flies many passes through the production classes with faults injected, and checks what must always hold."""

import argparse
import time
from collections import Counter

from scratch_core import empty_database, scratch_database

from tests.simulation.ordeal import campaign

PER_CAMPAIGN = 10


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--passes", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    tally, began = Counter(), time.process_time()
    with scratch_database():
        for seed in range(options.first_seed, options.first_seed + -(-options.passes // PER_CAMPAIGN)):
            print(f"seed {seed}", flush=True)
            tally += campaign(seed, PER_CAMPAIGN)
            empty_database()
    for name, count in sorted(tally.items()):
        print(f"{name.replace('_', ' '):28}{count:>10,}")
    print(f"Every check held. {time.process_time() - began:.0f} s of CPU.")


if __name__ == "__main__":
    main()
