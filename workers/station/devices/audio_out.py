"""Transmits through a sound card, keying the radio around each burst."""

import queue
import time
from contextlib import nullcontext, suppress

from satcom.errors import InputError
from satcom.modem import modulate
from satcom.protocols.station_messages import SatellitePlan
from workers.station.devices.device import Context, Device
from workers.station.devices.ports import filled, run_command
from workers.station.devices.radio import Radio
from workers.station.specs import PlaySpec

# The link allows for a modem that is a little late, and its lease for no more.
_LATEST_S = 1.0
_OVERRUN_S = 1.5


class AudioOut(Device):
    def __init__(self, name: str, spec: PlaySpec, radio: Radio | None, context: Context) -> None:
        super().__init__(f"{name[:59]}.play", context)
        self._spec, self._radio, self._warm = spec, radio, False
        self._bursts: queue.Queue[tuple[float, list[bytes], SatellitePlan]] = queue.Queue()

    @property
    def ready(self) -> bool:
        return self._warm and (self._radio is None or self._radio.ready)

    def send(self, frames: list[bytes], satellite: SatellitePlan) -> None:
        self._bursts.put((time.monotonic(), frames, satellite))

    def check(self) -> str:
        program = self._spec.command[0]
        self.require_program(program)
        return f"{program} is there; nothing was played"

    def work(self) -> None:
        modulate([bytes(20)], "afsk", 48_000, 1200, "ax25-g3ruh")
        self._warm = True
        while self.going:
            with suppress(queue.Empty):
                self._play(*self._bursts.get(timeout=0.25))

    def _play(self, asked_s: float, frames: list[bytes], satellite: SatellitePlan) -> None:
        spec, links = self._spec, [one for one in satellite.transmitters if one.uplink_hz and one.framing]
        if not links:
            raise InputError(f"no transmitter of {satellite.slug} has an uplink_hz")
        mode, baud, framing = links[0].mode or "", links[0].baud or 0, links[0].framing or ""
        audio = modulate(frames, mode, spec.sample_rate_hz, baud, framing, preamble_s=spec.preamble_s)
        if time.monotonic() > asked_s + _LATEST_S:
            return
        length_s, began_s = len(audio) / spec.sample_rate_hz, time.monotonic()
        words = filled(spec.command, sample_rate_hz=spec.sample_rate_hz, frequency_hz=links[0].uplink_hz or 0)
        with self._radio.keyed(length_s + _OVERRUN_S) if self._radio else nullcontext():
            run_command(
                words,
                self.context.config.file.parent,
                length_s + _OVERRUN_S,
                (audio * 32_767).astype("<i2").tobytes(),
            )
            # A player may end while the card still has audio to play.
            time.sleep(max(0.0, began_s + length_s - time.monotonic()))
        self.report(None)
