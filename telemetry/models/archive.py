from django.conf import settings
from django.db import models
from django.utils import timezone

from missions.models import Satellite
from stations.models import Station


class Frame(models.Model):
    """One transmission, however many heard it. Frames are the record: all else here derives from them."""

    satellite = models.ForeignKey(Satellite, models.PROTECT, null=True, related_name="frames", db_index=False)
    time = models.DateTimeField(help_text="When it was received, by the first report of it.")
    data = models.BinaryField()
    digest = models.BigIntegerField()
    uplink = models.BooleanField(default=False)
    repaired = models.BooleanField(default=False, help_text="Every reception had bits guessed.")
    packet = models.CharField(max_length=200, blank=True, help_text="Empty if it matched no layout.")
    record_of = models.CharField(
        max_length=200, blank=True, help_text="For a record of a downloaded log, its layout."
    )

    class Meta:
        indexes = [models.Index(fields=["satellite", "-time"]), models.Index(fields=["digest", "time"])]

    def __str__(self) -> str:
        return f"{len(self.data)} bytes at {self.time:%Y-%m-%d %H:%M:%S}"

    @property
    def hex(self) -> str:
        return bytes(self.data).hex()


class Reception(models.Model):
    """One receiver's hearing of a frame or, on the uplink, one modem's sending of it."""

    frame = models.ForeignKey(Frame, models.CASCADE, related_name="receptions")
    station = models.ForeignKey(Station, models.PROTECT, null=True, related_name="receptions")
    receiver = models.CharField(max_length=200)
    time = models.DateTimeField()
    repaired = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.station or self.receiver} at {self.time:%Y-%m-%d %H:%M:%S}"


class SampleStatus(models.IntegerChoices):
    OK = 0, "ok"
    WARNING = 1, "warning"
    CRITICAL = 2, "critical"
    INVALID = 3, "invalid"


class Series(models.Model):
    """The samples of one variable. It is made when the first arrives, so a new variable needs no migration."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="series")
    variable = models.CharField(max_length=255)
    latest_time_us = models.BigIntegerField(null=True)
    latest_value = models.TextField(
        default="null", help_text="JSON, as text so that 64-bit integers stay exact."
    )
    latest_number = models.FloatField(null=True)
    latest_status = models.SmallIntegerField(choices=SampleStatus, default=SampleStatus.OK)

    class Meta:
        verbose_name_plural = "series"
        constraints = [
            models.UniqueConstraint(fields=["satellite", "variable"], name="one_series_per_variable")
        ]

    def __str__(self) -> str:
        return self.variable


class Sample(models.Model):
    """`time_us` is onboard time in Unix microseconds, or reception time if the packet has none.

    `number` is what a chart plots. Where it and `raw` cannot hold the value, `detail` has `[raw, value]` as JSON.
    The foreign keys are not enforced, since checking them would take two thirds of the rate of ingest.
    """

    pk = models.CompositePrimaryKey("series", "time_us")
    series = models.ForeignKey(
        Series, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    time_us = models.BigIntegerField()
    frame = models.ForeignKey(
        Frame, models.DO_NOTHING, null=True, db_constraint=False, db_index=False, related_name="+"
    )
    number = models.FloatField(null=True)
    raw = models.BigIntegerField(null=True)
    status = models.SmallIntegerField(choices=SampleStatus)
    detail = models.TextField(null=True)

    def __str__(self) -> str:
        return f"{self.number} at {self.time_us}"


class LoggedError(models.Model):
    """An entry of a subsystem's error log."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="logged_errors", db_index=False)
    name = models.CharField(max_length=255)
    time = models.DateTimeField()
    occurrences = models.PositiveIntegerField(default=1, help_text="How many there were in that second.")
    severity = models.CharField(max_length=16)
    details = models.JSONField(null=True, help_text="Empty until fetched, or if the satellite kept none.")
    details_asked = models.BooleanField(default=False)
    frame = models.ForeignKey(Frame, models.CASCADE, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["satellite", "time", "name"], name="one_error_per_second")
        ]

    def __str__(self) -> str:
        return f"{self.name} at {self.time:%Y-%m-%d %H:%M:%S}"


class RetrievalCursor(models.Model):
    """How much of a subsystem's samples, or of its error log, is known to be on the ground."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="cursors")
    address = models.PositiveSmallIntegerField()
    stream = models.IntegerField(help_text="0 for all variables, -1 for the error log.")
    since = models.BigIntegerField(default=0)
    caught_up_onboard = models.BigIntegerField(null=True)
    caught_up_s = models.FloatField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["satellite", "address", "stream"], name="one_cursor")]

    def __str__(self) -> str:
        return f"{self.satellite} {self.address}: {self.since}"


class RetrievalState(models.TextChoices):
    WAITING = "waiting"
    COMPLETED = "completed"
    REFUSED = "refused"


class RetrievalRequest(models.Model):
    """An operator's wish for a variable, a set or a whole subsystem, whatever has been fetched before."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="retrievals")
    name = models.CharField(max_length=255)
    since = models.DateTimeField(null=True, blank=True)
    state = models.CharField(max_length=16, choices=RetrievalState, default=RetrievalState.WAITING)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True)
    created_at = models.DateTimeField(default=timezone.now)
    ended_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name
