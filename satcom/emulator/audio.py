"""What a receiver tuned to the emulated satellite would give: its bursts, in noise."""

import numpy as np

from satcom.definition import Transmitter
from satcom.modem.arrays import Floats

_NOISE = 0.04
_MAX_WAITING_S = 30
_MORSE_WPM = 20


class Loudspeaker:
    """A frame is played once it has crossed the channel, so it is heard a frame's length late."""

    def __init__(self, transmitter: Transmitter, seed: int | None = None) -> None:
        self.transmitter = transmitter
        self.sample_rate_hz = (
            8000 if transmitter.mode == "cw" else 48_000 * (1 + (transmitter.baud or 0) // 20_000)
        )
        self._waiting: Floats = np.zeros(0, np.float32)
        self._random = np.random.default_rng(seed)

    def send_frame(self, frame: bytes) -> None:
        from satcom.modem import modulate

        radio = self.transmitter
        # In a burst the receiver is already in step.
        preamble_s = 0 if len(self._waiting) else 0.1
        self._add(
            modulate(
                [frame],
                radio.mode,
                self.sample_rate_hz,
                radio.baud or 0,
                radio.framing or "",
                preamble_s=preamble_s,
            )
        )

    def send_morse(self, text: str) -> None:
        from satcom.modem import modulate_morse

        self._add(modulate_morse(text, self.sample_rate_hz, wpm=_MORSE_WPM))

    def play(self, samples: int) -> bytes:
        """The next stretch, as signed 16-bit samples."""
        audio = self._random.normal(0, _NOISE, samples)
        signal, self._waiting = self._waiting[:samples], self._waiting[samples:]
        audio[: len(signal)] += signal
        return (np.clip(audio, -1, 1) * 32_767).astype("<i2").tobytes()

    def _add(self, audio: Floats) -> None:
        if len(self._waiting) < _MAX_WAITING_S * self.sample_rate_hz:
            self._waiting = np.concatenate((self._waiting, audio))
