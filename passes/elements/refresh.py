"""Refreshes element sets when they are due. A request is recorded before it is made, so a crash repeats none."""

import random
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F

from missions.events import record_event
from missions.models import EventKind, Severity
from passes.elements import services
from passes.elements.history import add_elements, own_sets
from passes.models import ElementSource, Feed, Service
from satcom.errors import InputError
from satcom.orbit import ElementSet, failure_s, parse_elements

LEAST_INTERVAL = timedelta(hours=2)
_LONGEST_BACKOFF = timedelta(hours=48)
_FURTHEST_EPOCH = timedelta(days=14)


def refresh_due(now: datetime) -> None:
    groups: dict[str, list[ElementSource]] = defaultdict(list)
    for source in ElementSource.objects.select_related("satellite").order_by(
        F("checked_at").asc(nulls_first=True)
    ):
        if lack := _lack(source):
            if source.failure != lack:
                _record(source, None, lack, now)
        else:
            groups[services.address(source)].append(source)
    for address, sources in groups.items():
        due = any(
            not one.checked_at or now >= one.checked_at + timedelta(hours=one.interval_h) for one in sources
        )
        # These services block a client that goes on after an error, so one error closes all of a service.
        gate = address if sources[0].service == Service.URL else sources[0].service
        if due and not Feed.objects.filter(key=gate, closed_until__gt=now).exists() and _claim(address, now):
            _refresh(sources, gate, now)


def _lack(source: ElementSource) -> str:
    if source.service != Service.URL and source.satellite.norad_id is None:
        return "the satellite has no catalogue number"
    if source.service == Service.SPACETRACK and not (
        settings.SPACETRACK_USER and settings.SPACETRACK_PASSWORD
    ):
        return "GROUNDSEG_SPACETRACK_USER and GROUNDSEG_SPACETRACK_PASSWORD are not set"
    return ""


def _claim(address: str, now: datetime) -> bool:
    Feed.objects.get_or_create(key=address, defaults={"closed_until": now})
    # The odd minutes keep installations from all asking at once.
    until = now + LEAST_INTERVAL + timedelta(minutes=random.uniform(1, 10))
    return bool(Feed.objects.filter(key=address, closed_until__lte=now).update(closed_until=until))


def _refresh(sources: Sequence[ElementSource], gate: str, now: datetime) -> None:
    feed = Feed.objects.get_or_create(key=gate, defaults={"closed_until": now})[0]
    try:
        sets = parse_elements(services.download(sources)).sets
    except (OSError, InputError) as error:
        wait = min(LEAST_INTERVAL * 2 ** min(feed.failures, 10), _LONGEST_BACKOFF)
        closed_until = max(feed.closed_until, now + wait)
        Feed.objects.filter(pk=feed.pk).update(failures=F("failures") + 1, closed_until=closed_until)
        for source in sources:
            _record(source, now, str(error), now)
        return
    Feed.objects.filter(pk=feed.pk).update(failures=0)
    for source in sources:
        try:
            own = [_believable(one, now) for one in own_sets(source.satellite, sets)]
            add_elements(source.satellite, own, source.url or source.get_service_display(), now)
        except InputError as error:
            _record(source, now, str(error), now)
        else:
            _record(source, now, "", now)


def _believable(elements: ElementSet, now: datetime) -> ElementSet:
    """Such a set would be in force by its epoch, and would take every pass away."""
    if elements.epoch_s > (now + _FURTHEST_EPOCH).timestamp():
        raise InputError(f"the epoch is more than {_FURTHEST_EPOCH.days} days ahead")
    if failure_s(elements, elements.epoch_s + elements.period_s) is not None:
        raise InputError("by these elements the satellite would not complete an orbit")
    return elements


@transaction.atomic
def _record(source: ElementSource, checked_at: datetime | None, failure: str, now: datetime) -> None:
    failure = failure.replace("\0", "")[:1000]
    ElementSource.objects.filter(pk=source.pk).update(checked_at=checked_at, failure=failure)
    if failure and not source.failure:
        text = (
            f"Elements were not refreshed from {source.get_service_display()}: {failure}. The old ones stand."
        )
        record_event(source.satellite, now, EventKind.PASS, text, severity=Severity.WARNING)
