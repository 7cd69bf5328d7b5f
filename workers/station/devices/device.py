"""What all devices share: a thread that is tried again until the station stops."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass

from satcom.errors import InputError
from workers.station.controller import Hearing

log = logging.getLogger(__name__)

_RETRY_S = 1.0


@dataclass(frozen=True)
class Condition:
    """A device works, or, with a `fault`, does not."""

    device: str
    fault: str | None


Post = Callable[[Hearing | Condition], None]


class Device:
    def __init__(self, name: str, post: Post) -> None:
        self.name, self.post = name, post
        self.stopping = threading.Event()
        self._fault: str | None = ""
        self._thread = threading.Thread(target=self._keep_working, name=name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self.stopping.set()
        self._thread.join(timeout=2)

    @property
    def can_transmit(self) -> bool:
        return False

    def transmit(self, frames: list[bytes]) -> None:
        raise InputError(f"{self.name} only receives")

    def reopen(self) -> None:
        """Drop the connection to the hardware, if there is one, and make it again."""

    def work(self) -> None:
        """Return when there is no more to do; raise to be tried again."""
        raise NotImplementedError

    def report(self, fault: str | None) -> None:
        if fault != self._fault:
            self._fault = fault
            log.log(logging.WARNING if fault else logging.INFO, "%s: %s", self.name, fault or "working")
            self.post(Condition(self.name, fault))

    def _keep_working(self) -> None:
        while not self.stopping.is_set():
            try:
                self.work()
                return
            except (OSError, InputError) as error:
                self.report(str(error))
            except Exception as error:
                log.exception("%s failed", self.name)
                self.report(repr(error))
            self.stopping.wait(_RETRY_S)
