import time

from django.utils import timezone

from commands.rules.silence import fire_on_silence
from missions.models import Satellite
from telemetry import reprocessing, retention, uploads
from telemetry.alarms.rounds import make_round
from telemetry.imports.audio import run_decoding
from telemetry.imports.files import run_import
from telemetry.jobs import run_next
from telemetry.models import JobKind
from telemetry.sids.forwarding import forward_due
from workers.core.jobs.app import every


@every(2, shared=True)
def import_files() -> None:
    while run_next(JobKind.IMPORT, run_import):
        pass


@every(2, shared=True)
def decode_recordings() -> None:
    while run_next(JobKind.DECODING, run_decoding):
        pass


@every(2)
def reprocess() -> None:
    while run_next(JobKind.REPROCESSING, reprocessing.reprocess) or reprocessing.sweep():
        pass


@every(5)
def watch_for_silence() -> None:
    for satellite in Satellite.objects.filter(definitions__version=1):
        fire_on_silence(satellite, make_round(satellite, timezone.now()), timezone.now())


@every(5)
def forward_frames() -> None:
    forward_due(timezone.now())


@every(600)
def discard_uploads() -> None:
    uploads.discard_unneeded(time.time())


@every(600)
def expire_recordings() -> None:
    retention.expire_recordings(timezone.now())
