from django.db import models

from missions.models import Satellite


class Dashboard(models.Model):
    """Charts that are looked at together."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="dashboards", db_index=False)
    name = models.CharField(max_length=100)
    charts = models.JSONField(default=list, help_text="For each chart, the full names of its variables.")

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["satellite", "name"], name="one_dashboard_per_name")]

    def __str__(self) -> str:
        return self.name
