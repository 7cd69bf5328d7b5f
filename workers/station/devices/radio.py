"""A radio behind rigctld: its frequencies follow the Doppler shift, and it can be keyed."""

import math
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from satcom.orbit import doppler_hz, uplink_tuning_hz
from satcom.protocols.station_messages import SatellitePlan, TransmitterPlan
from workers.station.devices import ptt_guard
from workers.station.devices.device import Context, Device
from workers.station.devices.hamlib import Hamlib, Refused
from workers.station.specs import RadioSpec
from workers.station.tracking import Tracking

_STEP_S = 0.5
_MODES = {"bpsk": "USB", "cw": "CW"}
# On upper sideband the carrier is to fall in the middle of the audio.
_SIDEBAND_HZ = 1500


class Radio(Device):
    """One that is used for both directions works split: the uplink is on its other VFO."""

    def __init__(self, name: str, spec: RadioSpec, context: Context) -> None:
        super().__init__(name, context)
        self._spec = spec
        self._daemon: Hamlib | None = None
        self._guard: subprocess.Popen[bytes] | None = None
        self._set_up_for: object = None
        self._tuned_hz: dict[str, float] = {}

    @property
    def ready(self) -> bool:
        return self._daemon is not None

    def check(self) -> str:
        with closing(self._open()) as daemon:
            return f"it is on {daemon.ask('f')[0] / 1e6:.6f} MHz"

    def work(self) -> None:
        with closing(self._open()) as daemon:
            try:
                # Whatever keyed it last may have died doing so. A radio with no PTT refuses.
                with suppress(Refused):
                    daemon.tell("T 0") if self._spec.use != "downlink" else None
                self._daemon, self._set_up_for = daemon, None
                while self.going:
                    self._step(daemon, self.context.tracking(), time.time())
                    self.report(None)
                    self.stopping.wait(_STEP_S)
            finally:
                self._daemon = None

    @contextmanager
    def keyed(self, longest_s: float) -> Iterator[None]:
        """The guard unkeys it after `longest_s`, unless this has done so by then."""
        if (daemon := self._daemon) is None:
            raise OSError(f"the radio {self.name} is out of reach")
        if longest_s > self._spec.ptt_limit_s:
            raise OSError(f"a transmission of {longest_s:.0f} s would pass the ptt_limit_s of {self.name}")
        self._tell_guard(longest_s)
        try:
            daemon.tell("T 1")
            yield
        finally:
            try:
                daemon.tell("T 0")
                self._tell_guard(0)
            except OSError:
                self._tell_guard(0.001)
                raise

    def _open(self) -> Hamlib:
        return Hamlib("rigctld", self._spec.host, self._spec.port)

    def _tell_guard(self, seconds: float) -> None:
        if self._guard is None or self._guard.poll() is not None:
            command = [sys.executable, "-I", "-S", ptt_guard.__file__, self._spec.host, str(self._spec.port)]
            self._guard = subprocess.Popen(command, 0, stdin=subprocess.PIPE, start_new_session=True)
        assert self._guard.stdin is not None
        self._guard.stdin.write(b"%f\n" % seconds)

    def _step(self, daemon: Hamlib, tracking: Tracking | None, now: float) -> None:
        satellite = tracking.in_reach(now) if tracking else None
        wanted = self._wanted(satellite) if satellite else {}
        if wanted != self._set_up_for:
            self._set_up(daemon, wanted)
        readings = {}
        for direction, one in wanted.items() if tracking and satellite else ():
            assert tracking and satellite
            rate_km_s = float(tracking.range_rates(satellite.slug, now + _STEP_S / 2)[0])
            if direction == "downlink":
                frequency_hz = (one.downlink_hz or 0) + doppler_hz(one.downlink_hz or 0, rate_km_s)
            else:
                frequency_hz = uplink_tuning_hz(one.uplink_hz or 0, rate_km_s)
            readings[f"{direction}_hz"] = self._tune(
                daemon, direction, frequency_hz - _SIDEBAND_HZ * (one.mode == "bpsk")
            )
        with suppress(Refused):
            # Hamlib gives decibels over S9, which is -93 dBm above 30 MHz. Asking also shows that it lives.
            readings["level_dbm"] = daemon.ask("l STRENGTH")[0] - 93
        self.readings = readings

    def _wanted(self, satellite: SatellitePlan) -> dict[str, TransmitterPlan]:
        # The link's own transmitter comes first.
        transmitters = sorted(satellite.transmitters, key=lambda one: (not one.framing, not one.uplink_hz))
        wanted = {}
        for direction in ("downlink", "uplink") if self._spec.use == "both" else (self._spec.use,):
            if found := [one for one in transmitters if self._spec.covers(getattr(one, f"{direction}_hz"))]:
                wanted[direction] = found[0]
        return wanted

    def _set_up(self, daemon: Hamlib, wanted: dict[str, TransmitterPlan]) -> None:
        spec, self._tuned_hz = self._spec, {}
        for direction, one in wanted.items():
            split = direction == "uplink" and spec.use == "both"
            if split:
                daemon.tell("S 1 VFOB")
            daemon.tell(
                f"{'X' if split else 'M'} {spec.mode or _MODES.get(one.mode or '', 'FM')} {spec.passband_hz}"
            )
            if direction == "uplink" and spec.power is not None:
                daemon.tell(f"L RFPOWER {spec.power:.3f}")
        self._set_up_for = wanted

    def _tune(self, daemon: Hamlib, direction: str, frequency_hz: float) -> float:
        if abs(frequency_hz - self._tuned_hz.get(direction, math.inf)) >= self._spec.step_hz:
            daemon.tell(
                f"{'I' if direction == 'uplink' and self._spec.use == 'both' else 'F'} {frequency_hz:.0f}"
            )
            self._tuned_hz[direction] = round(frequency_hz)
        return self._tuned_hz[direction]
