"""Joins the controller to the clocks, the devices and the stream."""

import queue
import secrets
import time

from workers.station.config import Config, ModemSpec
from workers.station.controller import Controller, Hearing
from workers.station.devices.device import Condition, Device
from workers.station.devices.kiss_tcp import KissTcp
from workers.station.devices.playback import Playback
from workers.station.moment import Moment
from workers.station.spool import Spool
from workers.station.stream import StreamWriter

_PER_STEP = 1000


def _now() -> Moment:
    return Moment(time.time(), time.monotonic())


class RadioLoop:
    """Only the thread in `run` touches the controller. Orders, as text, and all else come through `inbox`."""

    def __init__(self, config: Config, spool: Spool) -> None:
        self.inbox: queue.SimpleQueue[str | Hearing | Condition | None] = queue.SimpleQueue()
        self._config = config
        self._controller = Controller(spool, boot=secrets.token_hex(8))
        self._stream = StreamWriter(config)
        self._devices = [self._modem(name, spec) for name, spec in config.spec.modems.items()]

    def run(self) -> None:
        """Work until `stop`. What was heard by then is on disk when this returns."""
        for device in self._devices:
            device.start()
        while self._step(self._collect()):
            pass
        for device in self._devices:
            device.stop()
        self._step([self.inbox.get() for _ in range(self.inbox.qsize())])

    def stop(self) -> None:
        self.inbox.put(None)

    def _modem(self, name: str, spec: ModemSpec) -> Device:
        if spec.recording:
            path = self._config.path(spec.recording.path)
            return Playback(name, spec, spec.recording, path, self.inbox.put, lambda: self._controller.plan)
        assert spec.kiss_tcp is not None
        return KissTcp(name, spec, spec.kiss_tcp, self.inbox.put)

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
        transmitter = next((device for device in self._devices if device.can_transmit), None)
        controller.transmitter = transmitter.name if transmitter else None
        output = controller.step(_now())
        if transmitter and output.transmit:
            transmitter.transmit(output.transmit)
        if output.entries:
            self._stream.put(output.entries)
        if controller.restarts > restarts:
            for device in self._devices:
                device.reopen()
        return None not in inputs
