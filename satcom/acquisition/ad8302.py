"""Gain and phase from the voltages of AD8302 detectors."""

from collections.abc import Sequence

import numpy as np

from satcom.modem.arrays import Doubles

_CENTRE_V, _V_PER_DB, _V_PER_DEG = 0.9, 0.030, 0.010


def converted_names(channels: Sequence[str]) -> list[str]:
    """`145_VMAG1` becomes `145_gain1_db`. A channel that is no detector's stays in volts."""
    return [
        f"{name.replace('VMAG', 'gain')}_db"
        if "VMAG" in name
        else f"{name.replace('VPHS', 'phase')}_deg"
        if "VPHS" in name
        else f"{name}_v"
        for name in channels
    ]


def convert(channels: Sequence[str], volts: Doubles) -> Doubles:
    """The detector cannot tell a phase's sign, so it runs from 0° to 180°."""
    is_gain, is_phase = (np.array([mark in name for name in channels]) for mark in ("VMAG", "VPHS"))
    above = volts - _CENTRE_V
    return np.where(is_gain, above / _V_PER_DB, np.where(is_phase, 90 - above / _V_PER_DEG, volts))
