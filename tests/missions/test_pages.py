import pytest
from django.contrib.auth.models import User
from django.utils import timezone

from missions.events import record_event
from missions.models import EventKind
from tests.visiting import ESCAPED, HOSTILE, html, visitor

EVENTS = "/satellites/demosat/parts/events/"


def test_logging_in_returns_to_the_page_and_logging_out_ends_it(satellite, client):
    User.objects.create_user("ana", password="a long password")
    form = {"username": "ana", "password": "a long password", "next": "/satellites/demosat/"}
    assert "the password or the code is wrong" in client.post("/login/", form | {"password": "wrong"}).text
    assert client.post("/login/", form).url == "/satellites/demosat/"
    assert "Log out" in html(client, "/")
    assert "Log in" in client.post("/logout/", follow=True).text


def test_the_public_sees_only_public_events(satellite):
    record_event(satellite, timezone.now(), EventKind.LINK, "Connected through Lisbon.")
    record_event(satellite, timezone.now(), EventKind.SECURITY, "A signature was wrong.")
    public, crew = html(visitor(), EVENTS), html(visitor("guest", satellite), EVENTS)
    assert "through Lisbon" in public and "signature" not in public
    assert "through Lisbon" in crew and "signature" in crew


def test_an_event_stays_text_and_names_its_severity(satellite):
    record_event(satellite, timezone.now(), EventKind.ERROR, HOSTILE, severity="critical")
    page = html(visitor(), EVENTS)
    assert ESCAPED in page and HOSTILE not in page
    assert ">critical<" in page


@pytest.mark.parametrize("url", ["/nowhere/", "/satellites/nothing/"])
def test_an_unknown_address_has_a_page(db, client, url):
    response = client.get(url)
    assert response.status_code == 404
    assert "Nothing here" in response.text


def test_a_fault_has_a_page(satellite, monkeypatch):
    monkeypatch.setattr("missions.pages.events.events_for", lambda *_: 1 / 0)
    response = visitor(raise_request_exception=False).get(EVENTS)
    assert response.status_code == 500
    assert "Something went wrong" in response.text
