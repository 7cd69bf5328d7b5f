"""Element sets, where they come from, and what was last predicted from them."""

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, URLValidator
from django.db import models
from django.utils import timezone

from missions.models import Satellite
from satcom.orbit import ElementSet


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


class ElementsState(models.TextChoices):
    CURRENT = "current"
    STALE = "stale"
    DECAYED = "decayed"


class Forecast(models.Model):
    """What a satellite's stored passes were predicted from, so that a change of any of it is noticed."""

    satellite = models.OneToOneField(Satellite, models.CASCADE, related_name="forecast")
    basis = models.CharField(max_length=64)
    state = models.CharField(max_length=16, choices=ElementsState, default=ElementsState.CURRENT)

    def __str__(self) -> str:
        return f"Forecast of {self.satellite}"


class Service(models.TextChoices):
    CELESTRAK = "celestrak", "CelesTrak"
    SPACETRACK = "spacetrack", "Space-Track"
    SATNOGS = "satnogs", "SatNOGS DB"
    URL = "url", "A URL"


class ElementSource(models.Model):
    """Where a satellite's elements are refreshed from."""

    satellite = models.OneToOneField(Satellite, models.CASCADE, related_name="element_source")
    service = models.CharField(max_length=16, choices=Service)
    url = models.CharField("URL", max_length=500, blank=True, validators=[URLValidator(["http", "https"])])
    interval_h = models.FloatField(
        "interval in hours", default=8, validators=[MinValueValidator(2), MaxValueValidator(720)]
    )
    checked_at = models.DateTimeField(null=True, editable=False)
    failure = models.TextField(blank=True, editable=False)

    def __str__(self) -> str:
        return f"{self.satellite} from {self.get_service_display()}"

    def clean(self) -> None:
        if (self.service == Service.URL) != bool(self.url):
            raise ValidationError({"url": "Give a URL for the service 'url', and for no other."})


class Feed(models.Model):
    """When an address, or a whole service, may next be asked. It outlives the sources that use it."""

    key = models.CharField(max_length=600, unique=True)
    closed_until = models.DateTimeField()
    failures = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return self.key
