from datetime import timedelta

from django.utils import timezone

from telemetry.retention import expire_recordings


def test_only_old_audio_and_iq_expire_and_only_if_asked(satellite, settings):
    now = timezone.now()
    for kind, days in (("audio", 31), ("iq", 31), ("waterfall", 31), ("audio", 29)):
        kept = satellite.recordings.create(
            kind=kind, name=f"{kind}{days}", start=now, end=now, size=1, created_at=now - timedelta(days=days)
        )
        kept.path.parent.mkdir(exist_ok=True)
        kept.path.touch()
    paths = [one.path for one in satellite.recordings.order_by("pk")]
    expire_recordings(now)
    assert satellite.recordings.count() == 4
    settings.RECORDING_DAYS = 30
    expire_recordings(now)
    assert [one.name for one in satellite.recordings.order_by("pk")] == ["waterfall31", "audio29"]
    assert [path.exists() for path in paths] == [False, False, True, True]
