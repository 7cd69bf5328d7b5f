from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

from django.db import models

from missions.models import Satellite
from satcom.orbit.scheduling.outcome import Reason
from stations.models import Station

_ROUNDING = timedelta(milliseconds=10)


def contacts_of(aos: datetime, los: datetime, parts: list[list[Any]]) -> list[tuple[datetime, datetime]]:
    spans = [
        (aos + timedelta(seconds=start_s), los if end_s is None else aos + timedelta(seconds=end_s))
        for start_s, end_s in parts
    ]
    # A pass can shrink until nothing is left of the part that was booked.
    return [(start, min(end, los)) for start, end in spans if start < los] or [(aos, los)]


class Hand(models.TextChoices):
    """An operator's word on a pass, which the scheduler keeps."""

    BOOKED = "booked"
    SKIPPED = "skipped"


class Pass(models.Model):
    """A predicted pass. New elements move it; it keeps its id. A station works it if it is booked.

    A contact that is only part of the pass is counted from AOS, so that it moves with the pass.
    """

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="passes")
    station = models.ForeignKey(Station, models.CASCADE, related_name="passes")
    aos = models.DateTimeField("AOS")
    tca = models.DateTimeField("TCA")
    los = models.DateTimeField("LOS")
    max_elevation_deg = models.FloatField()
    aos_azimuth_deg = models.FloatField()
    los_azimuth_deg = models.FloatField()
    details = models.JSONField(default=dict, help_text="Empty for a pass that came from a listing.")

    booked = models.BooleanField(default=True)
    parts = models.JSONField(
        default=list, help_text="Pairs of seconds after AOS; null is LOS. Empty: all of it."
    )
    by_hand = models.CharField(max_length=16, choices=Hand, blank=True)
    reason = models.CharField(
        max_length=32, blank=True, help_text="Why it is left out, or what a booking by hand clashes with."
    )
    blocked_by = models.JSONField(default=list)
    bytes_per_s = models.FloatField(
        null=True, help_text="Expected. Empty until the scheduler has seen the pass."
    )

    class Meta:
        ordering = ["aos", "pk"]
        verbose_name_plural = "passes"
        indexes = [models.Index(fields=["los"]), models.Index(fields=["satellite", "aos"])]

    def __str__(self) -> str:
        return f"{self.satellite} over {self.station} at {self.aos:%Y-%m-%d %H:%M}"

    @property
    def contacts(self) -> list[tuple[datetime, datetime]]:
        """When the station works it, if it is booked."""
        return contacts_of(self.aos, self.los, self.parts)

    def set_contacts(self, spans: Iterable[tuple[datetime, datetime]]) -> None:
        parts = [
            [
                (start - self.aos).total_seconds() if start - self.aos > _ROUNDING else 0.0,
                (end - self.aos).total_seconds() if self.los - end > _ROUNDING else None,
            ]
            for start, end in spans
        ]
        self.parts = [] if parts == [[0, None]] else parts

    @property
    def explanation(self) -> str:
        if self.by_hand == Hand.SKIPPED:
            return "an operator left it out"
        return Reason(self.reason).explanation if self.reason else ""
