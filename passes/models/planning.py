"""What the scheduler is told of each satellite, and what it last answered."""

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from missions.models import Satellite
from missions.validators import validate_modem, validate_receiver, validate_transmitter


class Strategy(models.TextChoices):
    LONGEST = "longest", "Longest contact"
    QUALITY = "quality", "Best quality"
    REGULAR = "regular", "Contacts at a regular interval"
    SUNLIT = "sunlit", "Sunlit only"
    VOLUME = "volume", "A volume of data"


class Policy(models.Model):
    satellite = models.OneToOneField(Satellite, models.CASCADE, related_name="policy")
    strategy = models.CharField(max_length=16, choices=Strategy, default=Strategy.LONGEST)
    priority = models.FloatField(
        default=1,
        validators=[MinValueValidator(0.001), MaxValueValidator(1000)],
        help_text="Multiplies what its contacts are worth beside other satellites'.",
    )
    interval_s = models.FloatField(
        "interval in seconds",
        null=True,
        blank=True,
        validators=[MinValueValidator(60), MaxValueValidator(30 * 86_400)],
        help_text="For contacts at a regular interval.",
    )
    volume_bytes = models.PositiveBigIntegerField(
        null=True, blank=True, validators=[MaxValueValidator(10**15)], help_text="For a volume of data."
    )
    since = models.DateTimeField(default=timezone.now, help_text="Intervals and volume count from here.")
    listen_when_idle = models.BooleanField(
        default=True,
        help_text="For longest contact and best quality: stations with nothing else to do work it too.",
    )

    class Meta:
        verbose_name_plural = "policies"

    def __str__(self) -> str:
        return f"{self.satellite}: {self.strategy}"

    @property
    def listens(self) -> bool:
        return self.listen_when_idle and self.strategy in (Strategy.LONGEST, Strategy.QUALITY)

    def clean(self) -> None:
        for strategy, field in ((Strategy.REGULAR, "interval_s"), (Strategy.VOLUME, "volume_bytes")):
            if self.strategy == strategy and getattr(self, field) is None:
                raise ValidationError({field: f"The strategy '{strategy}' needs it."})


class Radio(models.Model):
    """The satellite's end of the links of one transmitter of its definition, as in a link budget file."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="radios")
    name = models.CharField(max_length=100, help_text="The transmitter's name in the definition.")
    transmitter = models.JSONField(null=True, blank=True, validators=[validate_transmitter])
    receiver = models.JSONField(null=True, blank=True, validators=[validate_receiver])
    modem = models.JSONField(
        null=True, blank=True, validators=[validate_modem], help_text="By default, from the definition."
    )

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["satellite", "name"], name="one_radio_per_name")]

    def __str__(self) -> str:
        return f"{self.satellite}: {self.name}"


class Schedule(models.Model):
    """One row: the scheduler's last run."""

    basis = models.CharField(max_length=64)
    made_at = models.DateTimeField()
    gap = models.FloatField(default=0, help_text="How far it may be from the optimum, as a fraction.")
    shortfall_bytes = models.JSONField(default=dict)
    failure = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Schedule of {self.made_at:%Y-%m-%d %H:%M}"
