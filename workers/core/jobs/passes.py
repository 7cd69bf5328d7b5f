from django.utils import timezone

from commands.needs import needed_passes
from missions.models import Satellite
from passes.elements.refresh import refresh_due
from passes.prediction import predict
from passes.scheduling.runs import reschedule
from workers.core.jobs.app import every


@every(5)
def predict_passes() -> None:
    for satellite in Satellite.objects.all():
        predict(satellite, timezone.now())


@every(3)
def book_passes() -> None:
    reschedule(timezone.now(), needed_passes)


@every(15)
def refresh_elements() -> None:
    refresh_due(timezone.now())
