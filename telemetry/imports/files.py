"""Imports a file as a job, which a new worker takes up where the last one stopped."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import islice
from typing import Any

from django.db import transaction
from django.utils import timezone

from missions.audit import audit
from missions.definitions import Versions
from missions.models import Satellite
from satcom.errors import InputError
from telemetry import uploads
from telemetry.archive import Heard, store_frames
from telemetry.imports.reading import ImportReader, Record
from telemetry.jobs import step
from telemetry.models import Job, JobKind, Source, SourceKind

MAX_IMPORT_BYTES = 256_000_000
MAX_PROBLEMS = 1000
_SAMPLES_A_STEP, _MAX_RECORDS_A_STEP = 10_000, 1000
_TALLY = ("records", "frames", "unmatched", "samples", "failed")


def job_options(form: Mapping[str, Any]) -> dict[str, Any]:
    """What was given with an upload, as a job holds it."""
    given = {name: value for name, value in form.items() if name != "file" and value not in (None, "")}
    start = given.pop("start", None)
    return given | ({"start_s": start.timestamp()} if start else {})


def request_job(
    satellite: Satellite,
    kind: JobKind,
    name: str,
    chunks: Iterable[bytes],
    options: Mapping[str, Any],
    by: str,
    now: datetime,
) -> Job:
    options = {**options, "name": "".join(filter(str.isprintable, name))[:200], "file": uploads.keep(chunks)}
    with transaction.atomic():
        job = satellite.jobs.create(kind=kind, options=options, author=by, created_at=now)
        audit(by, satellite, f"upload for {kind}", options["name"], now)
    return job


def run_import(job: Job) -> str:
    path, versions = uploads.path_of(job), Versions(job.satellite)
    tally = job.result = dict.fromkeys(_TALLY, 0) | {"problems": []} | job.result
    with path.open("rb") as file:
        reader = ImportReader(file, versions, job.options, job.created_at.timestamp())
        tally |= {"format": reader.format, "notes": reader.notes}
        remaining, count, size = islice(reader, job.cursor, None), 20, max(path.stat().st_size, 1)
        while batch := list(islice(remaining, count)):
            failures = [one for one in batch if isinstance(one, InputError)]
            with step(job):
                samples = store(job, [one for one in batch if isinstance(one, Record)], versions)
                tally["failed"] += len(failures)
                tally["problems"] = (tally["problems"] + [str(one) for one in failures])[:MAX_PROBLEMS]
                job.cursor, job.progress = job.cursor + len(batch), min(file.tell() / size, 0.99)
            count = max(1, min(_MAX_RECORDS_A_STEP, 2 * count, count * _SAMPLES_A_STEP // max(samples, 1)))
    path.unlink()
    if not tally["records"]:
        raise InputError(tally["problems"][0] if tally["problems"] else "the file holds nothing to import")
    text = "{frames:,} new of {records:,} records, {samples:,} samples, {failed:,} failed".format(**tally)
    return f"{job.options['name']}: {text}"


def store(job: Job, records: Sequence[Record], versions: Versions) -> int:
    """The receiver is not named for the file, so the same records under another name add nothing."""
    if not records:
        return 0
    source = Source.objects.get_or_create(
        satellite=job.satellite, kind=SourceKind.IMPORT, name=job.options["name"]
    )[0]
    heard = [
        Heard(one.data, one.time_s, None, one.observer or "import", record_of=one.record_of, source=source)
        for one in records
    ]
    stored = store_frames(job.satellite, heard, timezone.now(), versions)
    counts = (len(records), stored.frames, stored.frames - len(stored.decoded), stored.samples)
    job.result.update({name: job.result[name] + count for name, count in zip(_TALLY, counts, strict=False)})
    return stored.samples
