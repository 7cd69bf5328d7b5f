from django.db import models

from missions.models import Satellite
from passes.models import Pass


class ClockReading(models.Model):
    """The onboard clock less UTC. The truth lies within `uncertainty_s` of it, where that is known."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="clock_readings", db_index=False)
    time = models.DateTimeField()
    offset_s = models.FloatField()
    uncertainty_s = models.FloatField(null=True)

    class Meta:
        indexes = [models.Index(fields=["satellite", "-time"])]

    def __str__(self) -> str:
        return f"{self.offset_s:+.3f} s"


class ReportedPass(models.Model):
    """A pass whose report has been put in the event log."""

    reported = models.OneToOneField(Pass, models.CASCADE, related_name="report")

    def __str__(self) -> str:
        return f"Report of {self.reported}"
