"""Demodulators, deframers, error correction, and the modulators that test them.

Names are imported on first use, since numba is slow to load and a beacon template does not need it.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from satcom.modem.apt import AptReceiver
    from satcom.modem.chain import DecodedFrame
    from satcom.modem.inputs.recording import Recording, open_recording
    from satcom.modem.modulators import modulate
    from satcom.modem.morse.keyer import modulate_morse
    from satcom.modem.morse.receiver import MorseReceiver, MorseText
    from satcom.modem.morse.template import Beacon, match_beacons, template_groups
    from satcom.modem.receiver import Receiver
    from satcom.modem.tuner import Tuner, Tuning, usual_tuning

__all__ = [
    "AptReceiver",
    "Beacon",
    "DecodedFrame",
    "MorseReceiver",
    "MorseText",
    "Receiver",
    "Recording",
    "Tuner",
    "Tuning",
    "match_beacons",
    "modulate",
    "modulate_morse",
    "open_recording",
    "template_groups",
    "usual_tuning",
]

_HOMES = {
    "apt": ("AptReceiver",),
    "chain": ("DecodedFrame",),
    "inputs.recording": ("Recording", "open_recording"),
    "modulators": ("modulate",),
    "morse.keyer": ("modulate_morse",),
    "morse.receiver": ("MorseReceiver", "MorseText"),
    "morse.template": ("Beacon", "match_beacons", "template_groups"),
    "receiver": ("Receiver",),
    "tuner": ("Tuner", "Tuning", "usual_tuning"),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
