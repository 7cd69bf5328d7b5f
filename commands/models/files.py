"""Files attached to commands. They live in the database, so no name ever chooses a path."""

from django.db import models

from commands.models.queue import Command


class Direction(models.TextChoices):
    UP = "up"
    DOWN = "down"


class Transfer(models.Model):
    command = models.OneToOneField(Command, models.PROTECT, related_name="transfer")
    direction = models.CharField(max_length=4, choices=Direction)
    name = models.CharField(max_length=255, blank=True)
    size = models.PositiveIntegerField(null=True)
    digest = models.CharField("SHA-256", max_length=64, blank=True)
    chunk_bytes = models.PositiveSmallIntegerField(default=0)
    moved_bytes = models.PositiveIntegerField(default=0)
    complete = models.BooleanField(default=False)
    media_type = models.CharField(
        max_length=32, blank=True, help_text="Set for a picture that a browser can show."
    )
    restarts = models.PositiveSmallIntegerField(default=0)
    telemetry = models.JSONField(null=True, help_text="For a log: its records, variables, start and end.")

    def __str__(self) -> str:
        return self.name


class Content(models.Model):
    """Apart from its transfer, so that listing transfers reads no file."""

    transfer = models.OneToOneField(Transfer, models.CASCADE, related_name="content")
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"{len(self.data)} bytes"


class Chunk(models.Model):
    """A piece of a download that is not yet whole."""

    transfer = models.ForeignKey(Transfer, models.CASCADE, related_name="chunks", db_index=False)
    index = models.PositiveIntegerField()
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["transfer", "index"], name="one_chunk")]

    def __str__(self) -> str:
        return f"Chunk {self.index}"
