"""The queue with real processes: a killed Core, and operators at once."""

import os
import random
import signal
from concurrent.futures import ThreadPoolExecutor

from tests.system.processes import Api, wait_for


def test_a_core_killed_between_sending_and_answered_runs_the_command_once(site, examples):
    site.add_station("lisbon")
    site.fly(examples / "demosat.yaml")
    site.start_station("lisbon")
    site.await_link("lisbon")
    site.api.outcome(site.command("obc.ping", value=1))

    # With the satellite frozen, no answer can come before the kill.
    emulator = site.processes["emulator"].popen.pid
    os.kill(emulator, signal.SIGSTOP)
    try:
        command = site.command("obc.ping", value=2)
        wait_for(lambda: site.api.get(f"commands/{command['id']}/")["state"] == "sent", "it to be sent")
        core = site.processes["core"]
        children = core.children()
        core.stop(signal.SIGKILL)
        for child in children:
            if child.is_running():
                child.kill()
    finally:
        os.kill(emulator, signal.SIGCONT)
    wait_for(lambda: len(site.executions()) == 2, "it to run while the Core is down")
    site.start_core()

    done = site.api.outcome(command)
    assert (done["state"], done["result"]) == ("completed", {"value": 2})
    site.api.outcome(site.command("obc.ping", value=3))
    assert [line["arguments"]["value"] for line in site.executions()] == [1, 2, 3]


def test_operators_editing_at_once_keep_the_order_whole(site, examples):
    site.api.post("satellites/", definition=(examples / "demosat.yaml").read_text())
    path = "satellites/demosat/commands/"

    def operate(seed):
        api, chance = Api(site.url, site.token), random.Random(seed)
        api.call("POST", path, json={"name": "obc.reboot"}, headers={"Idempotency-Key": "same"})
        for _ in range(6):
            api.post(path, name="obc.ping")
            ids = [one["id"] for one in api.get("satellites/demosat/queue/")["commands"]]
            moved, before = chance.sample(ids, 2)
            api.post(f"commands/{moved}/move/", before=before)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(operate, range(4)))
    ids = [one["id"] for one in site.api.get("satellites/demosat/queue/")["commands"]]
    assert len(set(ids)) == 25
    # Commands that had come to share a place could not be put in just any order.
    for moved in reversed(ids):
        site.api.post(f"commands/{moved}/move/", before=None)
    assert [one["id"] for one in site.api.get("satellites/demosat/queue/")["commands"]] == ids[::-1]
