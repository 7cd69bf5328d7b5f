"""Tokens, users and crews."""

import pytest
from rest_framework.test import APIClient

from missions.definitions import add_satellite
from tests.visiting import do, visitor

BASE = "/api/v1/satellites"


def limited(owner, **limits):
    made = owner.post("/api/v1/tokens/", {"name": "script", **limits})
    assert made.status_code == 201
    client = APIClient(headers={"Authorization": f"Token {made.json()['token']}"})
    client.made = made.json()
    return client


@pytest.mark.parametrize(
    ("role", "codes"),
    [("guest", [200, 403, 403]), ("operator", [200, 200, 403]), ("administrator", [200, 200, 202])],
)
def test_a_token_acts_as_no_more_than_its_role(admin, satellite, role, codes):
    token = limited(admin, role=role)
    answers = [
        token.get(f"{BASE}/demosat/commands/"),
        *(token.post(f"{BASE}/demosat/{one}/") for one in ("queue/hold", "reprocess")),
    ]
    assert [answer.status_code for answer in answers] == codes


def test_a_token_acts_as_no_more_than_its_user(api, satellite):
    assert (
        limited(api("guest", satellite), role="operator").post(f"{BASE}/demosat/queue/hold/").status_code
        == 403
    )


def test_a_token_for_one_satellite_reaches_no_other_and_cannot_widen_itself(
    admin, satellite, examples, station
):
    add_satellite((examples / "packetsat.yaml").read_text(), slug="hidden", private=True)
    token = limited(admin, satellite="demosat")
    assert [one["slug"] for one in token.get(f"{BASE}/").json()["results"]] == ["demosat"]
    assert token.post(f"{BASE}/demosat/queue/hold/").status_code == 200
    assert token.get(f"{BASE}/hidden/commands/").status_code == 404
    for path in ("tokens", "users", "stations/lisbon/credential"):
        assert token.post(f"/api/v1/{path}/", {"name": "wider"}).status_code == 403
    assert limited(admin, role="guest").post("/api/v1/stations/lisbon/restart/").status_code == 403


def test_a_token_is_shown_once_and_only_its_owner_revokes_it(api, admin):
    token = limited(admin)
    assert token.made["token"] not in admin.get("/api/v1/tokens/").text
    url = f"/api/v1/tokens/{token.made['id']}/"
    assert api("stranger").delete(url).status_code == 404
    assert admin.delete(url).status_code == 204
    assert token.get(f"{BASE}/").status_code == 401


def test_an_administrator_adds_a_user_to_the_crew(admin, satellite, client):
    assert "too common" in admin.post("/api/v1/users/", {"username": "night", "password": "password"}).text
    account = {"username": "night", "password": "a long pass phrase"}
    assert "phrase" not in admin.post("/api/v1/users/", account).text
    admin.post(f"{BASE}/demosat/crew/", {"user": "night", "role": "guest"})
    assert admin.get(f"{BASE}/demosat/crew/").json()["results"] == [{"user": "night", "role": "guest"}]
    client.post("/login/", account)
    assert client.get("/satellites/demosat/queue/").status_code == 200


def test_changing_a_password_needs_the_old_one(db):
    client = visitor("stranger")
    client.user.set_password("the old pass phrase")
    client.user.save()
    client.force_login(client.user)
    assert "not your password" in do(
        client, "/account/", "password", present="wrong", new="a new pass phrase"
    )
    assert "is changed" in do(
        client, "/account/", "password", present="the old pass phrase", new="a new pass phrase"
    )
    client.user.refresh_from_db()
    assert client.user.check_password("a new pass phrase")
