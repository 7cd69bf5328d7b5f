from django.db import models

from missions.models import Satellite, Severity


class AlarmKind(models.TextChoices):
    LIMIT = "limit"
    STALE = "stale"


class Alarm(models.Model):
    """An excursion beyond a limit, or a silence. It is open until it has both ended and been acknowledged."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="alarms", db_index=False)
    variable = models.CharField(max_length=255)
    kind = models.CharField(max_length=16, choices=AlarmKind)
    severity = models.CharField(max_length=16, choices=Severity, help_text="The worst that it reached.")
    value = models.TextField(default="null", help_text="The first value of that severity, as JSON.")
    start = models.DateTimeField()
    end = models.DateTimeField(help_text="The last sample that was beyond the limit.")
    active = models.BooleanField(help_text="It holds now, as far as is known.")
    past = models.BooleanField(default=False, help_text="It was found in a backlog or an import.")
    excursions = models.PositiveIntegerField(default=1)
    created_at = models.DateTimeField()
    acknowledged_at = models.DateTimeField(null=True)
    acknowledged_by = models.CharField(max_length=150, blank=True)
    comment = models.TextField(blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["satellite", "variable", "end"]),
            models.Index(
                fields=["satellite"],
                condition=models.Q(active=True) | models.Q(acknowledged_at=None),
                name="open_alarms",
            ),
        ]

    def __str__(self) -> str:
        return f"Alarm {self.pk} on {self.variable}"


class Vigil(models.Model):
    """Where a variable stands against its limits, and whether its alarms are shelved."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="vigils", db_index=False)
    variable = models.CharField(max_length=255)
    level = models.CharField(max_length=16, default="ok")
    warning_run = models.PositiveIntegerField(default=0)
    critical_run = models.PositiveIntegerField(default=0)
    shelved_until = models.DateTimeField(null=True)
    shelved_by = models.CharField(max_length=150, blank=True)
    comment = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["satellite", "variable"], name="one_vigil_per_variable")
        ]

    def __str__(self) -> str:
        return f"{self.variable}: {self.level}"
