"""A Core of real processes for a benchmark, and stations that write straight to its streams."""

import os
import shutil
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import redis

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from satcom.protocols import station_messages as wire
from tests.system.installation import Installation
from tests.system.processes import core_environment, wait_for


@contextmanager
def running_core():
    """On SQLite or, with TEST_DATABASE_URL, on PostgreSQL and Redis."""
    with tempfile.TemporaryDirectory() as folder, core_environment(Path(folder), shutil.which) as env:
        site = Installation(Path(folder), env)
        try:
            site.open()
            print("PostgreSQL" if os.environ.get("TEST_DATABASE_URL") else "SQLite", flush=True)
            yield site
        finally:
            site.close()


class StreamStation:
    def __init__(self, site, slug):
        self._key, self._number = wire.stream_key(slug), 0
        self._broker = redis.Redis.from_url(site.add_station(slug)["broker"])

        def admitted():
            try:
                return self._broker.ping()
            except redis.RedisError:
                return False

        wait_for(admitted, "the station's credential")

    def report(self, satellite, frames):
        """`frames` are pairs of a frame and its time."""
        pipeline = self._broker.pipeline(transaction=False)
        for frame, time_s in frames:
            self._number += 1
            report = wire.FrameReport(satellite=satellite, time_s=time_s, frame=frame, receiver="radio")
            pipeline.xadd(self._key, wire.stream_entry("benchmark", self._number, report.model_dump_json()))
        pipeline.execute()


def timed(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began
