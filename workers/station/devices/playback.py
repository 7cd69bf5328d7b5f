"""Plays a recording through the demodulator, once."""

import time
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import chain

from satcom import modem
from satcom.errors import InputError
from satcom.modem.listener import Listener, Signal
from satcom.times import parse_time
from workers.station.controller import Hearing
from workers.station.devices.device import Context, Modem
from workers.station.specs import ModemSpec, RecordingSpec


class Playback(Modem):
    """Without a `start` in the configuration, the recording is taken to end now, or to begin now in real time."""

    def __init__(self, name: str, spec: ModemSpec, recording: RecordingSpec, context: Context) -> None:
        super().__init__(name, spec, context)
        self._file = recording
        self._start_s = parse_time(recording.start) if recording.start else None

    def check(self) -> str:
        with self._open() as recording:
            return f"{recording.duration_s:.0f} s of {'IQ' if recording.is_iq else 'audio'}"

    def work(self) -> None:
        for signal in self._signals():
            with self._open() as recording:
                if recording.is_iq:
                    recording.tune(
                        replace(modem.usual_tuning(signal.mode, signal.baud), offset_hz=self._file.offset_hz)
                    )
                self._play(recording, Listener(signal, recording.sample_rate_hz))
        self.stopping.wait()

    def _open(self) -> "AbstractContextManager[modem.Recording]":
        file = self._file
        return modem.open_recording(
            self.context.config.path(file.path),
            sample_format=file.sample_format,
            sample_rate_hz=file.sample_rate_hz,
        )

    def _play(self, recording: "modem.Recording", listener: Listener) -> None:
        self.report(None)
        began_s, played_s, realtime = time.monotonic(), 0.0, self._file.realtime
        if self._start_s is None:
            self._start_s = recording.start_unix_s or time.time() - (0 if realtime else recording.duration_s)
        for block in chain(recording.blocks(), [None]):
            played_s += 0 if block is None else len(block) / recording.sample_rate_hz
            if self.stopping.wait(began_s + played_s - time.monotonic() if realtime else 0):
                return
            for one in listener.feed(block):
                time_s = self._start_s + one.offset_s
                self.context.post(
                    Hearing(one.data, time_s, self.name, self.spec.satellite, one.repaired, False, one.morse)
                )

    def _signals(self) -> list[Signal]:
        """What the configuration says, or else what the satellite's definition does."""
        spec = self.spec
        if spec.mode:
            return [Signal(spec.mode, spec.baud, spec.framing)]
        while (tracking := self.context.tracking()) is None:
            if self.stopping.wait(0.2):
                return []
        if (satellite := tracking.satellites.get(spec.satellite or "")) is None:
            raise InputError(f"the Core has no satellite {spec.satellite!r}")
        heard = [one for one in satellite.transmitters if spec.covers(one.downlink_hz) and one.mode != "apt"]
        signals = (
            Signal(one.mode or "auto", spec.baud or one.baud, spec.framing or one.framing) for one in heard
        )
        return list(dict.fromkeys(signals)) or [Signal("auto", spec.baud, spec.framing)]
