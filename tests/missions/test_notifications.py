import json
from datetime import timedelta
from email import message_from_bytes

import pytest
from aiosmtpd.controller import Controller
from django.utils import timezone

from groundseg.launcher.ports import free_ports
from missions.models import Notification, Recipient
from missions.notifications import deliver_due, notify


@pytest.fixture
def mailbox(settings):
    received = []

    class Handler:
        async def handle_DATA(self, server, session, envelope):
            received.append(message_from_bytes(envelope.content))
            return "250 OK"

    server = Controller(Handler(), hostname="127.0.0.1", port=free_ports(1)[0], ready_timeout=60)
    server.start()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    yield received
    server.stop()


def test_mail_goes_once_to_those_who_want_it_and_a_subject_cannot_add_a_header(satellite, mailbox):
    Recipient.objects.create(address="crew@example.org")
    Recipient.objects.create(address="roof@example.org", rules=False)
    notify(satellite, "rules", "Low\r\nBcc: other@example.org", "The battery is low.", timezone.now())
    for _ in range(2):
        deliver_due(timezone.now())
    assert [(mail["To"], mail["Bcc"]) for mail in mailbox] == [("crew@example.org", None)]


def test_a_webhook_that_fails_is_tried_again_later(satellite, outside):
    now = timezone.now()
    Recipient.objects.create(address=f"{outside.url}/hook")
    notify(satellite, "alarms", "Low", "The battery is low.", now)
    outside.answer = lambda _: (503, "")
    deliver_due(now)
    deliver_due(now + timedelta(seconds=1))
    assert len(outside.asked) == 1 and "503" in Notification.objects.get().failure
    outside.answer = lambda _: (204, "")
    for minutes in (1, 60):
        deliver_due(now + timedelta(minutes=minutes))
    assert len(outside.asked) == 2 and json.loads(outside.asked[1].body)["satellite"] == "demosat"
