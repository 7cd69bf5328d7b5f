"""The record: frames, who heard each, and where they came from."""

from django.db import models

from missions.models import Satellite
from stations.models import Station


class Frame(models.Model):
    """One transmission, however many heard it. Frames are the record: all else here derives from them."""

    satellite = models.ForeignKey(Satellite, models.PROTECT, null=True, related_name="frames")
    time = models.DateTimeField(help_text="When it was received, by the first report of it.")
    data = models.BinaryField()
    digest = models.BigIntegerField()
    uplink = models.BooleanField(default=False)
    repaired = models.BooleanField(default=False, help_text="Every reception had bits guessed.")
    live = models.BooleanField(default=False, help_text="Its time is by the clock of one of our stations.")
    struck = models.BooleanField(default=False, help_text="All who reported it are struck out.")
    packet = models.CharField(max_length=200, blank=True, help_text="Empty if it matched no layout.")
    record_of = models.CharField(
        max_length=200, blank=True, help_text="For what came without link headers, how it is to be read."
    )

    class Meta:
        indexes = [
            models.Index(fields=["satellite", "-time"]),
            models.Index(fields=["digest", "time"]),
            models.Index(
                fields=["satellite", "-time"],
                condition=models.Q(packet="", uplink=False),
                name="unmatched_frames",
            ),
        ]

    def __str__(self) -> str:
        return f"{len(self.data)} bytes at {self.time:%Y-%m-%d %H:%M:%S}"

    @property
    def hex(self) -> str:
        return bytes(self.data).hex()


class SourceKind(models.TextChoices):
    STATION = "station"
    AMATEUR = "amateur"
    IMPORT = "import"
    OTHER = "other"


class Source(models.Model):
    """Whoever supplied frames of a satellite. It is what gets credit, and what can be struck out."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="sources", db_index=False)
    kind = models.CharField(max_length=16, choices=SourceKind)
    name = models.CharField(max_length=200)
    latitude_deg = models.FloatField(null=True, blank=True)
    longitude_deg = models.FloatField(null=True, blank=True)
    frames = models.PositiveBigIntegerField(default=0)
    last_at = models.DateTimeField(null=True, blank=True)
    struck = models.BooleanField(default=False)
    struck_start = models.DateTimeField(null=True, blank=True)
    struck_end = models.DateTimeField(null=True, blank=True)
    reason = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["satellite", "kind", "name"], name="one_source_per_name")
        ]

    def __str__(self) -> str:
        return self.name

    def strikes(self, time_s: float) -> bool:
        start, end = self.struck_start, self.struck_end
        return (
            self.struck
            and not (start and time_s < start.timestamp())
            and not (end and time_s > end.timestamp())
        )


class Reception(models.Model):
    """One receiver's hearing of a frame or, on the uplink, one modem's sending of it."""

    frame = models.ForeignKey(Frame, models.CASCADE, related_name="receptions")
    station = models.ForeignKey(Station, models.PROTECT, null=True, related_name="receptions")
    source = models.ForeignKey(Source, models.PROTECT, null=True, related_name="receptions")
    receiver = models.CharField(max_length=200)
    time = models.DateTimeField()
    repaired = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.station or self.receiver} at {self.time:%Y-%m-%d %H:%M:%S}"


class Forwarder(models.Model):
    """A SiDS server, such as SatNOGS DB, that is sent what our own stations hear of a satellite."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="forwarders")
    url = models.URLField(max_length=500, help_text="For SatNOGS DB, https://db.satnogs.org/api/telemetry/")
    callsign = models.CharField(
        max_length=50, blank=True, help_text="By default, each station's own, or its name."
    )
    enabled = models.BooleanField(default=False)
    cursor = models.BigIntegerField(
        null=True, editable=False, help_text="The last reception that was dealt with."
    )
    due_at = models.DateTimeField(null=True, editable=False)
    failures = models.PositiveIntegerField(default=0, editable=False)
    sent = models.PositiveBigIntegerField(default=0, editable=False)
    refused = models.PositiveBigIntegerField(default=0, editable=False)
    last_error = models.TextField(blank=True, editable=False)

    def __str__(self) -> str:
        return self.url
