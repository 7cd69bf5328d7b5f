"""What all devices share: a thread that is tried again until the station stops."""

import logging
import shutil
import threading
from collections.abc import Callable
from dataclasses import dataclass

from satcom.errors import InputError
from satcom.protocols.station_messages import SatellitePlan
from workers.station.config import Config
from workers.station.controller import Hearing
from workers.station.specs import ModemSpec
from workers.station.tracking import Tracking

log = logging.getLogger(__name__)

_RETRY_S = 1.0
_STOP_S = 8.0


@dataclass(frozen=True)
class Condition:
    """A device works, or, with a `fault`, does not."""

    device: str
    fault: str | None


@dataclass(frozen=True)
class Context:
    """`tracking` gives what the newest plan says, or None before there is one."""

    config: Config
    post: Callable[[Hearing | Condition], None]
    tracking: Callable[[], Tracking | None]


class Device:
    """`readings` are numbers for the heartbeat. It is replaced, never changed, since another thread reads it."""

    def __init__(self, name: str, context: Context) -> None:
        self.name, self.context = name, context
        self.readings: dict[str, float] = {}
        self.stopping, self._reopening = threading.Event(), threading.Event()
        self._fault: str | None = ""
        self._thread = threading.Thread(target=self._keep_working, name=name, daemon=True)

    @property
    def going(self) -> bool:
        """`work` returns soon after this turns false."""
        return not (self.stopping.is_set() or self._reopening.is_set())

    def start(self) -> None:
        self._thread.start()

    def join(self) -> None:
        self._thread.join(_STOP_S)

    def reopen(self) -> None:
        """Drop the connection to the hardware, and make it again."""
        self._reopening.set()

    def work(self) -> None:
        """Work while `going`. It is called again after it returns or raises."""
        raise NotImplementedError

    def check(self) -> str:
        """Try the hardware without moving or keying anything, and say what was found. Raises if it fails."""
        raise NotImplementedError

    def require_program(self, program: str) -> None:
        if not shutil.which(self.context.config.path(program) if "/" in program else program):
            raise InputError(f"{program} is not a program that can be run")

    def report(self, fault: str | None) -> None:
        if fault != self._fault:
            self._fault = fault
            log.log(logging.WARNING if fault else logging.INFO, "%s: %s", self.name, fault or "working")
            self.context.post(Condition(self.name, fault))

    def _keep_working(self) -> None:
        while not self.stopping.is_set():
            self._reopening.clear()
            try:
                self.work()
                continue
            except (OSError, InputError) as error:
                self.report(str(error))
            except Exception as error:
                log.exception("%s failed", self.name)
                self.report(repr(error))
            self.readings = {}
            self.stopping.wait(_RETRY_S)


class Modem(Device):
    def __init__(self, name: str, spec: ModemSpec, context: Context) -> None:
        super().__init__(name, context)
        self.spec = spec

    @property
    def can_transmit(self) -> bool:
        return False

    def reaches(self, satellite: SatellitePlan) -> bool:
        in_band = not self.spec.band_hz or any(
            self.spec.covers(one.uplink_hz) or self.spec.covers(one.downlink_hz)
            for one in satellite.transmitters
            if one.uplink_hz
        )
        return in_band and self.spec.satellite in (None, satellite.slug)

    def transmit(self, frames: list[bytes], satellite: SatellitePlan) -> None:
        raise InputError(f"{self.name} only receives")
