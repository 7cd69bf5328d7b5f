"""The time from a station's report to its values on open websockets: 200 of them, beside a single one."""

import argparse
import asyncio
import json
import random
import struct
import time
from contextlib import AsyncExitStack

import numpy as np
from archive import DEFINITION, VARIABLES
from running_core import StreamStation, running_core
from websockets.asyncio.client import connect

from satcom.protocols import ax25


async def values_arrive(socket):
    while json.loads(await socket.recv())["type"] != "samples":
        pass
    return time.perf_counter()


async def delays_ms(site, station, sockets, frames):
    url, chance, found = f"ws://127.0.0.1:{site.port}/ws/satellites/bench/", random.Random(sockets), []
    async with AsyncExitStack() as stack:
        opened = [await stack.enter_async_context(connect(url, proxy=None)) for _ in range(sockets)]
        for _ in range(frames):
            await asyncio.sleep(chance.uniform(0.1, 0.4))
            body = struct.pack(f">{VARIABLES}H", *chance.choices(range(2000, 8000), k=VARIABLES))
            frame = ax25.ui_frame(ax25.Address("CQ"), ax25.Address("BENCH"), body)
            began = time.perf_counter()
            station.report("bench", [(frame, time.time())])
            arrivals = await asyncio.wait_for(asyncio.gather(*map(values_arrive, opened)), 30)
            found.append(1000 * (max(arrivals) - began))
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=200)
    frames = parser.parse_args().frames
    with running_core() as site:
        site.api.post("satellites/", definition=DEFINITION)
        station = StreamStation(site, "roof")
        for sockets in (1, 200):
            median, high, worst = np.percentile(
                asyncio.run(delays_ms(site, station, sockets, frames)), [50, 95, 100]
            )
            print(
                f"{sockets} sockets, to the last: median {median:.0f} ms, 95% {high:.0f} ms, worst {worst:.0f} ms"
            )


if __name__ == "__main__":
    main()
