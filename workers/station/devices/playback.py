"""Plays a recording through the demodulator, once."""

import time
from collections.abc import Callable
from itertools import chain
from pathlib import Path

from satcom.errors import InputError
from satcom.protocols.station_messages import Plan, TransmitterPlan
from satcom.times import parse_time
from workers.station.config import ModemSpec, RecordingSpec
from workers.station.controller import Hearing
from workers.station.devices.device import Device, Post


class Playback(Device):
    """Without a `start` in the configuration, the recording is taken to end now, or to begin now in real time."""

    def __init__(
        self,
        name: str,
        spec: ModemSpec,
        recording: RecordingSpec,
        path: Path,
        post: Post,
        plan: Callable[[], Plan | None],
    ) -> None:
        super().__init__(name, post)
        self._spec, self._recording, self._path, self._plan = spec, recording, path, plan
        self._start_s = parse_time(recording.start) if recording.start else None

    def work(self) -> None:
        # Imported here because the compiler behind it doubles the memory of a station with only a TNC.
        from satcom.modem import Receiver, open_recording

        mode, baud, framing = self._signal()
        if self.stopping.is_set():
            return
        with open_recording(self._path) as recording:
            receiver = Receiver(mode, recording.sample_rate_hz, baud, framing)
            self.report(None)
            began_s, played_s = time.monotonic(), 0.0
            if self._start_s is None:
                self._start_s = time.time() - (0 if self._recording.realtime else recording.duration_s or 0)
            for block in chain(recording.blocks(), [None]):
                played_s += 0 if block is None else len(block) / recording.sample_rate_hz
                if self.stopping.wait(
                    began_s + played_s - time.monotonic() if self._recording.realtime else 0
                ):
                    return
                for frame in receiver.flush() if block is None else receiver.feed(block):
                    time_s = self._start_s + frame.offset_s
                    self.post(
                        Hearing(
                            frame.data, time_s, self.name, self._spec.satellite, frame.repaired, live=False
                        )
                    )

    def _signal(self) -> tuple[str, float | None, str | None]:
        """What the configuration says, or else what the satellite's definition does."""
        spec = self._spec
        if spec.mode:
            return spec.mode, spec.baud, spec.framing
        while self._plan() is None and not self.stopping.wait(0.2):
            pass
        plan = self._plan()
        satellites = [one for one in (plan.satellites if plan else ()) if one.slug == spec.satellite]
        if plan and not satellites:
            raise InputError(f"the Core has no satellite {spec.satellite!r}")
        framed: list[TransmitterPlan] = [t for one in satellites for t in one.transmitters if t.framing]
        if len(framed) != 1:
            return "auto", spec.baud, spec.framing
        return framed[0].mode or "auto", spec.baud or framed[0].baud, spec.framing or framed[0].framing
