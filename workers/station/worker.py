"""The station's process: a Celery worker for the Core's orders, beside the loop that works the radio."""

import logging
import os
import threading

from satcom.errors import InputError
from satcom.protocols.station_messages import ORDERS_TASK
from workers.station.config import Config
from workers.station.keepalive import KEEPALIVE
from workers.station.radio_loop import RadioLoop
from workers.station.spool import Spool
from workers.task_queue import run_worker, station_app

log = logging.getLogger(__name__)


def run_station(config: Config) -> None:
    """Run until SIGINT or SIGTERM."""
    try:
        config.data_dir.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot be the data directory: {error.strerror}", source=str(config.data_dir)
        ) from error
    spool = Spool(config.data_dir / "spool.sqlite3")
    loop = RadioLoop(config, spool)
    app = station_app(
        config.slug, config.spec.broker, socket_keepalive=True, socket_keepalive_options=KEEPALIVE
    )
    app.conf.broker_use_ssl = config.tls or None

    @app.task(name=ORDERS_TASK, shared=False)
    def orders(text: object) -> None:
        loop.inbox.put(str(text))

    radio = threading.Thread(target=_work_radio, args=[loop], name="radio")
    radio.start()
    try:
        run_worker(app, config.slug, pool="solo")
    finally:
        loop.stop()
        radio.join()
        spool.close()


def _work_radio(loop: RadioLoop) -> None:
    try:
        loop.run()
    except BaseException:
        # A station that takes orders but hears nothing is worse than one that its supervisor restarts.
        log.exception("the radio loop failed")
        os._exit(1)
