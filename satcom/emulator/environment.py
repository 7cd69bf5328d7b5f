"""A small satellite's power and temperatures, following its orbit."""

import math

import numpy as np

from satcom.orbit import ElementSet, ground_track, sunlit

_STEP_S = 5
_CHUNK_STEPS = 2000

_PANEL_PEAK_W = 4.2
_BATTERY_J = 8 * 3600.0
_TUMBLE_PERIOD_S = 420.0
_PANEL_SUN_C, _PANEL_SHADE_C, _PANEL_LAG_S = 58.0, -32.0, 480.0
_INSIDE_SUN_C, _INSIDE_SHADE_C, _INSIDE_LAG_S = 22.0, -4.0, 1800.0
DEFAULT_LOAD_W = 1.6


class Environment:
    """Without elements the satellite stays in sunlight over the equator."""

    def __init__(self, elements: ElementSet | None, now: float) -> None:
        self._time_s = now
        self._charge, self._panel_c, self._inside_c = 0.85, 20.0, 12.0
        self.fly(elements)

    def fly(self, elements: ElementSet | None) -> None:
        self._elements = elements
        self._first_step = 0
        self._orbit: list[tuple[bool, float, float, float]] = []

    def advance(self, now: float, load_w: float) -> dict[str, float | bool]:
        """Run the model up to `now`, and give the names that `emulate` expressions may use."""
        while True:
            step_s = min(max(now - self._time_s, 0.0), _STEP_S)
            self._time_s += step_s
            lit, latitude_deg, longitude_deg, altitude_km = self._place(self._time_s)
            tumble = math.sin(2 * math.pi * self._time_s / _TUMBLE_PERIOD_S)
            solar_w = _PANEL_PEAK_W * (0.85 + 0.15 * tumble) if lit else 0.0
            battery_w = solar_w - load_w
            if battery_w > 0:
                # The charger tapers off as the battery fills.
                battery_w *= min(1.0, (1 - self._charge) / 0.1)
            self._charge = min(1.0, max(0.0, self._charge + battery_w * step_s / _BATTERY_J))
            self._panel_c += (
                ((_PANEL_SUN_C if lit else _PANEL_SHADE_C) - self._panel_c) * step_s / _PANEL_LAG_S
            )
            self._inside_c += (
                ((_INSIDE_SUN_C if lit else _INSIDE_SHADE_C) - self._inside_c) * step_s / _INSIDE_LAG_S
            )
            if step_s < _STEP_S:
                break
        return {
            "sunlit": lit,
            "latitude_deg": latitude_deg,
            "longitude_deg": longitude_deg,
            "altitude_km": altitude_km,
            "solar_power_w": solar_w,
            "battery_power_w": battery_w,
            "charge": self._charge,
            "panel_temperature_c": self._panel_c,
            "inside_temperature_c": self._inside_c,
        }

    def _place(self, time_s: float) -> tuple[bool, float, float, float]:
        if self._elements is None:
            return True, 0.0, 0.0, 550.0
        step = int(time_s // _STEP_S)
        if not 0 <= step - self._first_step < len(self._orbit):
            times_s = (step + np.arange(_CHUNK_STEPS, dtype=float)) * _STEP_S
            track = ground_track(self._elements, times_s)
            columns = (
                sunlit(self._elements, times_s),
                track.latitude_deg,
                track.longitude_deg,
                track.altitude_km,
            )
            self._first_step, self._orbit = (
                step,
                list(zip(*(column.tolist() for column in columns), strict=True)),
            )
        return self._orbit[step - self._first_step]
