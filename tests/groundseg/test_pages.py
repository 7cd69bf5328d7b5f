import re
from datetime import UTC, datetime

import pytest
from django.utils import timezone

from commands.queueing import enqueue
from missions.definitions import add_satellite
from missions.events import record_event
from missions.models import EventKind, Satellite
from telemetry.archive import Heard, store_frames
from tests.visiting import (
    CREW_PAGES,
    ESCAPED,
    HOSTILE,
    PUBLIC_PAGES,
    add_pass,
    count_queries,
    hear,
    html,
    visitor,
)

OVERVIEW = "/satellites/demosat/"
PAGES = [OVERVIEW + path for path in (*PUBLIC_PAGES, *CREW_PAGES)]
PARTS = [
    f"{OVERVIEW}parts/{name}/"
    for name in (
        "status",
        "values",
        "chart",
        "passes",
        "events",
        "commands",
        "health",
        "alarms",
        "skies",
        "jobs",
        "frames",
    )
]


def test_with_no_satellites_the_home_page_says_what_to_do(db):
    assert visitor().get("/").url == "/setup/"
    assert "groundseg admin add-satellite" in html(visitor("stranger"), "/")


def test_a_private_satellite_exists_only_for_its_crew(satellite):
    Satellite.objects.update(private=True)
    crew = visitor("operator", satellite)
    assert "DemoSat" in html(crew, "/")
    assert {crew.get(url).status_code for url in PAGES + PARTS} == {200}
    for outsider in (visitor(), visitor("stranger")):
        assert "DemoSat" not in html(outsider, "/")
        assert {outsider.get(url).status_code for url in PAGES + PARTS} == {404}


@pytest.mark.parametrize("emulated", [True, False])
def test_every_page_says_whether_the_satellite_is_emulated(satellite, emulated):
    Satellite.objects.update(emulated=emulated)
    operator = visitor("operator", satellite)
    assert {"This satellite is emulated" in html(operator, url) for url in PAGES} == {emulated}


@pytest.mark.parametrize("url", ["/", *PAGES])
def test_a_page_has_no_inline_code_and_a_name_stays_text(satellite, url):
    Satellite.objects.update(name=HOSTILE)
    page = html(visitor("operator", satellite), url)
    assert ESCAPED in page
    assert not re.findall(r"<style|<script(?![^>]* src=)|<[^>]* (?:style|on\w+|hx-on\S*)=", page)


def test_a_real_mission_with_one_old_beacon(db, examples, shared_data):
    satellite = add_satellite((examples / "quetzal1.yaml").read_text())
    frame = bytes.fromhex((shared_data / "beacons/quetzal1/full_frame_ax25_csp.hex").read_text())
    heard = Heard(frame, datetime(2020, 5, 1, tzinfo=UTC).timestamp(), None, "recording")
    store_frames(satellite, [heard], timezone.now())
    page = html(visitor("operator", satellite), satellite.get_absolute_url())
    assert page.count('class="old"') == page.count("<tr data-variable") == 87
    for text in (">QUETZAL1<", "437.2 MHz", "no commands or diagnostics", "no orbital elements"):
        assert text in page


def test_queries_do_not_grow_with_rows(satellite, station, examples):
    operator = visitor("operator", satellite)

    def add_rows(number):
        now = timezone.now()
        add_pass(satellite, station, 600, 610)
        enqueue(satellite, "obc.ping", {}, now, author=operator.user)
        record_event(satellite, now, EventKind.LINK, "Heard.")
        hear(satellite, {("eps.charge", "obc.uptime", "com.temperature")[number % 3]: number})
        add_satellite((examples / "packetsat.yaml").read_text(), slug=f"other{number}")

    add_rows(0)
    few = [count_queries(operator, url) for url in ("/", OVERVIEW)]
    for number in range(1, 6):
        add_rows(number)
    assert [count_queries(operator, url) for url in ("/", OVERVIEW)] == few
