"""Rebuilds all of a satellite's samples from its frames.

The new samples are built beside the old ones, which stay in use until the new are complete.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from missions.audit import audit
from missions.definitions import Versions, lock
from missions.live import publish
from missions.models import Satellite
from missions.refusals import FieldError
from telemetry.ingest.decoding import decipher
from telemetry.ingest.matching import Received
from telemetry.ingest.samples import store_samples
from telemetry.jobs import finish, give_way, step
from telemetry.models import (
    CURRENT,
    UNDER_WAY,
    ClockSpan,
    Frame,
    Job,
    JobKind,
    JobState,
    Reception,
    Rollup,
    Sample,
    Series,
    Source,
)

_SAMPLES_A_STEP = 10_000
_MAX_FRAMES_A_STEP = 1000
_DELETED_A_STEP = 20_000


@transaction.atomic
def request_reprocessing(satellite: Satellite, by: str, now: datetime) -> Job:
    """One that is under way may have used what has since changed, so it makes way for this one."""
    lock(satellite)
    satellite.jobs.filter(kind=JobKind.REPROCESSING, state__in=UNDER_WAY).update(
        state=JobState.CANCELLED, ended_at=now
    )
    job = satellite.jobs.create(kind=JobKind.REPROCESSING, author=by, created_at=now)
    audit(by, satellite, "reprocess", job, now)
    return job


@transaction.atomic
def set_struck(
    source: Source,
    struck: bool,
    by: str,
    now: datetime,
    *,
    reason: str = "",
    start: datetime | None = None,
    end: datetime | None = None,
) -> Job:
    """Its frames are kept, so striking can be undone. A frame that another source also reported still counts."""
    if start and end and end < start:
        raise FieldError("end", "it is before the start")
    lock(source.satellite)
    source.struck, source.struck_start, source.struck_end, source.reason = struck, start, end, reason
    source.save(update_fields=["struck", "struck_start", "struck_end", "reason"])
    audit(
        by,
        source.satellite,
        "strike out" if struck else "reinstate",
        source,
        now,
        reason=reason,
        start=start,
        end=end,
    )
    return request_reprocessing(source.satellite, by, now)


def reprocess(job: Job) -> str:
    satellite, count = job.satellite, 20
    frames = satellite.frames.order_by("pk")
    total = frames.count()
    tally = job.result = dict.fromkeys(("frames", "unmatched", "samples"), 0) | job.result
    while True:
        with step(job):
            chunk = _load(list(frames.filter(pk__gt=job.cursor)[:count]))
            before = [(frame.packet, frame.struck) for frame in chunk]
            _strike(satellite, chunk)
            columns = store_samples(satellite, decipher(chunk, Versions(satellite)), generation=job.pk)
            _save_changes(chunk, before)
            samples = sum(len(column.rows) for column in columns)
            tally["frames"], tally["samples"] = tally["frames"] + len(chunk), tally["samples"] + samples
            tally["unmatched"] += sum(not (frame.packet or frame.uplink) for frame in chunk)
            job.cursor, job.progress = (
                chunk[-1].pk if chunk else job.cursor,
                min(tally["frames"] / max(total, 1), 1),
            )
        if len(chunk) < count and _swap(job):
            return ""
        count = max(1, min(_MAX_FRAMES_A_STEP, 2 * count, count * _SAMPLES_A_STEP // max(samples, 1)))


def _load(frames: Sequence[Frame]) -> list[Received]:
    return [
        Received(
            one.pk,
            round(one.time.timestamp() * 1e6),
            bytes(one.data),
            one.uplink,
            one.repaired,
            one.struck,
            one.live,
            one.record_of,
            one.packet,
        )
        for one in frames
    ]


def _strike(satellite: Satellite, chunk: Sequence[Received]) -> None:
    struck = {source.pk: source for source in satellite.sources.filter(struck=True)}
    receptions = Reception.objects.filter(frame__in=[frame.pk for frame in chunk]).values_list(
        "frame", "source", "time"
    )
    sound = {
        frame
        for frame, source, time in (receptions if struck else ())
        if source not in struck or not struck[source].strikes(time.timestamp())
    }
    for frame in chunk:
        frame.struck = bool(struck) and frame.pk not in sound


def _save_changes(chunk: Sequence[Received], before: Sequence[tuple[str, bool]]) -> None:
    changed = defaultdict(list)
    for frame, was in zip(chunk, before, strict=True):
        if (frame.packet, frame.struck) != was:
            changed[frame.packet, frame.struck].append(frame.pk)
    for (packet, struck), pks in changed.items():
        Frame.objects.filter(pk__in=pks).update(packet=packet, struck=struck)


@transaction.atomic
def _swap(job: Job) -> bool:
    """False if more frames have come meanwhile."""
    satellite = job.satellite
    lock(satellite)
    if satellite.frames.filter(pk__gt=job.cursor).exists():
        return False
    if satellite.jobs.filter(pk=job.pk, attempt=job.attempt, state=JobState.RUNNING).exists():
        for rows in (
            Series.generations.filter(satellite=satellite),
            ClockSpan.objects.filter(satellite=satellite),
        ):
            rows.filter(generation=CURRENT).update(generation=-job.pk)
            rows.filter(generation=job.pk).update(generation=CURRENT)
        finish(
            job,
            JobState.COMPLETED,
            "{samples:,} samples from {frames:,} frames, of which {unmatched:,} match no layout".format(
                **job.result
            ),
        )
        publish(satellite, "reprocessed", {"time": timezone.now()})
    return True


def sweep() -> bool:
    """Delete some of what reprocessing has replaced or abandoned, and say whether there may be more."""
    needed = Q(generation=CURRENT) | Q(generation__in=Job.objects.filter(state__in=UNDER_WAY).values("pk"))
    if ClockSpan.objects.exclude(needed).exists():
        ClockSpan.objects.exclude(needed).delete()
    series = Series.generations.exclude(needed).first()
    if series is None:
        return False
    samples = Sample.objects.filter(series=series)
    edge = (
        samples.order_by("time_us")
        .values_list("time_us", flat=True)[_DELETED_A_STEP : _DELETED_A_STEP + 1]
        .first()
    )
    with transaction.atomic():
        (samples if edge is None else samples.filter(time_us__lt=edge)).delete()
        if edge is None:
            Rollup.objects.filter(series=series).delete()
            series.delete()
    give_way()
    return True
