from pathlib import Path

from django.conf import settings
from django.db import models

from missions.models import Satellite
from stations.models import Station


class RecordingKind(models.TextChoices):
    AUDIO = "audio"
    IQ = "iq", "IQ"
    WATERFALL = "waterfall"
    PICTURE = "picture"
    LOG = "log", "Raw log"


class Recording(models.Model):
    """A file from a pass. It is kept under its id, so its name never chooses a path."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="recordings", db_index=False)
    station = models.ForeignKey(Station, models.PROTECT, null=True, related_name="recordings")
    kind = models.CharField(max_length=16, choices=RecordingKind)
    name = models.CharField(max_length=200)
    start = models.DateTimeField()
    end = models.DateTimeField()
    size = models.PositiveBigIntegerField()
    digest = models.CharField(max_length=64, blank=True, help_text="SHA-256, as its station gave it.")
    complete = models.BooleanField(default=False)
    created_at = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["satellite", "start"]), models.Index(fields=["station", "digest"])]

    def __str__(self) -> str:
        return self.name

    @property
    def is_picture(self) -> bool:
        return self.kind in (RecordingKind.WATERFALL, RecordingKind.PICTURE)

    @property
    def path(self) -> Path:
        return Path(settings.DATA_DIR) / "recordings" / str(self.pk)
