"""The subsystems' error logs, and how much of the satellite's memory has been fetched."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from missions.models import Satellite
from telemetry.models.frames import Frame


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
