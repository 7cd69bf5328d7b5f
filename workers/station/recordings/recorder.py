"""Records what one modem hears through one pass."""

import struct
import time
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
from PIL import Image

from satcom.modem.arrays import Floats
from satcom.modem.waterfall import Waterfall
from satcom.times import to_datetime
from workers.station.devices.sample_sources import Sampling
from workers.station.recordings.store import Store

# A satellite that never sets is recorded in parts.
_LONGEST_S = 3600


class Recorder:
    def __init__(
        self,
        store: Store,
        satellite: str,
        modem: str,
        kind: str,
        centre_hz: float,
        sampling: Sampling,
        audio_rate_hz: float,
    ) -> None:
        self._store, self._satellite, self._kind, self._start_s = store, satellite, kind, time.time()
        self._stem = f"{satellite}_{to_datetime(self._start_s):%Y-%m-%dT%H-%M-%S}_{modem}"
        self._audio_rate_hz, self._audio_bytes, self._files = round(audio_rate_hz), 0, ExitStack()
        self._waterfall = None if kind == "none" else Waterfall(sampling.rate_hz, iq=sampling.is_iq)
        self._writer = None
        if kind in ("audio", "iq"):
            ending = (
                f"_{centre_hz:.0f}Hz_{sampling.rate_hz:.0f}sps.{sampling.sample_format}"
                if kind == "iq"
                else ".wav"
            )
            self._writer = self._files.enter_context(
                store.new(satellite, kind, self._stem + ending, self._start_s)
            )
            self._writer.write(self._wav_header() if kind == "audio" else b"")

    @property
    def full(self) -> bool:
        return time.time() > self._start_s + _LONGEST_S

    def feed(self, data: bytes, samples: Any, audio: Floats) -> None:
        if self._waterfall:
            self._waterfall.feed(samples)
        if self._writer and self._kind == "iq":
            self._writer.write(data)
        elif self._writer and self._writer.write(
            (np.clip(np.nan_to_num(audio), -1, 1) * 32_767).astype("<i2").tobytes()
        ):
            self._audio_bytes += 2 * len(audio)
            self._writer.rewrite_start(self._wav_header())

    def finish(self, pictures: Sequence[Any]) -> None:
        self._files.close()
        drawn = [("waterfall", self._waterfall.picture())] if self._waterfall else []
        for kind, picture in drawn + [("picture", Image.fromarray(pixels)) for pixels in pictures]:
            self._store.keep_picture(
                self._satellite, kind, f"{self._stem}_{kind}.png", self._start_s, picture
            )

    def _wav_header(self) -> bytes:
        rate_hz, size = self._audio_rate_hz, self._audio_bytes
        return struct.pack(
            "<4sI8sIHHIIHH4sI",
            b"RIFF",
            36 + size,
            b"WAVEfmt ",
            16,
            1,
            1,
            rate_hz,
            2 * rate_hz,
            2,
            16,
            b"data",
            size,
        )
