"""Reads new definitions beside the contact service, which a large one would otherwise hold up for seconds."""

import logging
import threading

from django.db import Error, connection

from missions.definitions import load_newer

log = logging.getLogger(__name__)

_LOOK_S = 0.25


class DefinitionLoader:
    """Definitions up to the id `through` are ready."""

    def __init__(self, stopping: threading.Event) -> None:
        self.through = 0
        self.started = threading.Event()
        threading.Thread(target=self._work, args=[stopping], name="definitions", daemon=True).start()

    def _work(self, stopping: threading.Event) -> None:
        while not stopping.is_set():
            try:
                self.through = load_newer(self.through)
                self.started.set()
            except Error as error:
                log.info("definitions could not be read: %s", error)
                connection.close()
            stopping.wait(_LOOK_S)
