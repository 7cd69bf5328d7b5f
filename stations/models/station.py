import ipaddress
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from missions.models import Satellite
from missions.validators import as_validation_error
from satcom.orbit import Site
from satcom.protocols.ax25 import Address


def _within(limit: float) -> list[MinValueValidator | MaxValueValidator]:
    return [MinValueValidator(-limit), MaxValueValidator(limit)]


def validate_callsign(text: str) -> None:
    with as_validation_error():
        Address.parse(text)


def validate_network(text: str) -> None:
    try:
        ipaddress.ip_network(text, strict=False)
    except ValueError:
        raise ValidationError("Write an address and mask, such as 192.0.2.0/24.") from None


class Profile(models.TextChoices):
    """In rising order of trust."""

    TELEMETRY = "telemetry"
    TRUSTED = "trusted"
    MAIN = "main"


class Station(models.Model):
    slug = models.SlugField(unique=True)
    name = models.CharField(max_length=200)
    callsign = models.CharField(
        max_length=9, blank=True, validators=[validate_callsign], help_text="Without one it only receives."
    )
    latitude_deg = models.FloatField(validators=_within(90))
    longitude_deg = models.FloatField(validators=_within(180))
    altitude_m = models.FloatField(default=0, validators=[MinValueValidator(-500), MaxValueValidator(10_000)])
    min_elevation_deg = models.FloatField(
        default=0, validators=[MinValueValidator(-10), MaxValueValidator(90)]
    )
    horizon = models.JSONField(
        default=list, blank=True, help_text="Pairs of azimuth and elevation, in degrees."
    )
    turnaround_s = models.FloatField(
        default=60,
        validators=[MinValueValidator(0), MaxValueValidator(3600)],
        help_text="What the rotator needs between two contacts.",
    )
    profile = models.CharField(max_length=16, choices=Profile, default=Profile.TELEMETRY)
    network = models.CharField(
        max_length=64,
        blank=True,
        validators=[validate_network],
        help_text="From outside this address and mask, the station has the telemetry profile only.",
    )
    camera_url = models.URLField(
        "camera", max_length=500, blank=True, help_text="A page that shows the antenna."
    )
    enabled = models.BooleanField(default=True)
    password_digest = models.CharField(max_length=64, blank=True, editable=False)
    restarts = models.PositiveIntegerField(default=0, editable=False)
    last_seen_at = models.DateTimeField(null=True, editable=False)
    online_until = models.DateTimeField(null=True, editable=False)
    status = models.JSONField(default=dict, editable=False)

    class Meta:
        ordering = ["slug"]

    def __str__(self) -> str:
        return self.name

    @property
    def online(self) -> bool:
        return self.online_until is not None and timezone.now() < self.online_until

    @property
    def site(self) -> Site:
        horizon = tuple((float(azimuth), float(elevation)) for azimuth, elevation in self.horizon or ())
        return Site(self.latitude_deg, self.longitude_deg, self.altitude_m, self.min_elevation_deg, horizon)

    def clean(self) -> None:
        try:
            Site(0, 0, horizon=tuple(self.horizon or ()))
        except (TypeError, ValueError):
            raise ValidationError(
                {"horizon": "Write pairs of degrees, such as [[0, 5], [180, 12]]."}
            ) from None


class Trouble(models.Model):
    """Something that is wrong with a station now."""

    station = models.ForeignKey(Station, models.CASCADE, related_name="troubles")
    key = models.CharField(max_length=100)
    text = models.TextField()
    since = models.DateTimeField()
    told = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["station", "key"], name="one_trouble_per_key")]

    def __str__(self) -> str:
        return self.text


class LinkState(models.TextChoices):
    FAR = "far"
    VISIBLE = "visible"
    CONNECTED = "connected"


class Link(models.Model):
    """A satellite's link as the contact service last committed it."""

    # Older than this, the service has stopped, and nothing is connected whatever the row says.
    FRESH = timedelta(seconds=15)

    satellite = models.OneToOneField(Satellite, models.CASCADE, related_name="link")
    state = models.CharField(max_length=16, choices=LinkState, default=LinkState.FAR)
    station = models.ForeignKey(Station, models.SET_NULL, null=True, related_name="+")
    grant = models.PositiveBigIntegerField(default=0)
    safe_mode = models.BooleanField(default=False)
    contact = models.PositiveIntegerField(default=0, help_text="Counts the spells in reach of any station.")
    contact_ends_at = models.DateTimeField(null=True)
    updated_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.satellite}: {self.state}"

    @property
    def shown(self) -> dict[str, str | None]:
        fresh = timezone.now() - self.updated_at < self.FRESH
        return {
            "state": self.state if fresh else LinkState.FAR,
            "station": self.station.slug if fresh and self.station else None,
            "mode": "safe" if self.safe_mode else "normal",
        }


class SpoolPosition(models.Model):
    """How far a station's spool is committed. It moves in the transaction that stores the reports."""

    station = models.ForeignKey(Station, models.CASCADE, related_name="+")
    spool = models.CharField(max_length=64)
    committed = models.PositiveBigIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["station", "spool"], name="one_position_per_spool")]

    def __str__(self) -> str:
        return f"{self.station}: {self.committed}"


class RejectedReport(models.Model):
    """A report that could not be used, set aside so that it holds up no other."""

    station = models.ForeignKey(Station, models.CASCADE, related_name="rejected_reports")
    time = models.DateTimeField()
    cause = models.TextField()
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.cause


class ServiceLease(models.Model):
    """Which contact service is in charge. Others stand by until the lease runs out."""

    name = models.CharField(max_length=32, primary_key=True)
    holder = models.CharField(max_length=64)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.name}: {self.holder}"
