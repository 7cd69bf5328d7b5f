"""docker-compose.yml as plain processes: what it exposes, and what it survives during a pass."""

import json
import resource
import shutil
import signal
import sqlite3
import ssl
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from itertools import count

import psycopg2
import pytest
import redis
import requests
import yaml
from websockets.sync.client import connect

from satcom.protocols import station_messages as wire
from tests.paths import ROOT
from tests.system.compose import CORE, deployed
from tests.system.processes import GROUNDSEG, Api, wait_for
from tests.system.relay import Relay
from workers.station.spool import Spool

SATELLITE = "satellites/demosat/"
_values = count(1)


@pytest.fixture(scope="module")
def site(program, examples):
    """In contact, through a station whose line can be cut and whose spool keeps a copy of every report."""
    with deployed(program) as site, closing(Relay(site.ports["6380"])) as line:
        site.add_station("roof", devices={"ca_certificate": str(site.authority)})
        config = yaml.safe_load((site.folder / "roof.yaml").read_text())
        config["broker"] = config["broker"].replace(f":{site.ports['6380']}/", f":{line.port}/")
        (site.folder / "state/station/station.yaml").write_text(yaml.safe_dump(config))
        site.line, site.spool = line, site.folder / "state/station/roof-data/spool.sqlite3"
        site.spool.parent.mkdir()
        Spool(site.spool).close()
        with closing(sqlite3.connect(site.spool)) as spool:
            spool.executescript(
                "CREATE TABLE witnessed (report);"
                "CREATE TRIGGER witness AFTER INSERT ON reports BEGIN INSERT INTO witnessed VALUES (new.report); END"
            )
        site.launch("station")
        site.fly(examples / "demosat.yaml", "--history-s=86400")
        site.await_link("roof")
        yield site


def broker_of(site, url=None):
    return redis.Redis.from_url(url or site.env["REDIS_URL"], ssl_ca_certs=str(site.authority), protocol=2)


def query(site, sql):
    with closing(psycopg2.connect(site.env["DATABASE_URL"])) as database, database.cursor() as cursor:
        cursor.execute(sql)
        return cursor.fetchall()


def ping(site):
    return site.command("obc.ping", value=next(_values))


def recovered(site):
    def works():
        return site.api.request("GET", f"{site.url}/healthz").ok

    wait_for(works, "the Core", 120)
    assert site.api.outcome(ping(site), 180)["state"] == "completed"


def test_every_service_is_confined_and_no_secret_is_a_default(site):
    for name, service in site.services.items():
        assert not service["user"].startswith("0:") and service["cap_drop"] == ["ALL"]
        assert "healthcheck" in service or name in ("migrate", "station")
        assert "ports" not in service or name in ("proxy", "broker")
    assert (site.folder / ".env").stat().st_mode & 0o077 == 0
    assert "/setup/?code=" in site.migrated
    again = subprocess.run(
        [*GROUNDSEG, "prepare-deployment", "x", "--folder", site.folder], capture_output=True
    )
    assert again.returncode == 2 and b"left as it is" in again.stderr
    check = [sys.executable, ROOT / "manage.py", "check", "--deploy", "--fail-level=WARNING"]
    assert (
        b"no issues (0 silenced)"
        in subprocess.run(check, env=site.env, capture_output=True, check=True).stdout
    )


def test_pages_and_sockets_are_served_only_over_https(site):
    with requests.Session() as browser:
        browser.trust_env, browser.verify = False, str(site.authority)
        plain = browser.get(f"http://127.0.0.1:{site.ports['8080']}/login/", allow_redirects=False)
        assert plain.headers["Location"] == "https://127.0.0.1/login/"
        page = browser.get(f"{site.url}/login/")
        assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
        assert "default-src 'self'" in page.headers["Content-Security-Policy"]
        form = {
            "username": "admin",
            "password": site.password,
            "csrfmiddlewaretoken": browser.cookies["csrftoken"],
        }
        assert "Log out" in browser.post(page.url, form, headers={"Origin": site.url}).text
        assert [cookie.secure for cookie in browser.cookies] == [True, True]
    trust = ssl.create_default_context(cafile=site.authority)
    with connect(f"wss{site.url[5:]}/ws/{SATELLITE}", ssl=trust, origin=site.url, proxy=None) as socket:
        assert any(json.loads(message)["type"] == "samples" for message in socket)
    metrics = site.api.request("GET", f"{site.url}/metrics").text
    assert 'groundseg_link_connected{satellite="demosat"} 1.0' in metrics
    assert 'groundseg_reports_waiting{station="roof"}' in metrics


def test_a_station_checks_the_certificates(site):
    config = yaml.safe_load((site.folder / "roof.yaml").read_text())
    config |= {"data_dir": "trial", "modems": {"card": {"stream": {"command": "true"}}}}

    def refused(**changes):
        (site.folder / "trial.yaml").write_text(yaml.safe_dump(config | changes))
        command = [*GROUNDSEG, "station", site.folder / "trial.yaml", "--check", "--format=json"]
        findings = json.loads(
            subprocess.run(command, capture_output=True, env=site.env | {"no_proxy": "*"}).stdout
        )
        return {one["part"]: "certificate" in one["finding"] for one in findings if not one["ok"]}

    assert refused().keys() == {"card"}
    misnamed = {key: config[key].replace("127.0.0.1", "localhost") for key in ("broker", "core")}
    for found in (refused(ca_certificate=None), refused(**misnamed)):
        assert found["broker"] and found["recordings"]
    with pytest.raises(redis.ConnectionError):
        redis.Redis(port=site.ports["6380"], retry=None).ping()


def test_a_station_reaches_nothing_of_others_and_its_flood_holds_up_nobody(site):
    rogue = broker_of(site, site.add_station("rogue")["broker"])

    def admitted():
        with suppress(redis.RedisError):
            return rogue.ping()

    wait_for(admitted, "the credential")
    for forbidden in (
        ("XADD", "up:roof", "*", "a", "b"),
        ("XRANGE", "up:rogue", "-", "+"),
        ("BRPOP", "st:roof:tasks", 1),
        ("LPUSH", "st:roof:tasks", "x"),
        ("LPUSH", "core:jobs", "x"),
        ("PSUBSCRIBE", "*"),
        ("FLUSHALL",),
    ):
        with pytest.raises(redis.exceptions.NoPermissionError):
            rogue.execute_command(*forbidden)

    def said(text):
        return query(site, f"SELECT 1 FROM missions_event WHERE station = 'rogue' AND text LIKE '%{text}%'")

    junk = rogue.pipeline(transaction=False)
    junk.xadd("up:rogue", wire.stream_entry("s", 1, "x" * 300_000))
    for number in range(5000):
        junk.xadd("up:rogue", wire.stream_entry(f"s{number % 900}", number // 900 + 1, "{"))
    junk.execute()
    wait_for(lambda: said("set aside: it is over 200,000 bytes"), "the report to be set aside")
    waiting = ping(site)
    with pytest.raises(redis.RedisError):
        for _ in range(1500):
            rogue.lpush("st:rogue:tasks-of-its-own", bytes(1_000_000))
            time.sleep(0.01)
    assert said("flooded the broker") and not admitted()
    assert site.api.outcome(waiting)["state"] == "completed"
    wait_for(lambda: not broker_of(site).keys("st:rogue:tasks-*"), "the flood to be cleared")


@contextmanager
def full_disk(site):
    """No file of the station's can be written to."""
    pid, limits = site.processes["station"].popen.pid, resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (0, limits[1]))
    yield
    resource.prlimit(pid, resource.RLIMIT_FSIZE, limits)


@pytest.mark.timeout(1500)
def test_whatever_fails_during_a_pass_nothing_is_lost_or_done_twice(site):
    def in_flight():
        commands = [ping(site) for _ in range(2)]
        wait_for(
            lambda: site.api.get(f"commands/{commands[0]['id']}/")["state"] != "ready", "a command to go"
        )

    for victim in (*CORE, "broker", "database", "station"):
        in_flight()
        site.kill(victim)
        recovered(site)

    in_flight()
    broker_of(site).flushall()
    recovered(site)

    in_flight()
    with site.line.cut():
        wait_for(lambda: not site.api.get("stations/roof/")["online"], "the station to be missed")
    recovered(site)

    in_flight()
    with full_disk(site):
        wait_for(lambda: "spool" in str(site.api.get("stations/roof/")["status"].get("faults")), "the fault")
    recovered(site)

    # Jobs have come through all of that too.
    hexes = {"file": ("one.hex", b"2026-01-01 00:00:00|0102030405060708090a0b0c0d0e0f1011")}
    job = site.api.call("POST", f"{SATELLITE}imports/", files=hexes)
    wait_for(lambda: site.api.get(f"jobs/{job['id']}/")["ended_at"], "a job")
    wait_for(lambda: not query(site, "SELECT 1 FROM pg_locks WHERE locktype = 'advisory'"), "the jobs' locks")

    commands = site.api.all(f"{SATELLITE}commands/")
    assert {one["state"] for one in commands} == {"completed"}
    ran = Counter(one["arguments"]["value"] for one in site.executions())
    assert ran == Counter(one["arguments"]["value"] for one in commands) and set(ran.values()) == {1}

    # The station keeps its spool locked.
    site.processes["station"].popen.send_signal(signal.SIGSTOP)
    copy = shutil.copytree(site.spool.parent, site.folder / "spool-copy") / site.spool.name
    site.processes["station"].popen.send_signal(signal.SIGCONT)
    with closing(sqlite3.connect(copy)) as spool:
        reports = [
            wire.REPORTS.validate_json(text) for (text,) in spool.execute("SELECT report FROM witnessed")
        ]
    spooled = Counter((one.frame, round(one.time_s * 1e6)) for one in reports if one.kind == "frame")

    def stored():
        sql = "SELECT f.data, r.time FROM telemetry_reception r JOIN telemetry_frame f ON f.id = r.frame_id"
        return Counter((bytes(data), round(heard.timestamp() * 1e6)) for data, heard in query(site, sql))

    wait_for(lambda: not spooled.keys() - stored().keys(), "every spooled frame")
    assert len(spooled) > 100 and set(stored().values()) == {1}
    logged = [json.loads(line) for line in (site.folder / "contact.log").read_text().splitlines()]
    assert any(one["level"] == "WARNING" and "out of reach" in one["message"] for one in logged)


def test_a_second_web_process_shares_the_queue_and_the_live_feed(site):
    port = site.spare_port()
    site.launch("web", "second-web", "--port", port)
    second, proxied = Api(f"http://127.0.0.1:{port}", site.token), {"X-Forwarded-Proto": "https"}
    second.session.headers.update(proxied)
    wait_for(lambda: second.get(SATELLITE), "the second web process")
    body = {"name": "obc.ping", "arguments": {"value": next(_values)}}

    def queue(api):
        return api.call("POST", f"{SATELLITE}commands/", json=body, headers={"Idempotency-Key": "twice"})

    address = f"ws://127.0.0.1:{port}/ws/{SATELLITE}"
    with connect(address, additional_headers=proxied, proxy=None) as socket:
        with ThreadPoolExecutor() as pool:
            first, again = pool.map(queue, (site.api, second))
        assert any(json.loads(message)["type"] == "samples" for message in socket)
    assert first["id"] == again["id"] and second.outcome(first)["state"] == "completed"


def test_a_standby_takes_over_from_a_contact_service_that_hangs(site):
    def holder():
        return query(site, "SELECT holder FROM stations_servicelease")

    recovered(site)
    first, leader = holder(), site.processes["contact"].popen
    for service in ("contact", "jobs"):
        site.launch(service, f"second-{service}")
    wait_for(lambda: site.healthy("second-contact") and site.healthy("second-jobs"), "the second machine")
    assert holder() == first
    waiting = ping(site)
    leader.send_signal(signal.SIGSTOP)
    try:
        second = wait_for(lambda: (now := holder()) != first and now, "the takeover")
        assert site.api.outcome(waiting)["state"] == "completed"
    finally:
        leader.send_signal(signal.SIGCONT)
    wait_for(
        lambda: "standing by" in site.processes["contact"].output or site.healthy("contact"), "the first"
    )
    recovered(site)
    assert holder() == second
    assert set(Counter(one["arguments"]["value"] for one in site.executions()).values()) == {1}
