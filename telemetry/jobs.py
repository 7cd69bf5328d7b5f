"""Claims the archive's long jobs for a worker, and keeps their progress."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F, Q
from django.utils import timezone

from missions.audit import audit
from missions.definitions import lock
from missions.events import record_event
from missions.live import publish
from missions.models import EventKind, Severity
from missions.refusals import Conflict
from satcom.errors import InputError
from telemetry.bulk import is_postgresql
from telemetry.models import UNDER_WAY, Job, JobKind, JobState

log = logging.getLogger(__name__)

_CLAIM = timedelta(seconds=60)
_MAX_ATTEMPTS = 10
# SQLite has no queue for writers: one that waits looks again this often, and must find the door open.
_GIVE_WAY_S = 0.03


class Superseded(Exception):
    """The job was cancelled, or another worker has taken it over."""


def run_next(kind: JobKind, work: Callable[[Job], str]) -> bool:
    """Do the oldest job that nobody holds, and say whether there was one. `work` returns what to tell the crew."""
    now = timezone.now()
    free = Job.objects.filter(
        Q(claimed_until=None) | Q(claimed_until__lt=now), kind=kind, state__in=UNDER_WAY
    )
    job = free.select_related("satellite").order_by("pk").first()
    claim = {"state": JobState.RUNNING, "attempt": F("attempt") + 1, "claimed_until": now + _CLAIM}
    if job is None or not free.filter(pk=job.pk, attempt=job.attempt).update(**claim):
        return False
    job.attempt += 1
    try:
        if job.attempt > _MAX_ATTEMPTS:
            raise InputError(f"its worker stopped {_MAX_ATTEMPTS} times")
        finish(job, JobState.COMPLETED, work(job))
    except Superseded:
        pass
    except InputError as error:
        finish(job, JobState.FAILED, str(error))
    except (OperationalError, InterfaceError):
        raise
    except Exception as error:
        log.exception("%s failed", job)
        finish(job, JobState.FAILED, f"it met a fault, which the server's log shows: {error!r}")
    return True


@contextmanager
def step(job: Job) -> Iterator[None]:
    """One short transaction under the satellite's lock, which also saves the job's progress."""
    with transaction.atomic():
        lock(job.satellite)
        yield
        progress = {name: getattr(job, name) for name in ("progress", "cursor", "result")}
        if not _held(job).update(**progress, claimed_until=timezone.now() + _CLAIM):
            raise Superseded
        _announce(job, JobState.RUNNING)
    give_way()


def give_way() -> None:
    if not is_postgresql():
        time.sleep(_GIVE_WAY_S)


@transaction.atomic
def finish(job: Job, state: JobState, text: str) -> None:
    now, failed = timezone.now(), state == JobState.FAILED
    outcome: dict[str, Any] = {"error": text} if failed else {"progress": 1}
    if _held(job).update(state=state, ended_at=now, **outcome):
        severity = Severity.WARNING if failed else Severity.INFO
        record_event(job.satellite, now, EventKind.MISSION, f"{job} {state}: {text}.", severity=severity)
        _announce(job, state)


def cancel(job: Job, by: str, now: datetime) -> None:
    if not Job.objects.filter(pk=job.pk, state__in=UNDER_WAY).update(state=JobState.CANCELLED, ended_at=now):
        raise Conflict("the job has ended")
    job.refresh_from_db()
    audit(by, job.satellite, "cancel job", job, now)
    _announce(job, JobState.CANCELLED)


def _held(job: Job) -> Any:
    return Job.objects.filter(pk=job.pk, attempt=job.attempt, state=JobState.RUNNING)


def _announce(job: Job, state: JobState) -> None:
    publish(
        job.satellite,
        "job",
        {"id": job.pk, "kind": job.kind, "state": state, "progress": job.progress},
        public=False,
    )
