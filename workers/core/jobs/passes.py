from django.utils import timezone

from missions.models import Satellite
from passes.prediction import predict
from workers.core.jobs.app import every


@every(5)
def predict_passes() -> None:
    for satellite in Satellite.objects.all():
        predict(satellite, timezone.now())
