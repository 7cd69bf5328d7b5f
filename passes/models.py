from django.db import models
from django.utils import timezone

from missions.models import Satellite
from satcom.orbit import ElementSet
from stations.models import Station


class Elements(models.Model):
    """One element set of a satellite's history. The one with the latest epoch is in force."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="elements")
    epoch = models.DateTimeField()
    omm = models.JSONField()
    source = models.CharField(max_length=200, blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-epoch", "-pk"]
        verbose_name = "element set"
        indexes = [models.Index(fields=["satellite", "-epoch"])]

    def __str__(self) -> str:
        return f"{self.satellite} at {self.epoch:%Y-%m-%d %H:%M}"

    @property
    def element_set(self) -> ElementSet:
        return ElementSet.from_omm(self.omm)


class Pass(models.Model):
    """A predicted pass. New elements move it; it keeps its id. A station works it if it is booked."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="passes")
    station = models.ForeignKey(Station, models.CASCADE, related_name="passes")
    aos = models.DateTimeField("AOS")
    tca = models.DateTimeField("TCA")
    los = models.DateTimeField("LOS")
    max_elevation_deg = models.FloatField()
    aos_azimuth_deg = models.FloatField()
    los_azimuth_deg = models.FloatField()
    booked = models.BooleanField(default=True)

    class Meta:
        ordering = ["aos", "pk"]
        verbose_name_plural = "passes"
        indexes = [models.Index(fields=["los"]), models.Index(fields=["satellite", "aos"])]

    def __str__(self) -> str:
        return f"{self.satellite} over {self.station} at {self.aos:%Y-%m-%d %H:%M}"


class Forecast(models.Model):
    """What a satellite's stored passes were predicted from, so that a change of any of it is noticed."""

    satellite = models.OneToOneField(Satellite, models.CASCADE, related_name="forecast")
    basis = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"Forecast of {self.satellite}"
