"""Fixtures for tests of the Core through its HTTP client."""

import pytest
from django.contrib.auth.models import User
from django.core.cache import cache
from rest_framework.test import APIClient

from missions.definitions import add_satellite
from missions.tokens import issue_token
from stations.models import Station
from tests.flushing import allow_flush
from tests.serving import outside_service

allow_flush()


@pytest.fixture(autouse=True)
def _no_rate_limit_carries_over():
    cache.clear()


@pytest.fixture
def satellite(db, examples):
    return add_satellite((examples / "demosat.yaml").read_text())


@pytest.fixture
def station(db):
    return Station.objects.create(
        slug="lisbon", name="Lisbon", callsign="GND-1", profile="main", latitude_deg=38.7, longitude_deg=-9.3
    )


@pytest.fixture
def api(db):
    """Makes a client: for the public, for "admin", or for a user with a role on a satellite."""

    def make(role=None, satellite=None, name=None):
        client = APIClient()
        client.default_format = "json"
        if role:
            client.user = User.objects.create(
                username=name or role, is_superuser=role == "admin", is_staff=role == "admin"
            )
            client.credentials(HTTP_AUTHORIZATION=f"Token {issue_token(client.user, 'test')}")
        if satellite:
            satellite.memberships.create(user=client.user, role=role)
        return client

    return make


@pytest.fixture
def admin(api):
    return api("admin")


@pytest.fixture
def outside():
    with outside_service() as service:
        yield service
