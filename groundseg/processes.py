"""The Core's three processes. The launcher starts each as `python -m groundseg.processes NAME`."""

import gc
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable
from importlib import import_module

import django
from django.conf import settings

from groundseg.interpreter import tune_interpreter


def set_up_django(process: str = "") -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "groundseg.settings"
    database = settings.DATABASES["default"]
    if process in ("web", "jobs") and database["ENGINE"] == "django.db.backends.postgresql":
        database["ENGINE"] = "groundseg.postgresql"
    django.setup()


def web(listener: socket.socket) -> None:
    import uvicorn

    config = uvicorn.Config(
        "groundseg.asgi:application",
        lifespan="off",
        log_config=None,
        access_log=False,
        ws_max_size=4096,
        timeout_graceful_shutdown=2,
    )
    # With everything loaded and set aside, a full collection no longer costs a request a tenth of a second.
    config.load()
    import_module(settings.ROOT_URLCONF)
    gc.freeze()
    uvicorn.Server(config).run([listener])


def contact(pulse: Callable[[], None] = lambda: None) -> None:
    from workers.core.contact.runner import Runner

    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    # A batch of samples is many tuples and no circles, which the collector would search again and again.
    gc.freeze()
    gc.set_threshold(100_000)
    Runner().run(stopping, pulse)


def jobs(pulse: Callable[[], None] = lambda: None) -> None:
    from celery.beat import Scheduler, Service
    from celery.signals import task_success

    from workers.core.jobs import app
    from workers.task_queue import run_worker

    task_success.connect(lambda **_: pulse(), weak=False)
    beat = Service(app=app, scheduler_cls=Scheduler)
    threading.Thread(target=beat.start, name="beat", daemon=True).start()
    # A thread for each job, so that a long one holds up no other.
    run_worker(app, "jobs", pool="threads", concurrency=len(app.conf.beat_schedule) + 1)


if __name__ == "__main__":
    name, *arguments = sys.argv[1:]
    tune_interpreter()
    set_up_django(name)
    # The launcher's socket keeps the port, and queues requests across a restart.
    {"web": lambda: web(socket.socket(fileno=int(arguments[0]))), "contact": contact, "jobs": jobs}[name]()
