import json
from types import SimpleNamespace

import pytest
from asgiref.sync import async_to_sync
from django.contrib.auth.models import User

from groundseg.body_limits import BodyLimits
from missions.tokens import issue_token
from tests.visiting import visitor

BASE = "/api/v1/satellites/demosat/"
FORM = "multipart/form-data; boundary=x"
MB = 1_000_000


def sent(path, headers, chunks=0):
    """The status of a request whose body comes a megabyte at a time, and how many megabytes were read."""
    answers, read = [], []

    async def receive():
        read.append(1)
        return {"type": "http.request", "body": bytes(MB), "more_body": len(read) < chunks}

    async def send(message):
        answers.append(message)

    async def application(scope, receive, send):
        while (message := await receive()).get("more_body"):
            pass
        if message["type"] == "http.request":
            await send({"status": 200})

    scope = {
        "path": path,
        "headers": [(name.encode(), str(value).encode()) for name, value in headers.items()],
    }
    async_to_sync(BodyLimits(application))(scope, receive, send)
    return answers[0]["status"], len(read)


@pytest.mark.django_db(transaction=True)
def test_a_body_past_its_limit_is_refused_unread():
    token = f"Token {issue_token(User.objects.create(username='ada'), 'test')}"
    for path, kind, caller, most_mb in (
        ("commands/", "application/json", "", 2),
        ("commands/", "application/json", token, 64),
        ("imports/", FORM, "Token forged", 2),
        ("imports/", FORM, token, 256),
        ("recordings/", FORM, "", 100),
        ("recordings/", FORM, token, 2000),
    ):
        headers = {"content-type": kind, "authorization": caller}
        assert sent(BASE + path, headers | {"content-length": most_mb * MB})[0] == 200
        assert sent(BASE + path, headers | {"content-length": (most_mb + 1) * MB}) == (413, 0)
    assert sent(BASE, {"transfer-encoding": "chunked"}, chunks=50) == (413, 3)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("[" * 100_000, "nested"),
        ("[" * 22 + "]" * 22, "nested"),
        ('{"text": "\\u0000"}', "NUL"),
        ('{"\\ud800": 1}', "surrogate"),
    ],
    ids=["bottomless", "deep", "nul", "surrogate"],
)
def test_json_that_could_not_be_walked_or_stored_is_refused(satellite, body, cause):
    response = visitor().post(f"{BASE}decode/", body, "application/json")
    assert response.status_code == 400 and cause in response.json()["detail"]


def test_what_django_refuses_has_the_apis_shape(satellite):
    for url, code in ((f"{BASE}events/?kind=%00", "bad_request"), ("/api/v1/nothing/", "not_found")):
        assert json.loads(visitor().get(url).content)["code"] == code
    assert visitor().get(f"/api/v1/commands/{2**63}/").status_code == 404


def test_a_list_takes_any_offset_and_refuses_a_time_or_a_cursor_that_cannot_be(satellite):
    queries = (
        {"start": "2020-01-01T00:00+23:59"},
        {"start": "0001-01-01T00:00+05:00"},
        {"cursor": "cD16eg=="},
    )
    for route in ("events/", "alarms/", "passes/"):
        assert [visitor().get(BASE + route, query).status_code for query in queries] == [200, 400, 404]


def test_guests_are_paced_and_the_crew_is_not(satellite, api, monkeypatch):
    monkeypatch.setattr("missions.middleware.GUEST_REQUESTS_A_MINUTE", 2)
    monkeypatch.setattr("missions.throttle.time", SimpleNamespace(time=lambda: 0.0))
    assert [visitor().get(BASE).status_code for _ in range(3)] == [200, 200, 429]
    assert visitor().get(BASE, headers={"Authorization": "Token forged"}).status_code == 429
    assert visitor().get(BASE, REMOTE_ADDR="2001:db8::1").status_code == 200
    assert api("guest", satellite).get(BASE).status_code == visitor("stranger").get(BASE).status_code == 200
