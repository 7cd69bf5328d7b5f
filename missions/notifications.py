"""Tells people by email or webhook. A slow or dead server delays nothing but its own messages."""

from datetime import datetime, timedelta
from typing import Any, Literal

import requests
from django.core.mail import send_mail
from django.db.models import Q

from missions.models import Notification, Recipient, Satellite

Topic = Literal["rules", "alarms", "stations"]
MAX_ATTEMPTS = 10
_FIRST_RETRY = timedelta(seconds=30)
_TIMEOUT_S = 10


def notify(satellite: Satellite | None, topic: Topic, subject: str, text: str, now: datetime) -> None:
    """Call in the transaction that records the cause, so that each is told once or not at all."""
    recipients = Recipient.objects.filter(**{topic: True})
    if satellite:
        recipients = recipients.filter(Q(satellite=None) | Q(satellite=satellite))
    content = {
        "time": now.isoformat(),
        "satellite": satellite.slug if satellite else None,
        "topic": topic,
        "subject": " ".join(subject.split())[:200],
        "text": text,
    }
    Notification.objects.bulk_create(
        Notification(recipient=one, content=content, due_at=now) for one in recipients
    )


def deliver_due(now: datetime) -> None:
    unreachable: set[int] = set()
    for one in Notification.objects.filter(due_at__lte=now).select_related("recipient").order_by("pk")[:100]:
        retry_at = now + _FIRST_RETRY * 2**one.attempts if one.attempts + 1 < MAX_ATTEMPTS else None
        row = Notification.objects.filter(pk=one.pk)
        # Claimed by moving its time on, so that two job workers do not both send it.
        if one.recipient_id in unreachable or not row.filter(attempts=one.attempts).update(
            attempts=one.attempts + 1, due_at=retry_at
        ):
            continue
        try:
            _deliver(one.recipient.address, one.content)
        except (OSError, ValueError) as error:
            unreachable.add(one.recipient_id)
            row.update(failure=str(error)[:1000])
        else:
            row.update(due_at=None, failure="")


def _deliver(address: str, content: dict[str, Any]) -> None:
    if "://" not in address:
        send_mail(f"[groundseg] {content['subject']}", content["text"], None, [address])
        return
    with requests.post(
        address, json=content, timeout=_TIMEOUT_S, allow_redirects=False, stream=True
    ) as response:
        if response.status_code >= 300:
            raise OSError(f"the webhook answered {response.status_code}")
