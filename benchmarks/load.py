"""A real Core holds 20 satellites in contact through 50 simulated stations, each link at 9600 bit/s.

Every satellite has a backlog that keeps its link full. In the second minute all get new elements, so that
three days of passes are predicted and scheduled again. At the end the contact service is frozen, and a
standby must take over.
"""

import argparse
import json
import secrets
import subprocess
import sys
import threading
import time

import psutil
import redis
from fleet import Fleet, Sky
from running_core import running_core

from groundseg.data_dir import DataDir, bundled
from satcom.orbit import elements_over
from satcom.protocols.incp.auth import MissionKey

DEFINITION = (bundled("examples") / "demosat.yaml").read_text()
COLUMNS = (
    "minute  connected  calls  links full  frames/s  longest wait s  unconfirmed"
    "  contact CPU  fleet CPU  contact MB  Core MB  broker MB"
)


def furnish(site, satellites, stations, backlog_s):
    slugs, skies = [f"station{n}" for n in range(stations)], []
    for n, slug in enumerate(slugs):
        place = {"latitude_deg": 30 + n * 7 % 30, "longitude_deg": n % 50}
        site.api.post("stations/", slug=slug, name=slug, profile="main", callsign=f"GND{n}", **place)
    for n in range(satellites):
        key = secrets.token_bytes(32)
        text = DEFINITION.replace("DEMO1", f"SAT{n}").replace("DemoSat", f"Sat{n}")
        slug = site.api.post("satellites/", definition=text)["slug"]
        site.api.call("PUT", f"satellites/{slug}/key/", json={"key": key.hex()})
        skies.append(Sky(text, MissionKey(key), slugs[n::satellites], backlog_s))
    return skies


def give_elements(site, over_s):
    """They put every satellite on the far side of the Earth, so that no predicted pass upsets who hears whom."""
    for n, one in enumerate(site.api.all("satellites/")):
        elements = elements_over(-45, -155, over_s, altitude_km=500 + 5 * n, inclination_deg=55 + 2 * n % 45)
        site.api.post(f"satellites/{one['slug']}/elements/", elements=json.dumps([elements.to_omm()]))


def count(site, app, model):
    script = f"from {app}.models import {model}; print({model}.objects.count())"
    command = [sys.executable, bundled("examples").parent / "manage.py", "shell", "-v0", "-c", script]
    return int(subprocess.run(command, env=site.env, capture_output=True, check=True).stdout)


def hold(site, fleet, broker, minutes, renew_elements):
    contact, own = site.core_process("contact"), psutil.Process()
    core = site.processes["core"].children()
    print(COLUMNS)
    for minute in range(1, minutes + 1):
        if minute == 2:
            threading.Thread(target=renew_elements).start()
        contact.cpu_percent(), own.cpu_percent()
        before = (time.monotonic(), fleet.downlink_bytes, fleet.frames, fleet.calls)
        wait_s = unconfirmed = 0
        while time.monotonic() < before[0] + 60:
            fleet.run(0.5)
            wait_s, unconfirmed = max(wait_s, fleet.longest_wait_s), max(unconfirmed, fleet.unconfirmed)
        after = (time.monotonic(), fleet.downlink_bytes, fleet.frames, fleet.calls)
        took_s, downlink_bytes, frames, calls = (
            end - start for start, end in zip(before, after, strict=True)
        )
        print(
            f"{minute:6}{fleet.connected:11}{calls:7}{downlink_bytes * 8 / (took_s * 9600 * len(fleet.skies)):12.0%}"
            f"{frames / took_s:10.0f}{wait_s:16.1f}{unconfirmed:13}"
            f"{contact.cpu_percent():12.0f}%{own.cpu_percent():10.0f}%{contact.memory_info().rss / 1e6:12.0f}"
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
        skies = furnish(site, options.satellites, options.stations, (options.minutes + 3) * 14_400)
        over_s = time.time() + 30 * options.minutes
        give_elements(site, over_s)
        fleet = Fleet(broker, skies)
        fleet.run(60)
        hold(site, fleet, broker, options.minutes, lambda: give_elements(site, over_s + 3))
        if "DATABASE_URL" in site.env:
            take_over(site, fleet)
        fleet.run(30, silent=True)
        print(
            f"{fleet.frames:,} frames reported, {sum(one.twins for one in fleet.stations)} of them an uplink",
            f"frame twice in one burst; {count(site, 'telemetry', 'Reception'):,} receptions stored,",
            end=" ",
        )
        print(f"{count(site, 'telemetry', 'Sample'):,} samples, {count(site, 'passes', 'Pass'):,} passes.")
        print("Schedule:", site.api.get("schedule/"))
        print(site.processes["core"].output.partition("is serving")[2].partition("\n")[2][-2000:])


if __name__ == "__main__":
    main()
