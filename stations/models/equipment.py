"""What a station can hear and reach, and when it cannot."""

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from missions.validators import validate_receiver, validate_transmitter
from stations.models.station import Station

_HERTZ = [MinValueValidator(100_000, "The unit is the hertz."), MaxValueValidator(10**12)]


class Equipment(models.Model):
    """An antenna and what is behind it. A station with none listed is taken to hear every band."""

    station = models.ForeignKey(Station, models.CASCADE, related_name="equipment")
    name = models.CharField(max_length=100)
    lowest_hz = models.BigIntegerField(validators=_HERTZ)
    highest_hz = models.BigIntegerField(validators=_HERTZ)
    receiver = models.JSONField(
        null=True, blank=True, validators=[validate_receiver], help_text="As in a link budget file."
    )
    transmitter = models.JSONField(
        null=True, blank=True, validators=[validate_transmitter], help_text="As in a link budget file."
    )

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "equipment"

    def __str__(self) -> str:
        return self.name

    def covers(self, frequency_hz: float) -> bool:
        return self.lowest_hz <= frequency_hz <= self.highest_hz

    def clean(self) -> None:
        if self.lowest_hz and self.highest_hz and self.lowest_hz > self.highest_hz:
            raise ValidationError({"highest_hz": "It is below the lowest frequency."})


class Maintenance(models.Model):
    station = models.ForeignKey(Station, models.CASCADE, related_name="maintenance")
    start = models.DateTimeField()
    end = models.DateTimeField()
    reason = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["start", "pk"]
        verbose_name = "maintenance window"

    def __str__(self) -> str:
        return f"{self.station} from {self.start:%Y-%m-%d %H:%M}"

    def clean(self) -> None:
        if self.start and self.end and self.end <= self.start:
            raise ValidationError({"end": "It must be after the start."})
