"""The Core's Celery jobs. A task may be lost or repeated, so each one looks in the database for what is due."""

from celery import Celery
from django.conf import settings
from django.utils import timezone

from missions.models import Satellite
from passes.prediction import predict

app = Celery("groundseg", broker=settings.REDIS_URL)
app.conf.update(
    broker_transport_options={"global_keyprefix": "core:"},
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_default_queue="jobs",
    task_ignore_result=True,
    accept_content=["json"],
    worker_enable_remote_control=False,
    worker_prefetch_multiplier=0,
    worker_hijack_root_logger=False,
    beat_schedule={"predict": {"task": "groundseg.predict", "schedule": 5.0, "options": {"expires": 5}}},
)


@app.task(name="groundseg.predict")
def predict_passes() -> None:
    for satellite in Satellite.objects.all():
        predict(satellite, timezone.now())
