"""What the tests of pages share."""

from datetime import timedelta
from html import unescape

from django.contrib.auth.models import User
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from missions.definitions import current_mission
from telemetry.archive import Heard, store_frames
from telemetry.ingest.decoding import ROW, write_row

HOSTILE = "<img src=x onerror=alert(1)>"
ESCAPED = "&lt;img src=x onerror=alert(1)&gt;"
HTMX = {"HX-Request": "true"}
# Below a satellite's address.
PUBLIC_PAGES = [
    *("", "live/", "alarms/", "passes/", "passes/past/"),
    *(f"telemetry/{one}" for one in ("", "dashboards/", "frames/", "events/", "downloads/")),
    *(f"listen/{one}" for one in ("", "how/", "decoder/", "send/", "contributors/")),
]
CREW_PAGES = [
    *("commands/new/", "passes/planning/", "telemetry/archive/"),
    *(
        f"queue/{one}"
        for one in ("", "history/", "diagnostics/", "files/", "reports/", "procedures/", "rules/")
    ),
]
SETTINGS_PAGES = ["settings/", "settings/definition/", "settings/audit/"]


def visitor(role=None, satellite=None, **options):
    """A browser's client: anonymous, a "stranger" who is logged in, or one of a satellite's crew."""
    client = Client(**options)
    if role:
        client.user = User.objects.create(username=role)
        client.force_login(client.user)
    if satellite:
        satellite.memberships.create(user=client.user, role=role)
    return client


def html(client, url, **query):
    response = client.get(url, query)
    assert response.status_code == 200
    return response.text


def do(client, url, task, /, **fields):
    """Send a task's form, and give the page that follows."""
    response = client.post(url, {"task": task, **fields}, follow=True)
    assert response.status_code == 200
    return unescape(response.text)


def count_queries(client, url):
    html(client, url)  # the first visit also parses the definition
    with CaptureQueriesContext(connection) as queries:
        html(client, url)
    return len(queries)


def hear(satellite, values, time=None):
    """Store engineering values, by full name, as one frame's samples."""
    variables = current_mission(satellite).variables
    row = {
        name: variables[name].to_engineering(variables[name].to_raw(value, clamp=True))
        for name, value in values.items()
    }
    store_frames(
        satellite,
        [Heard(write_row(row), (time or timezone.now()).timestamp(), None, "test", record_of=ROW)],
        timezone.now(),
    )


def add_pass(satellite, station, aos_min, los_min, **fields):
    aos, los = (timezone.now() + timedelta(minutes=minutes) for minutes in (aos_min, los_min))
    angles = {"max_elevation_deg": 41.6, "aos_azimuth_deg": 359.7, "los_azimuth_deg": 140}
    return satellite.passes.create(station=station, aos=aos, tca=aos, los=los, **angles, **fields)
