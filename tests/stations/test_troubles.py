from datetime import timedelta

import pytest
from django.utils import timezone

from missions.models import Notification, Recipient
from stations.troubles import reported_troubles, settle
from telemetry.archive import Heard, store_frames
from telemetry.deafness import deafness
from tests.visiting import add_pass


@pytest.fixture
def watch(station):
    """Let minutes pass with the station in some state, and give the subjects that were newly sent."""
    Recipient.objects.create(address="admin@example.org")
    now = timezone.now()

    def run(minutes, online=True, **status):
        nonlocal now
        before = Notification.objects.count()
        for _ in range(round(4 * minutes)):
            now += timedelta(seconds=15)
            if online:
                station.last_seen_at, station.online_until, station.status = (
                    now,
                    now + timedelta(seconds=10),
                    status,
                )
            settle(station, reported_troubles(station, now) | deafness(station, now), now)
        return [
            f"{one.content['subject']}: {one.content['text']}"
            for one in Notification.objects.order_by("pk")[before:]
        ]

    return run


def test_a_failure_is_told_once_and_so_is_the_recovery(watch):
    assert watch(0.5, faults={"rotator": "unplugged"}) + watch(1) == []
    assert watch(5, faults={"rotator": "stalled"}) == ["Lisbon needs attention: Its rotator fails: stalled"]
    (silent,) = watch(5, online=False)
    assert "silent since" in silent
    assert [one.partition(":")[0] for one in watch(5)] == ["Lisbon has recovered"] * 2


def test_a_pass_with_nothing_heard_is_told_until_a_frame_comes(watch, satellite, station):
    aos = add_pass(satellite, station, 0, 10).aos
    (told,) = watch(30)
    assert "heard nothing of DemoSat" in told
    store_frames(satellite, [Heard(b"frame", aos.timestamp() + 1800, station.pk, "tnc")], aos)
    assert "has recovered" in watch(1)[0]
