"""The Celery app, and the way a function becomes one of its periodic tasks."""

import threading
from collections.abc import Callable

from celery import Celery
from django.conf import settings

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
)


def every(seconds: float) -> Callable[[Callable[[], None]], Callable[[], None]]:
    """Make a function a periodic task, which is skipped while its last run is still going."""

    def register(job: Callable[[], None]) -> Callable[[], None]:
        name, running = f"groundseg.{job.__name__}", threading.Lock()

        @app.task(name=name)
        def task() -> None:
            if running.acquire(blocking=False):
                try:
                    job()
                finally:
                    running.release()

        app.conf.beat_schedule[name] = {"task": name, "schedule": seconds, "options": {"expires": seconds}}
        return job

    return register
