"""What queues commands with nobody there: procedures and rules."""

from django.conf import settings
from django.db import models

from missions.models import Satellite


class Procedure(models.Model):
    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="procedures")
    name = models.SlugField(max_length=100)
    text = models.TextField(help_text="Its parameters and steps, in YAML or JSON.")
    at_every_contact = models.BooleanField(default=False)
    last_contact = models.PositiveIntegerField(default=0)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["satellite", "name"], name="one_procedure_per_name")]

    def __str__(self) -> str:
        return self.name


class RunState(models.TextChoices):
    RUNNING = "running"
    COMPLETED = "completed"
    FAILED = "failed"
    CANCELLED = "cancelled"


class Run(models.Model):
    """A procedure under way. It keeps its own copy of the text, so editing the procedure does not touch it."""

    satellite = models.ForeignKey(Satellite, models.PROTECT, related_name="runs", db_index=False)
    name = models.CharField(max_length=100)
    text = models.TextField()
    arguments = models.JSONField(default=dict)
    state = models.CharField(max_length=16, choices=RunState, default=RunState.RUNNING)
    step = models.PositiveIntegerField(default=1)
    step_began_at = models.DateTimeField()
    command = models.ForeignKey("commands.Command", models.PROTECT, null=True, related_name="+")
    note = models.TextField(blank=True)
    rule = models.ForeignKey("commands.Rule", models.SET_NULL, null=True, related_name="runs")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["satellite", "state"])]

    def __str__(self) -> str:
        return f"Run {self.pk} of {self.name}"


class Trigger(models.TextChoices):
    TELEMETRY = "telemetry"
    ERROR = "error"
    ALARM = "alarm"


class Action(models.TextChoices):
    COMMAND = "command", "Queue a command or a diagnostic"
    PROCEDURE = "procedure", "Run a procedure"
    NOTIFY = "notify", "Notify"


class Rule(models.Model):
    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="rules")
    name = models.CharField(max_length=100)
    enabled = models.BooleanField(default=True)
    trigger = models.CharField(max_length=16, choices=Trigger)
    condition = models.TextField(blank=True)
    action = models.CharField(max_length=16, choices=Action)
    target = models.CharField(max_length=255, blank=True, help_text="The command, diagnostic or procedure.")
    arguments = models.JSONField(default=dict, blank=True)
    cooldown_s = models.PositiveIntegerField(default=600)
    max_age_s = models.PositiveIntegerField(
        null=True,
        blank=True,
        help_text="Older data is ignored. By default a day for errors, else ten minutes.",
    )
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    fired_at = models.DateTimeField(null=True)
    fired_for_s = models.FloatField(null=True, help_text="The onboard time of what it last fired on.")

    def __str__(self) -> str:
        return self.name
