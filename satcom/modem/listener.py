"""One interface to the receivers of frames, Morse and pictures, for whoever listens by a mission's definition."""

from typing import NamedTuple

from satcom import modem
from satcom.modem.arrays import Floats, Octets


class Signal(NamedTuple):
    """What to listen for. What is left out is searched for."""

    mode: str = "auto"
    baud: float | None = None
    framing: str | None = None


class Catch(NamedTuple):
    """A frame or, with `morse`, a text."""

    offset_s: float
    data: bytes
    repaired: bool = False
    morse: bool = False


class Listener:
    def __init__(self, signal: Signal, sample_rate_hz: float) -> None:
        self._frames = self._morse = self._apt = None
        if signal.mode == "cw":
            self._morse = modem.MorseReceiver(sample_rate_hz)
        elif signal.mode == "apt":
            self._apt = modem.AptReceiver(sample_rate_hz)
        else:
            self._frames = modem.Receiver(signal.mode, sample_rate_hz, signal.baud, signal.framing)

    def feed(self, audio: Floats | None) -> list[Catch]:
        """None ends a stretch of audio, and gives what was waiting for more."""
        if self._frames:
            frames = self._frames.flush() if audio is None else self._frames.feed(audio)
            return [Catch(one.offset_s, one.data, one.repaired) for one in frames]
        if self._morse:
            texts = self._morse.flush() if audio is None else self._morse.feed(audio)
            return [Catch(one.offset_s, one.text.encode("ascii", "replace"), morse=True) for one in texts]
        if self._apt and audio is not None and not self._apt.full:
            self._apt.feed(audio)
        return []

    def picture(self) -> Octets | None:
        """Call it once, at the end."""
        pixels = self._apt.picture() if self._apt else None
        return pixels if pixels is not None and len(pixels) else None
