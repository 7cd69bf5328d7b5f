"""Celery as groundseg uses it: a station's task queue, which both ends must set up alike, and workers."""

import logging
import warnings
from typing import Any

from celery import Celery
from celery.exceptions import SecurityWarning
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown

from satcom.protocols.station_messages import TASK_QUEUE, key_prefix

log = logging.getLogger(__name__)


def station_app(station: str, broker_url: str, **transport: Any) -> Celery:
    app = Celery(f"station-{station}", broker=broker_url, set_as_current=False, fixups=[])
    app.conf.update(
        # Without acknowledgements a task may be lost but is not replayed, and the Core sends it again anyway.
        broker_transport_options={
            "global_keyprefix": key_prefix(station),
            "ack_emulation": False,
            "priority_steps": [0],
            "socket_timeout": 5,
            "socket_connect_timeout": 5,
            **transport,
        },
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        task_default_queue=TASK_QUEUE,
        task_serializer="json",
        accept_content=["json"],
        task_ignore_result=True,
        task_publish_retry=False,
        worker_enable_remote_control=False,
        worker_prefetch_multiplier=0,
        worker_hijack_root_logger=False,
    )
    return app


class _PromptConsumer(Consumer):
    """Celery backs off to half a minute between tries, which is a twentieth of a pass."""

    def ensure_connected(self, conn: Any) -> Any:
        causes: set[str] = set()

        def complain(error: Exception, interval: float) -> None:
            if str(error) not in causes:
                causes.add(str(error))
                log.warning("no task can come from the broker: %s", error)

        return conn.ensure_connection(complain, interval_start=1, interval_step=0, callback=maybe_shutdown)


def run_worker(app: Celery, name: str, **pool: Any) -> None:
    """Run until SIGINT or SIGTERM."""
    # Losing the broker is said once, above; Celery would print a traceback each time.
    logging.getLogger("celery.worker.consumer").setLevel(logging.ERROR)
    # Celery's objection to root is about pickle, and these workers read only JSON.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    app.Worker(
        hostname=name,
        consumer_cls=_PromptConsumer,
        quiet=True,
        redirect_stdouts=False,
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
        **pool,
    ).start()
