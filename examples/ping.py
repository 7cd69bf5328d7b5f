"""Reads the battery's voltage, then pings the satellite and waits for its answer.

Run: GROUNDSEG_TOKEN=... python examples/ping.py http://127.0.0.1:8000 demosat
"""

import os
import sys
import time
import uuid

import requests

UNFINISHED = ("preparing", "awaiting_approval", "ready", "sending", "sent", "answered")

url, satellite = sys.argv[1:]
session = requests.Session()
session.headers["Authorization"] = f"Token {os.environ['GROUNDSEG_TOKEN']}"


def call(method: str, path: str, **options: object) -> dict:
    response = session.request(method, f"{url}/api/v1/{path}", timeout=30, **options)
    if not response.ok:
        sys.exit(response.json()["detail"])
    return response.json()


latest = {row["variable"]: row for row in call("GET", f"satellites/{satellite}/latest/")["results"]}
print("Battery: {value} {unit}, {status}".format(**latest["eps.battery_voltage"]))

# With the same key, sending this request again would not queue a second command.
ping, key = {"name": "obc.ping", "arguments": {"value": 7}}, {"Idempotency-Key": str(uuid.uuid4())}
command = call("POST", f"satellites/{satellite}/commands/", json=ping, headers=key)
while command["state"] in UNFINISHED:
    time.sleep(1)
    command = call("GET", f"commands/{command['id']}/")
print("Ping:", command["state"], command["result"])
