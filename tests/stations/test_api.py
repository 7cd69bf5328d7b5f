from datetime import timedelta

import pytest
import yaml
from django.utils import timezone

from stations import leadership
from stations.models import Link, ServiceLease, Station

NEW = {"slug": "tartu", "name": "Tartu", "latitude_deg": 58.3, "longitude_deg": 26.7}


def test_new_station_has_the_least_trust_and_is_offline(api):
    assert api("stranger").post("/api/v1/stations/", NEW).status_code == 403
    made = api("admin").post("/api/v1/stations/", NEW | {"network": "192.0.2.0/24"}).json()
    assert (made["profile"], made["online"]) == ("telemetry", False)
    assert api().get("/api/v1/stations/").json()["results"][0]["network"] == ""


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("slug", "a*"),
        ("callsign", "TOO LONG"),
        ("network", "home"),
        ("latitude_deg", 91),
        ("horizon", [1]),
        ("altitude_m", "nan"),
    ],
)
def test_bad_field_is_named(api, field, value):
    assert list(api("admin").post("/api/v1/stations/", NEW | {field: value}).json()["errors"]) == [field]


def test_password_is_shown_once_and_not_stored(api, station):
    config = yaml.safe_load(api("admin").post("/api/v1/stations/lisbon/credential/").json()["config"])
    password = config["broker"].removeprefix("redis://st_lisbon:").partition("@")[0]
    assert len(password) == 64 and password not in str(Station.objects.values().get())


def test_link_that_nobody_keeps_fresh_is_not_connected(api, satellite, station):
    Link.objects.update(state="connected", station=station, updated_at=timezone.now())
    assert api().get("/api/v1/satellites/demosat/").json()["link"]["station"] == "lisbon"
    Link.objects.update(updated_at=timezone.now() - timedelta(minutes=1))
    assert api().get("/api/v1/satellites/demosat/").json()["link"]["state"] == "far"


def test_one_contact_service_leads_and_a_deposed_one_cannot_renew(db):
    assert (leadership.hold("first"), leadership.hold("second")) == (True, False)
    ServiceLease.objects.update(expires_at=timezone.now() - timedelta(minutes=1))
    assert (leadership.hold("second"), leadership.renew("first")) == (True, False)
