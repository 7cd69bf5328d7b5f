"""Deletes old audio and IQ. Their frames, pictures and logs stay."""

from datetime import datetime, timedelta

from django.conf import settings

from telemetry.models import Recording, RecordingKind


def expire_recordings(now: datetime) -> None:
    if not settings.RECORDING_DAYS:
        return
    # By arrival, so that an old pass that was uploaded today is not gone before anyone has seen it.
    old = Recording.objects.filter(created_at__lt=now - timedelta(days=settings.RECORDING_DAYS))
    for recording in old.filter(kind__in=[RecordingKind.AUDIO, RecordingKind.IQ]):
        recording.path.unlink(missing_ok=True)
        recording.delete()
