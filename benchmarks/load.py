"""A real Core holds 20 satellites in contact through 50 simulated stations, each link at 9600 bit/s.

Every satellite has a backlog that keeps its link full. At the end the contact service is frozen, and a
standby must take over.
"""

import argparse
import secrets
import subprocess
import sys
import time

import psutil
import redis
from fleet import Fleet, Sky
from running_core import running_core

from groundseg.data_dir import DataDir, bundled
from satcom.protocols.incp.auth import MissionKey
from satcom.protocols.station_messages import stream_key

DEFINITION = (bundled("examples") / "demosat.yaml").read_text()


def furnish(site, satellites, stations, backlog_s):
    slugs, skies = [f"station{n}" for n in range(stations)], []
    for n, slug in enumerate(slugs):
        place = {"latitude_deg": 0, "longitude_deg": n}
        site.api.post("stations/", slug=slug, name=slug, profile="main", callsign=f"GND{n}", **place)
    for n in range(satellites):
        key, text = (
            secrets.token_bytes(32),
            DEFINITION.replace("DEMO1", f"SAT{n}").replace("DemoSat", f"Sat{n}"),
        )
        slug = site.api.post("satellites/", definition=text)["slug"]
        site.api.call("PUT", f"satellites/{slug}/key/", json={"key": key.hex()})
        skies.append(Sky(text, MissionKey(key), slugs[n::satellites], backlog_s))
    return skies


def count(site, model):
    script = f"from telemetry.models import {model}; print({model}.objects.count())"
    command = [sys.executable, bundled("examples").parent / "manage.py", "shell", "-v0", "-c", script]
    return int(subprocess.run(command, env=site.env, capture_output=True, check=True).stdout)


def connected(site):
    return sum(one["link"]["state"] == "connected" for one in site.api.all("satellites/"))


def hold(site, fleet, broker, minutes):
    contact, own = site.core_process("contact"), psutil.Process()
    core = site.processes["core"].children()
    print(
        "minute  connected  links full  frames/s  in streams  unconfirmed  contact CPU  fleet CPU  Core MB  broker MB"
    )
    for minute in range(1, minutes + 1):
        contact.cpu_percent(), own.cpu_percent()
        sent, frames = (
            sum(sky.downlink_bytes for sky in fleet.skies),
            sum(one.frames for one in fleet.stations),
        )
        waiting, unconfirmed = [], []
        for _ in range(30):
            fleet.run(2)
            waiting.append(sum(broker.xlen(stream_key(one.slug)) for one in fleet.stations))
            unconfirmed.append(fleet.unconfirmed)
        full = (sum(sky.downlink_bytes for sky in fleet.skies) - sent) * 8 / (60 * 9600 * len(fleet.skies))
        print(
            f"{minute:6}{connected(site):11}{full:12.0%}"
            f"{(sum(one.frames for one in fleet.stations) - frames) / 60:10.0f}"
            f"{max(waiting):12}{max(unconfirmed):13}{contact.cpu_percent():12.0f}%{own.cpu_percent():10.0f}%"
            f"{sum(one.memory_info().rss for one in core) / 1e6:9.0f}{broker.info()['used_memory'] / 1e6:11.1f}",
            flush=True,
        )


def take_over(site, fleet):
    pulse, leader = site.folder / "pulse", site.core_process("contact")
    site.start("standby", "run", "contact", "--pulse-file", pulse)
    while not pulse.exists():
        fleet.run(1)
    leader.suspend()
    began = time.monotonic()
    fleet.run(1)
    confirmed = sum(one.spool.oldest for one in fleet.stations)
    while sum(one.spool.oldest for one in fleet.stations) == confirmed and time.monotonic() < began + 60:
        fleet.run(0.1)
    print(f"The standby confirmed its first report {time.monotonic() - began:.1f} s after the leader froze.")
    leader.resume()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--satellites", type=int, default=20)
    parser.add_argument("--stations", type=int, default=50)
    parser.add_argument("--minutes", type=int, default=10)
    options = parser.parse_args()
    with running_core() as site:
        broker = redis.Redis.from_url(site.env.get("REDIS_URL") or DataDir(site.folder / "data").broker_url)
        fleet = Fleet(
            broker, furnish(site, options.satellites, options.stations, (options.minutes + 2) * 14_400)
        )
        fleet.run(45)
        hold(site, fleet, broker, options.minutes)
        if "DATABASE_URL" in site.env:
            take_over(site, fleet)
        fleet.run(45, silent=True)
        reported = sum(one.frames for one in fleet.stations)
        print(f"{reported:,} frames reported, {count(site, 'Reception'):,} receptions stored,", end=" ")
        print(f"{fleet.unconfirmed} reports unconfirmed, {count(site, 'Sample'):,} samples.")
        print(site.processes["core"].output.partition("is serving")[2].partition("\n")[2][-2000:])


if __name__ == "__main__":
    main()
