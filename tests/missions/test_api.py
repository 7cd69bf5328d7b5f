from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from missions.events import record_event
from missions.models import ApiToken, Satellite


def test_administrator_adds_a_satellite_from_text_or_a_utf16_file(api, examples):
    text, admin = (examples / "demosat.yaml").read_text(), api("admin")
    assert api().post("/api/v1/satellites/", {"definition": text}).status_code == 401
    made = admin.post("/api/v1/satellites/", {"definition": text}).json()
    assert (made["slug"], made["link"]["state"], made["link"]["station"]) == ("demosat", "far", None)
    upload = SimpleUploadedFile("second.yaml", text.replace("\n", "\r\n").encode("utf-16"))
    assert (
        admin.post("/api/v1/satellites/", {"definition": upload, "slug": "two"}, "multipart").status_code
        == 201
    )
    assert "already a satellite" in admin.post("/api/v1/satellites/", {"definition": text}).json()["detail"]


def test_mistake_in_a_definition_is_named_with_its_line(api, satellite):
    text = satellite.definitions.get().text.replace("period_s: 5", "perod_s: 5")
    refusal = api("administrator", satellite).put(
        "/api/v1/satellites/demosat/definition/", {"definition": text}
    )
    line = text[: text.index("perod_s")].count("\n") + 1
    assert (refusal.status_code, refusal.json()["code"]) == (400, "invalid")
    assert (
        f"line {line}" in refusal.json()["detail"] and "did you mean 'period_s'" in refusal.json()["detail"]
    )
    assert satellite.definitions.count() == 1


def test_new_version_applies_at_once_and_the_old_is_kept(api, satellite):
    text = satellite.definitions.get().text.replace("      ping:", "      echo:")
    assert (
        api("operator", satellite)
        .put("/api/v1/satellites/demosat/definition/", {"definition": text})
        .status_code
        == 403
    )
    api("administrator", satellite).put("/api/v1/satellites/demosat/definition/", {"definition": text})
    assert (
        "echo" in api().get("/api/v1/satellites/demosat/definition/").json()["subsystems"]["obc"]["commands"]
    )
    assert satellite.definitions.count() == 2


def test_admin_site_adds_a_satellite_and_shows_mistakes(admin_client, examples):
    form = {"slug": "mine", "name": "Mine", "memberships-TOTAL_FORMS": 0, "memberships-INITIAL_FORMS": 0}
    page = admin_client.post("/admin/missions/satellite/add/", form | {"definition": "nmae: x"})
    assert "did you mean" in page.text and not Satellite.objects.exists()
    text = (examples / "quetzal1.yaml").read_text().replace("\n", "\r\n")
    assert admin_client.post("/admin/missions/satellite/add/", form | {"definition": text}).status_code == 302
    made = Satellite.objects.get()
    assert (
        admin_client.post(
            f"/admin/missions/satellite/{made.pk}/change/", form | {"definition": text}
        ).status_code
        == 302
    )
    assert (made.definitions.count(), made.norad_id) == (1, 45598)


@pytest.mark.parametrize("route", ["", "definition/", "latest/", "frames/", "passes/", "events/", "errors/"])
def test_private_satellite_is_not_found_but_by_its_crew(api, satellite, route):
    assert api().get(f"/api/v1/satellites/demosat/{route}").status_code == 200
    Satellite.objects.update(private=True)
    assert api().get(f"/api/v1/satellites/demosat/{route}").status_code == 404
    assert api("stranger").get("/api/v1/satellites/").json()["results"] == []
    assert api("guest", satellite).get(f"/api/v1/satellites/demosat/{route}").status_code == 200


def test_public_sees_link_events_but_not_commands(api, satellite):
    record_event(satellite, timezone.now(), "link", "up")
    record_event(satellite, timezone.now(), "command", "secret")
    assert [one["text"] for one in api().get("/api/v1/satellites/demosat/events/").json()["results"]] == [
        "up"
    ]
    crew = api("guest", satellite).get("/api/v1/satellites/demosat/events/?kind=command").json()
    assert [one["text"] for one in crew["results"]] == ["secret"]


def test_expired_token_is_refused(api, satellite):
    client = api("operator", satellite)
    ApiToken.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert client.get("/api/v1/satellites/").json()["code"] == "authentication_failed"


def test_schema_and_its_docs_are_served(client, db):
    assert "/api/v1/satellites/{slug}/commands/" in client.get("/api/v1/schema/").text
    assert client.get("/api/v1/docs/").status_code == 200
