"""Demodulators, deframers, error correction, and the modulators that test them."""

from satcom.modem.chain import DecodedFrame
from satcom.modem.inputs.recording import Recording, open_recording
from satcom.modem.receiver import Receiver

__all__ = ["DecodedFrame", "Receiver", "Recording", "open_recording"]
