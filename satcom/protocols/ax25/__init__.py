"""AX.25 version 2.2: frames, and the connected-mode link."""

from satcom.protocols.ax25.address import Address, FrameError
from satcom.protocols.ax25.airtime import frame_bits
from satcom.protocols.ax25.events import (
    Connected,
    Counters,
    Disconnected,
    Echoed,
    Event,
    LinkError,
    LinkState,
    Reason,
    Received,
)
from satcom.protocols.ax25.frame import PID_NO_LAYER_3, Frame, Kind, decode, encode, overhear, ui_frame
from satcom.protocols.ax25.link import Link
from satcom.protocols.ax25.settings import LinkSettings

__all__ = [
    "PID_NO_LAYER_3",
    "Address",
    "Connected",
    "Counters",
    "Disconnected",
    "Echoed",
    "Event",
    "Frame",
    "FrameError",
    "Kind",
    "Link",
    "LinkError",
    "LinkSettings",
    "LinkState",
    "Reason",
    "Received",
    "decode",
    "encode",
    "frame_bits",
    "overhear",
    "ui_frame",
]
