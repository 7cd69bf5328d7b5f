"""AX.25 version 2.2: frames, and the connected-mode link."""

from satcom.protocols.ax25.address import Address, FrameError
from satcom.protocols.ax25.frame import PID_NO_LAYER_3, Frame, Kind, decode, encode, overhear, ui_frame

__all__ = [
    "PID_NO_LAYER_3",
    "Address",
    "Frame",
    "FrameError",
    "Kind",
    "decode",
    "encode",
    "overhear",
    "ui_frame",
]
