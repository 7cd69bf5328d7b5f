"""What is derived from frames. Reprocessing builds it anew as another generation, and then swaps that in."""

from typing import Any

from django.db import models

from missions.models import Satellite
from telemetry.models.frames import Frame

CURRENT = 0


class _Current(models.Manager[Any]):
    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().filter(generation=CURRENT)


class SampleStatus(models.IntegerChoices):
    OK = 0, "ok"
    WARNING = 1, "warning"
    CRITICAL = 2, "critical"
    INVALID = 3, "invalid"


class Series(models.Model):
    """The samples of one variable. It is made when the first arrives, so a new variable needs no migration."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="series", db_index=False)
    variable = models.CharField(max_length=255)
    generation = models.BigIntegerField(default=CURRENT)
    count = models.PositiveBigIntegerField(default=0)
    last_us = models.BigIntegerField(null=True, help_text="No sample has a later time.")

    latest_time_us = models.BigIntegerField(null=True)
    latest_utc_us = models.BigIntegerField(null=True, help_text="The same, less the onboard clock's error.")
    latest_value = models.TextField(
        default="null", help_text="JSON, as text so that 64-bit integers stay exact."
    )
    latest_number = models.FloatField(null=True)
    latest_status = models.SmallIntegerField(choices=SampleStatus, default=SampleStatus.OK)

    grain = models.SmallIntegerField(help_text="Its finest rollups are 2 to this power microseconds wide.")
    wanted_grain = models.SmallIntegerField()
    crowd = models.PositiveIntegerField(default=0, help_text="Samples in the last of those rollups.")

    objects = _Current()
    generations = models.Manager["Series"]()

    class Meta:
        verbose_name_plural = "series"
        constraints = [
            models.UniqueConstraint(
                fields=["satellite", "generation", "variable"], name="one_series_per_variable"
            )
        ]

    def __str__(self) -> str:
        return self.variable


class Sample(models.Model):
    """`time_us` is onboard time in Unix microseconds, or reception time if the packet has none.

    `correction_us` is what was added to a clock that had reset, and is empty for reception time.
    `number` is what a chart plots. Where it and `raw` cannot hold the value, `detail` has `[raw, value]` as JSON.
    The foreign keys are not enforced, since checking them would take two thirds of the rate of ingest.
    """

    pk = models.CompositePrimaryKey("series", "time_us")
    series = models.ForeignKey(
        Series, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    time_us = models.BigIntegerField()
    frame = models.ForeignKey(Frame, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+")
    correction_us = models.BigIntegerField(null=True)
    number = models.FloatField(null=True)
    raw = models.BigIntegerField(null=True)
    status = models.SmallIntegerField(choices=SampleStatus)
    detail = models.TextField(null=True)

    def __str__(self) -> str:
        return f"{self.number} at {self.time_us}"


class Rollup(models.Model):
    """The numbers of a series whose times, shifted right by `grain` bits, equal `bucket`."""

    pk = models.CompositePrimaryKey("series", "grain", "bucket")
    series = models.ForeignKey(
        Series, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    grain = models.SmallIntegerField()
    bucket = models.BigIntegerField()
    first_us = models.BigIntegerField()
    last_us = models.BigIntegerField()
    count = models.BigIntegerField()
    total = models.FloatField()
    low = models.FloatField()
    high = models.FloatField()

    def __str__(self) -> str:
        return f"{self.count} samples from {self.first_us}"


class ClockSpan(models.Model):
    """From `start_s` on, UTC was `offset_s` ahead of the onboard clock. After a `reset`, samples are moved by it."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="+", db_index=False)
    generation = models.BigIntegerField(default=CURRENT)
    start_s = models.FloatField()
    offset_s = models.FloatField()
    reset = models.BooleanField()

    class Meta:
        indexes = [models.Index(fields=["satellite", "generation", "start_s"])]

    def __str__(self) -> str:
        return f"{self.offset_s:+.0f} s from {self.start_s:.0f}"
