"""Joins the controller to the clocks, the devices and the stream."""

import queue
import secrets
import shutil
import time
from contextlib import suppress

from workers.station.config import Config
from workers.station.controller import Controller, Hearing
from workers.station.devices.device import Condition, Context, Modem
from workers.station.equipment import build_devices
from workers.station.moment import Moment
from workers.station.spool import Spool
from workers.station.stream import StreamWriter

_PER_STEP = 1000
_READ_S = 0.25


def _now() -> Moment:
    return Moment(time.time(), time.monotonic())


class RadioLoop:
    """Only the thread in `run` touches the controller. Orders, as text, and all else come through `inbox`."""

    def __init__(self, config: Config, spool: Spool) -> None:
        self.inbox: queue.SimpleQueue[str | Hearing | Condition | None] = queue.SimpleQueue()
        self._config = config
        self._controller = Controller(spool, boot=secrets.token_hex(8))
        self._stream = StreamWriter(config)
        self._devices = build_devices(Context(config, self.inbox.put, lambda: self._controller.tracking))
        self._modems = [device for device in self._devices if isinstance(device, Modem)]
        self._read_s = 0.0

    def run(self) -> None:
        """Work until `stop`. What was heard by then is on disk when this returns."""
        for device in self._devices:
            device.start()
        while self._step(self._collect()):
            pass
        for device in self._devices:
            device.stopping.set()
        for device in self._devices:
            device.join()
        self._step([self.inbox.get() for _ in range(self.inbox.qsize())])

    def stop(self) -> None:
        self.inbox.put(None)

    def _take_readings(self) -> None:
        if time.monotonic() >= self._read_s + _READ_S:
            self._read_s = time.monotonic()
            self._controller.readings = {device.name: device.readings for device in self._devices}
            with suppress(OSError):
                self._controller.disk_free_mb = round(shutil.disk_usage(self._config.data_dir).free / 1e6)

    def _collect(self) -> list[str | Hearing | Condition | None]:
        try:
            first = self.inbox.get(timeout=max(0.001, self._controller.deadline - time.monotonic()))
        except queue.Empty:
            return []
        return [first, *(self.inbox.get() for _ in range(min(self.inbox.qsize(), _PER_STEP)))]

    def _step(self, inputs: list[str | Hearing | Condition | None]) -> bool:
        controller, restarts = self._controller, self._controller.restarts
        for item in inputs:
            if isinstance(item, str):
                controller.obey(item, _now())
            elif isinstance(item, Hearing):
                controller.hear(item, _now())
            elif isinstance(item, Condition):
                controller.set_fault(item.device, item.fault, _now())
        able = [modem for modem in self._modems if modem.can_transmit]
        controller.transmitter = able[0].name if able else None
        self._take_readings()
        output = controller.step(_now())
        satellite = (
            controller.tracking.satellites.get(output.satellite or "") if controller.tracking else None
        )
        if (
            output.transmit
            and satellite
            and (modem := next((one for one in able if one.reaches(satellite)), None))
        ):
            modem.transmit(output.transmit, satellite)
        if output.entries:
            self._stream.put(output.entries)
        if controller.restarts > restarts:
            for device in self._devices:
                device.reopen()
        return None not in inputs
