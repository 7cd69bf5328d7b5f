"""The Celery app, and the way a function becomes one of its periodic tasks."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress

from celery import Celery
from django.conf import settings
from django.db import Error, connection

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


@contextmanager
def _alone(name: str) -> Iterator[bool]:
    """Whether no worker on another machine is at this job. SQLite serves only one machine."""
    if connection.vendor != "postgresql":
        yield True
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(hashtext(%s))", [name])
        (ours,) = cursor.fetchone()
    try:
        yield ours
    finally:
        # A connection that has failed is not used again, so its end frees the lock, as a crash would.
        with suppress(Error), connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_unlock_all()")
        connection.close()


def every(seconds: float, *, shared: bool = False) -> Callable[[Callable[[], None]], Callable[[], None]]:
    """Make a function a periodic task, which is skipped while its last run is still going.

    A `shared` one claims its own work, so several workers may be at it together.
    """

    def register(job: Callable[[], None]) -> Callable[[], None]:
        name, running = f"groundseg.{job.__name__}", threading.Lock()

        @app.task(name=name)
        def task() -> None:
            if running.acquire(blocking=False):
                try:
                    with nullcontext(True) if shared else _alone(name) as ours:
                        if ours:
                            job()
                finally:
                    running.release()

        app.conf.beat_schedule[name] = {"task": name, "schedule": seconds, "options": {"expires": seconds}}
        return job

    return register
