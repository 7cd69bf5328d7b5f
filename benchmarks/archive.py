"""The archive from one to ten million samples: ingest from a station's stream, charts, latest values and export.

Each frame has 50 calibrated variables with limits, ten seconds apart. The peer of ingest is the same
machine writing bare rows to SQLite.
"""

import argparse
import random
import sqlite3
import statistics
import struct
import threading
import time

from running_core import StreamStation, running_core, timed

from satcom.protocols import ax25
from satcom.times import format_time

VARIABLES, PERIOD_S = 50, 10
FIELD = "{type: u16, calibration: {scale: 0.001}, limits: {warning: [1, 9], critical: [0.5, 9.5]}}"
DEFINITION = (
    "name: Bench\nsubsystems:\n  s:\n    variables:\n"
    + "".join(f"      v{n}: {FIELD}\n" for n in range(VARIABLES))
    + f"packets:\n  p: {{fields: [{', '.join(f's.v{n}' for n in range(VARIABLES))}]}}\n"
)


def ingest(site, station, times_s):
    """Samples a second, from the moment that the reports are in the stream to the commit of the last."""
    chance, contact = random.Random(times_s[0]), site.core_process("contact")
    bodies = (struct.pack(f">{VARIABLES}H", *chance.choices(range(2000, 8000), k=VARIABLES)) for _ in times_s)
    frames = [ax25.ui_frame(ax25.Address("CQ"), ax25.Address("BENCH"), body) for body in bodies]
    # Held while the stream fills, so that writing the reports is not counted.
    contact.suspend()
    station.report("bench", zip(frames, times_s, strict=True))
    contact.resume()

    def wait():
        while [one["time"] for one in site.api.get("satellites/bench/latest/")["results"][:1]] != [
            format_time(times_s[-1])
        ]:
            time.sleep(0.2)

    return len(times_s) * VARIABLES / timed(wait)


def bare_rows_per_s():
    with sqlite3.connect("") as database:
        database.execute("CREATE TABLE rows (series, time, number, PRIMARY KEY (series, time)) WITHOUT ROWID")
        rows = [(series, time_s, 1.5) for time_s in range(10_000) for series in range(VARIABLES)]
        return len(rows) / timed(lambda: database.executemany("INSERT INTO rows VALUES (?, ?, ?)", rows))


def latencies_ms(site, path, queries):
    site.api.get(path, **queries[0])
    times = [
        1000 * timed(lambda query=query: site.api.request("GET", path, params=query).raise_for_status())
        for query in queries
    ]
    return f"median {statistics.median(times):.0f} ms, longest {max(times):.0f} ms of {len(times)}"


def export(site):
    """The bytes of every sample as CSV, and how far the web process grew meanwhile."""
    web, done = site.core_process("web"), threading.Event()
    sizes = [web.memory_info().rss]

    def watch():
        while not done.wait(0.1):
            sizes.append(web.memory_info().rss)

    threading.Thread(target=watch).start()
    size = 0
    try:
        for query in ({"variable": "s.v0", "format": "xml"}, {"variable": "s.v0,s.v1,s.v2", "format": "csv"}):
            with site.api.request("GET", "satellites/bench/samples/", params=query, stream=True) as response:
                size += sum(map(len, response.iter_content(1 << 16)))
    finally:
        done.set()
    return f"{size / 1e6:.0f} MB, with the web process at {max(sizes) / 1e6:.0f} MB at most"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--millions", type=int, default=10)
    millions, per_million = parser.parse_args().millions, 1_000_000 // VARIABLES
    start_s, chance = int(time.time()) - millions * per_million * PERIOD_S, random.Random(0)
    with running_core() as site:
        site.api.post("satellites/", definition=DEFINITION)
        station = StreamStation(site, "roof")
        for million in range(1, millions + 1):
            end_s = start_s + million * per_million * PERIOD_S
            rate = ingest(site, station, range(end_s - per_million * PERIOD_S, end_s, PERIOD_S))
            print(
                f"{million:2} million: {rate:,.0f} samples a second, {rate / bare_rows_per_s():.2f} of bare rows",
                flush=True,
            )
            if million not in (1, millions):
                continue
            lengths_s = [(end_s - start_s) * 0.88**step for step in range(50)]
            spans = [
                (first := chance.uniform(start_s, end_s - length_s), first + length_s)
                for length_s in lengths_s
            ]
            charts = [
                {"variable": f"s.v{n}", "points": 1000, "start": format_time(first), "end": format_time(last)}
                for n, (first, last) in enumerate(spans)
            ]
            print(f"  chart of 1,000 points: {latencies_ms(site, 'satellites/bench/samples/', charts)}")
            print(f"  latest values: {latencies_ms(site, 'satellites/bench/latest/', [{}] * 50)}")
            print(f"  export of {export(site)}", flush=True)


if __name__ == "__main__":
    main()
