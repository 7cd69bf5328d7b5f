"""Demodulates an uploaded recording as a job, and archives what it holds."""

import re
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from django.utils import timezone
from PIL import Image

from missions.definitions import Versions
from satcom import modem
from satcom.downlink import MORSE
from satcom.errors import InputError
from satcom.modem.listener import Catch, Listener, Signal
from satcom.times import to_datetime
from telemetry import uploads
from telemetry.archive import Heard, store_frames
from telemetry.jobs import step
from telemetry.models import Job, Recording, RecordingKind, Source, SourceKind

MAX_RECORDING_BYTES = 2_000_000_000
MAX_RECORDING_S = 4 * 3600
MAX_PUBLIC_RECORDING_BYTES = 100_000_000
MAX_PUBLIC_RECORDING_S = 20 * 60
_MAX_SIGNALS = 6
_STEP_S = 2.0


def run_decoding(job: Job) -> str:
    """Taken up again it starts over, and the frames that it had stored are not stored twice."""
    job.result = {"frames": 0, "new": 0, "samples": 0, "warnings": []}
    signals = _signals(job)
    for index, signal in enumerate(signals):
        with _opened(job, signal) as recording:
            start_s = float(job.options.get("start_s") or recording.start_unix_s or 0)
            if not start_s:
                raise InputError("the recording does not say when it began; give its start")
            try:
                listener = Listener(signal, recording.sample_rate_hz)
            except InputError as error:
                job.result["warnings"].append(error.cause)
                if len(job.result["warnings"]) == len(signals):
                    raise
                continue
            played_s = _listen(job, listener, recording, start_s, (index, len(signals)))
            is_iq, warnings = recording.is_iq, recording.warnings
            if (pixels := listener.picture()) is not None:
                with _new_recording(job, RecordingKind.PICTURE, "apt.png", start_s, played_s) as path:
                    Image.fromarray(pixels).save(path, "PNG")
    with step(job):
        job.result["warnings"] += warnings
    if not job.options.get("public"):
        kind = RecordingKind.IQ if is_iq else RecordingKind.AUDIO
        with _new_recording(job, kind, job.options["name"], start_s, played_s) as path:
            shutil.move(uploads.path_of(job), path)
    uploads.path_of(job).unlink(missing_ok=True)
    return "{name}: {frames:,} frames, {new:,} of them new".format(**job.options, **job.result)


def _signals(job: Job) -> list[Signal]:
    options = job.options
    if options.get("mode"):
        return [Signal(options["mode"], options.get("baud"), options.get("framing"))]
    transmitters = Versions(job.satellite).at(options.get("start_s") or time.time()).transmitters.values()
    signals = dict.fromkeys(Signal(one.mode, one.baud, one.framing) for one in transmitters)
    return list(signals)[:_MAX_SIGNALS] or [Signal()]


@contextmanager
def _opened(job: Job, signal: Signal) -> Iterator["modem.Recording"]:
    options, path = job.options, uploads.path_of(job)
    # The kind of some files is known only by their suffix.
    named = path.with_suffix(
        suffix if re.fullmatch(r"\.\w{1,10}", suffix := Path(options["name"]).suffix) else ".audio"
    )
    try:
        named.unlink(missing_ok=True)
        named.symlink_to(path.name)
        with modem.open_recording(
            named, sample_format=options.get("sample_format"), sample_rate_hz=options.get("sample_rate_hz")
        ) as recording:
            if recording.is_iq:
                recording.tune(
                    replace(
                        modem.usual_tuning(signal.mode, signal.baud), offset_hz=options.get("offset_hz", 0)
                    )
                )
            yield recording
    except InputError as error:
        raise InputError(error.cause, source=options["name"]) from None
    finally:
        named.unlink(missing_ok=True)


def _listen(
    job: Job, listener: Listener, recording: "modem.Recording", start_s: float, turn: tuple[int, int]
) -> float:
    longest_s = MAX_PUBLIC_RECORDING_S if job.options.get("public") else MAX_RECORDING_S
    caught: list[Catch] = []
    played_s, saved_s = 0.0, time.monotonic()
    for block in recording.blocks():
        played_s += len(block) / recording.sample_rate_hz
        if max(played_s, recording.duration_s) > longest_s:
            raise InputError(f"is longer than the limit of {longest_s // 60} minutes")
        caught += listener.feed(block)
        if time.monotonic() > saved_s + _STEP_S:
            job.progress = (turn[0] + played_s / max(recording.duration_s, played_s)) / turn[1]
            _store(job, caught, start_s)
            caught, saved_s = [], time.monotonic()
    _store(job, caught + listener.feed(None), start_s)
    return played_s


def _store(job: Job, caught: list[Catch], start_s: float) -> None:
    callsign = job.options.get("callsign")
    with step(job):
        if caught:
            named = {
                "kind": SourceKind.AMATEUR if callsign else SourceKind.IMPORT,
                "name": callsign or job.options["name"],
            }
            source = Source.objects.get_or_create(satellite=job.satellite, **named)[0]
            heard = [
                Heard(
                    one.data,
                    start_s + round(one.offset_s, 3),
                    None,
                    callsign or "recording",
                    False,
                    one.repaired,
                    MORSE * one.morse,
                    source=source,
                )
                for one in caught
            ]
            stored = store_frames(job.satellite, heard, timezone.now())
            for name, count in (("frames", len(heard)), ("new", stored.frames), ("samples", stored.samples)):
                job.result[name] += count


@contextmanager
def _new_recording(
    job: Job, kind: RecordingKind, name: str, start_s: float, length_s: float
) -> Iterator[Path]:
    span = {"start": to_datetime(start_s), "end": to_datetime(start_s + length_s)}
    row = Recording.objects.create(
        satellite=job.satellite, kind=kind, name=name, size=0, created_at=timezone.now(), **span
    )
    row.path.parent.mkdir(exist_ok=True)
    yield row.path
    row.size, row.complete = row.path.stat().st_size, True
    row.save()
