"""Works the rotator, and reads back where it points."""

import time
from contextlib import closing, suppress

from workers.station.devices.device import Context, Device
from workers.station.devices.rotator_drivers import Driver, open_driver
from workers.station.specs import RotatorSpec
from workers.station.steering import Angles, Steering

_STEP_S = 0.5


class RotatorDevice(Device):
    def __init__(self, spec: RotatorSpec, context: Context) -> None:
        super().__init__("rotator", context)
        self._spec, self._steering = spec, Steering(spec)
        self._has_elevation = spec.elevation_deg[0] < spec.elevation_deg[1]
        self._elevation_deg = spec.elevation_deg[0]

    def reopen(self) -> None:
        # An operator's restart is also the word that a stalled rotator is free.
        self._steering = Steering(self._spec)
        super().reopen()

    def check(self) -> str:
        with closing(open_driver(self._spec)) as driver:
            return "it is at {:.0f}° of azimuth and {:.0f}° of elevation".format(*self._position(driver))

    def work(self) -> None:
        with closing(open_driver(self._spec)) as driver:
            try:
                while self.going:
                    self._step(driver, self._steering)
                    self.stopping.wait(_STEP_S)
            finally:
                with suppress(OSError):
                    driver.stop()

    def _step(self, driver: Driver, steering: Steering) -> None:
        position, now, tracking = self._position(driver), time.time(), self.context.tracking()
        order = steering.step(tracking, position, now)
        if order == "stop":
            driver.stop()
        elif isinstance(order, tuple):
            driver.turn_to(order[0], order[1] if self._has_elevation else None)
            self._elevation_deg = order[1]
        self.report(steering.stall)
        azimuth_deg, elevation_deg = (
            position[0] + self._spec.azimuth_offset_deg,
            position[1] + self._spec.elevation_offset_deg,
        )
        if elevation_deg > 90:
            azimuth_deg, elevation_deg = azimuth_deg + 180, 180 - elevation_deg
        readings = {"azimuth_deg": azimuth_deg % 360, "elevation_deg": elevation_deg}
        if tracking and tracking.contact(now, 0) and (seen := tracking.pointing(now)):
            readings["error_deg"] = float(
                steering.rotator.error_deg(position, (seen.azimuth_deg, seen.elevation_deg))
            )
        self.readings = readings

    def _position(self, driver: Driver) -> Angles:
        azimuth_deg, elevation_deg = driver.position()
        return (
            azimuth_deg,
            self._elevation_deg if elevation_deg is None or not self._has_elevation else elevation_deg,
        )
