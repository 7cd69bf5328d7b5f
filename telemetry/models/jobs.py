from django.db import models

from missions.models import Satellite


class JobKind(models.TextChoices):
    REPROCESSING = "reprocessing"
    IMPORT = "import"
    DECODING = "decoding"


class JobState(models.TextChoices):
    WAITING = "waiting"
    RUNNING = "running"
    COMPLETED = "completed"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNDER_WAY = (JobState.WAITING, JobState.RUNNING)


class Job(models.Model):
    """Long work on a satellite's archive. One whose worker falls silent is taken up by another."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="jobs")
    kind = models.CharField(max_length=16, choices=JobKind)
    state = models.CharField(max_length=16, choices=JobState, default=JobState.WAITING, db_index=True)
    options = models.JSONField(default=dict)
    progress = models.FloatField(default=0, help_text="From 0 to 1.")
    cursor = models.BigIntegerField(default=0)
    result = models.JSONField(default=dict)
    error = models.TextField(blank=True)
    attempt = models.PositiveIntegerField(default=0)
    claimed_until = models.DateTimeField(null=True)
    author = models.CharField(max_length=150, blank=True)
    created_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.kind.capitalize()} {self.pk}"
