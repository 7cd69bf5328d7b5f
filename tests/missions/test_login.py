import base64
import re
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.contrib.auth.hashers import MD5PasswordHasher
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.test import Client
from django.utils import timezone
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from tests.visiting import HTMX, do, html, visitor

PASSWORD = "a long pass phrase"


@pytest.fixture
def ada(db):
    return User.objects.create_superuser("ada", None, PASSWORD)


def log_in(username="ada", password=PASSWORD, address="192.0.2.1", client=None, **fields):
    form = {"username": username, "password": password, **fields}
    return (client or Client()).post("/login/", form, REMOTE_ADDR=address)


def test_a_wrong_name_and_a_wrong_password_get_the_same_reply_and_the_same_hashing(ada, monkeypatch):
    hashed, encode = [], MD5PasswordHasher.encode
    monkeypatch.setattr(MD5PasswordHasher, "encode", lambda *given: hashed.append(1) or encode(*given))
    replies = []
    for name in ("ada", "bob"):
        hashed.clear()
        response = log_in(name, "guess")
        replies.append(
            (response.status_code, re.sub(r'(value|data-rendered)="[^"]*"', "", response.text), len(hashed))
        )
    assert replies[0] == replies[1] and replies[0][2] == 1


def test_five_failures_lock_a_name_at_that_address_alone(ada):
    assert [log_in(password="guess").status_code for _ in range(5)] == [200] * 4 + [429]
    assert "Too many tries" in log_in().text
    assert log_in(address="192.0.2.2").status_code == 302


def test_one_address_cannot_try_name_after_name(ada, monkeypatch):
    monkeypatch.setattr("missions.throttle.time", SimpleNamespace(time=lambda: 0.0))
    assert [log_in(f"user{n}").status_code for n in range(21)] == [200] * 20 + [429]


def test_an_authenticator_is_set_up_asked_for_everywhere_and_removed(ada):
    client = Client()
    log_in(client=client)
    secret = re.search(r"data-secret>(\w+)<", do(client, "/account/", "authenticator"))[1]

    def code(step):
        TOTPDevice.objects.update(throttling_failure_count=0)
        return f"{totp(base64.b32decode(secret), drift=step):06}"

    assert log_in().status_code == 302
    assert "not the present code" in do(client, "/account/", "confirm-authenticator", code=code(9))
    used = code(0)
    assert secret not in do(client, "/account/", "confirm-authenticator", code=used)
    assert secret not in html(client, f"/admin/otp_totp/totpdevice/{TOTPDevice.objects.get().pk}/change/")
    for wrong in ("", used):
        assert "the code is wrong" in log_in(code=wrong).text
    assert Client().post("/admin/login/", {"username": "ada", "password": PASSWORD}).url == "/login/"
    assert log_in(code=code(1)).status_code == 302
    TOTPDevice.objects.update(last_t=-1)
    assert "only your password" in do(client, "/account/", "remove-authenticator", code=code(0))
    assert log_in().status_code == 302


def test_a_session_ends_after_thirty_minutes_in_which_only_the_page_asked(satellite, monkeypatch):
    client, base = visitor("operator", satellite), "/satellites/demosat/"

    def minutes_left():
        return round((Session.objects.get().expire_date - timezone.now()) / timedelta(minutes=1))

    html(client, base)
    assert minutes_left() == 30
    Session.objects.update(expire_date=timezone.now() + timedelta(minutes=1))
    monkeypatch.setattr("missions.middleware._RENEW_S", 0)
    assert client.get(f"{base}parts/queue/", headers=HTMX).status_code == 200
    assert client.get(f"/api/v1{base}queue/").status_code == 200
    assert minutes_left() == 1
    client.post(f"{base}queue/hold/", headers=HTMX)
    assert minutes_left() == 30
    Session.objects.update(expire_date=timezone.now())
    assert client.get(f"{base}queue/").url.startswith("/login/")


def test_a_form_from_another_site_is_refused(satellite):
    client = visitor("operator", satellite, enforce_csrf_checks=True)
    for url in ("/satellites/demosat/queue/hold/", "/api/v1/satellites/demosat/queue/hold/"):
        assert client.post(url).status_code == 403
