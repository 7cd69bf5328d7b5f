"""What distance and motion do to a radio signal. Each function takes numbers or arrays."""

import math
from typing import TypeVar, cast

import numpy as np

from satcom.orbit.arrays import Floats

LIGHT_KM_S = 299_792.458
_Value = TypeVar("_Value", float, Floats)


def doppler_hz(frequency_hz: float, range_rate_km_s: _Value) -> _Value:
    """The shift that the receiver sees, at either end of the link."""
    return range_rate_km_s * (-frequency_hz / LIGHT_KM_S)


def uplink_tuning_hz(frequency_hz: float, range_rate_km_s: _Value) -> _Value:
    """What to transmit so that the satellite hears `frequency_hz`."""
    return frequency_hz / (1 - range_rate_km_s / LIGHT_KM_S)


def path_loss_db(frequency_hz: float, range_km: _Value) -> _Value:
    """The loss in free space."""
    return cast(_Value, 20 * np.log10(range_km * (4 * math.pi * frequency_hz / LIGHT_KM_S)))


def delay_ms(range_km: _Value) -> _Value:
    """The light time, one way."""
    return range_km * (1000 / LIGHT_KM_S)
