"""What the forms of the control room do, and whom they refuse."""

import json
import re
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from commands.keys import keys_of
from groundseg.first_run import setup_code
from missions.events import record_event
from missions.models import EventKind
from passes.models import ElementSource
from satcom.orbit.elements.keplerian import elements_over
from stations.credentials import find_station
from telemetry.models import Job
from tests.visiting import CREW_PAGES, PUBLIC_PAGES, SETTINGS_PAGES, count_queries, do, hear, html, visitor

BASE = "/satellites/demosat/"
PLANNING = f"{BASE}passes/planning/"


@pytest.fixture
def chief(satellite):
    return visitor("administrator", satellite)


@pytest.fixture
def flying(chief, satellite, station):
    omm = elements_over(38.7, -9.3, timezone.now().timestamp() + 3000).to_omm()
    assert "New element sets: 1" in do(chief, PLANNING, "elements", text=json.dumps([omm]))
    return satellite


def test_only_the_servers_code_claims_an_empty_installation(db):
    account = {"username": "first", "password": "a long pass phrase"}
    assert "not this server's code" in do(visitor(), "/setup/", "account", code="guess", **account)
    code = setup_code()
    assert code not in html(visitor(), "/setup/")
    assert "Add a satellite" in do(visitor(), "/setup/", "account", code=code, **account)
    do(visitor(), "/setup/", "account", code=code, **account | {"username": "second"})
    assert [user.username for user in User.objects.filter(is_superuser=True)] == ["first"]


@pytest.mark.parametrize(
    ("path", "task", "enough"),
    [
        ("passes/planning/", "policy", "operator"),
        ("passes/planning/", "source", "administrator"),
        ("telemetry/", "pin", "operator"),
        ("telemetry/archive/", "reprocess", "administrator"),
        ("settings/", "role", "administrator"),
    ],
)
def test_a_task_needs_its_role(satellite, path, task, enough):
    assert "/login/" in visitor().post(BASE + path, {"task": task}).url
    roles = ["guest", "operator", "administrator"]
    refused = [
        visitor(role, satellite).post(BASE + path, {"task": task}).status_code == 403 for role in roles
    ]
    assert refused == [roles.index(role) < roles.index(enough) for role in roles]


def test_planning_and_booking(chief, flying):
    assert "either paste" in do(chief, PLANNING, "elements")
    policy = {"strategy": "regular", "priority": 2, "since": "2026-01-01T00:00"}
    assert "'regular' needs it" in do(chief, PLANNING, "policy", **policy)
    assert "regular interval, priority 2" in do(chief, PLANNING, "policy", interval_s=7200, **policy)
    assert "only a site admin" in do(
        chief, PLANNING, "source", service="url", url="http://localhost/", interval_h=8
    )
    assert not ElementSource.objects.exists()
    assert "Refreshed from CelesTrak" in do(chief, PLANNING, "source", service="celestrak", interval_h=8)

    first = flying.passes.first()
    url, end = f"{BASE}passes/{first.pk}/", first.tca.replace(microsecond=0)
    assert f"to {end:%H:%M:%S}" in do(chief, url, "book", end=f"{end:%Y-%m-%dT%H:%M:%S}")
    assert "by hand</span>" not in do(chief, url, "release")
    assert "Link budget:" not in html(visitor(), url)
    do(chief, PLANNING, "remove", row=flying.elements.get().pk)
    assert not flying.elements.exists()


def test_a_visitor_is_told_when_to_listen(flying):
    assert "data-local" in html(visitor(), f"{BASE}listen/", site="38°42'N 9°18'W")
    assert "field-error" in html(visitor(), f"{BASE}listen/", site="north of here")


def test_settings(chief, satellite):
    url, newcomer = f"{BASE}settings/", visitor("stranger")
    assert "no user 'nobody'" in do(chief, url, "role", user="nobody", role="guest")
    do(chief, url, "role", user="stranger", role="guest")
    do(chief, url, "details", name="Renamed", private="on")
    assert "Renamed" in html(newcomer, f"{BASE}queue/")
    do(chief, url, "role", user="stranger", role="")
    assert newcomer.get(BASE).status_code == 404
    assert "ab" * 32 not in do(chief, url, "key", digits="ab" * 32, other="")
    assert "cd" * 31 not in do(chief, url, "key", digits="cd" * 31)
    assert [key.secret for key in keys_of(satellite)] == [b"\xab" * 32]


def test_a_definition_is_previewed_before_it_is_added(chief, satellite, examples):
    url, text = f"{BASE}settings/definition/", (examples / "demosat.yaml").read_text()
    assert "line " in do(chief, url, "version", text=text.replace("baud:", "bauds:"), other="")
    moved = SimpleUploadedFile("sat.yaml", text.replace("145_900_000", "145_950_000").encode("utf-16"))
    page = do(chief, url, "version", text=text, file=moved)
    assert "1 difference<" in page and "145_950_000" in page
    assert satellite.definitions.count() == 1


def test_dashboards_show_the_public_no_more_than_it_may_see(chief, satellite, api):
    do(chief, f"{BASE}telemetry/?variable=eps.charge&with=obc.uptime", "pin", dashboard="Night")
    listed = api("guest", satellite).get("/api/v1/satellites/demosat/dashboards/").json()["results"]
    assert [(one["name"], one["charts"]) for one in listed] == [("Night", [["eps.charge", "obc.uptime"]])]
    satellite.dashboards.update(charts=[["eps.charge"], ["gone.secret"]])
    url = f"{BASE}telemetry/dashboards/"
    assert "eps.charge" in (page := html(visitor(), url)) and "secret" not in page
    for names in ("eps.charge", "gone.secret")[::-1]:
        do(chief, url, "unpin", row=listed[0]["id"], variables=names)
    assert not satellite.dashboards.exists()


def test_health_is_told_in_words_and_an_alarm_is_acknowledged(chief, satellite):
    assert "has not been heard yet" in html(visitor(), BASE)
    for ago_s in range(5, 0, -1):
        hear(satellite, {"eps.battery_voltage": 5.5}, timezone.now() - timedelta(seconds=ago_s))
    page = html(visitor(), BASE)
    assert "Its battery voltage was 5.5 V, which is well outside" in page and "1 open" in page
    url = f"{BASE}alarms/{satellite.alarms.get().pk}/"
    assert "administrator: Heater stuck" in do(chief, url, "acknowledge", comment="Heater stuck")
    assert "Heater stuck" not in html(visitor(), url)


def test_uploads_become_jobs(chief, satellite):
    table = SimpleUploadedFile("values.csv", b"time,eps.charge\n2026-01-02T03:04:05Z,50\n")
    assert "values.csv" in do(chief, f"{BASE}telemetry/archive/", "import", file=table, format="auto")
    assert "is cancelled" in do(chief, f"{BASE}telemetry/archive/", "cancel", row=Job.objects.get().pk)
    amateur, name = visitor(), f"{timezone.now() - timedelta(hours=1):%Y-%m-%dT%H-%M-%S}.wav"
    assert "give a callsign" in do(
        amateur, f"{BASE}listen/send/", "upload", file=SimpleUploadedFile(name, b"x")
    )
    assert name in do(
        amateur, f"{BASE}listen/send/", "upload", file=SimpleUploadedFile(name, b"x"), callsign="N0CALL"
    )
    assert name not in html(visitor(), f"{BASE}listen/send/")


def test_a_stations_health_and_upkeep_are_for_operators(chief, station):
    station.status = {"faults": {"rotator": "it has stalled"}, "clock_offset_s": 0, "unconfirmed": 0}
    station.save()
    url, window = (
        "/stations/lisbon/",
        {"start": "2099-01-01T10:00", "end": "2099-01-01T09:00", "reason": "Grease"},
    )
    assert "it has stalled" in html(chief, url) and "stalled" not in html(visitor(), url)
    assert "after the start" in do(chief, url, "maintenance", **window)
    assert "Grease" in do(chief, url, "maintenance", **window | {"end": "2099-01-01T11:00"})
    root = visitor("stranger")
    User.objects.filter(pk=root.user.pk).update(is_superuser=True)
    password = re.search(r"st_lisbon:(\w+)@", do(root, url, "config"))[1]
    assert find_station("lisbon", password) == station
    assert "no longer connect" in do(root, url, "config", other="")
    assert find_station("lisbon", password) is None


def test_events_of_one_instant_are_paged_without_loss(chief, satellite):
    now = timezone.now()
    for number in range(100):
        record_event(satellite, now - timedelta(seconds=number % 2), EventKind.RULE, f"Number {number}.")
    seen, query = [], {"kind": "rule"}
    while query.get("before", True):
        response = chief.get(f"{BASE}telemetry/events/", query)
        seen += map(int, re.findall(r"Number (\d+)", response.text))
        query["before"] = response.context["events"]["older"]
    assert sorted(seen) == list(range(100))


def test_no_pages_queries_grow_with_its_rows(flying, station, api):
    client = visitor("stranger")
    User.objects.filter(pk=client.user.pk).update(is_superuser=True, is_staff=True)
    operator = api("operator", flying)

    def add_rows(number):
        for ago_s in range(4):
            time = timezone.now() - timedelta(minutes=30 - number, seconds=ago_s)
            hear(flying, {"eps.battery_voltage": 5.5 + number / 10, "eps.charge": ago_s}, time)
        for name in ("obc.ping", *flying_diagnostics):
            assert operator.post("/api/v1/satellites/demosat/commands/", {"name": name}).status_code == 201
        when = dict.fromkeys(("start", "end", "created_at"), timezone.now())
        flying.recordings.create(station=station, kind="audio", name="a.wav", size=1, **when)
        flying.sources.create(kind="amateur", name=f"N{number}CALL")
        flying.dashboards.update_or_create(name="Board", defaults={"charts": [["eps.charge"]] * (number + 1)})
        flying.memberships.create(user=User.objects.create(username=f"u{number}"), role="guest")
        type(station).objects.create(
            slug=f"s{number}", name="S", latitude_deg=0, longitude_deg=0, enabled=False
        )
        do(client, "/account/", "token", label="Script", role="guest", satellite=flying.pk)
        do(client, f"{BASE}telemetry/archive/", "reprocess")

    flying_diagnostics = list(client.get(BASE).context["mission"].diagnostics)[:1]
    pages = [BASE + path for path in (*PUBLIC_PAGES, *CREW_PAGES, *SETTINGS_PAGES)]
    pages += [
        "/stations/",
        "/account/",
        "/admin/missions/auditentry/",
        "/admin/missions/apitoken/",
        "/admin/telemetry/job/",
    ]
    add_rows(0)
    few = {url: count_queries(client, url) for url in pages}
    for number in (1, 2, 3):
        add_rows(number)
    assert {url: count_queries(client, url) for url in pages} == few
