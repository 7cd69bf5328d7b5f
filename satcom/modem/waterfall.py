"""A picture of a recording's spectrum over time."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from satcom.modem.dsp.buffers import Overlap

_COLUMNS = 1024
_MAX_ROWS = 1200
_MIN_HEIGHT = 400
_LEFT, _TOP, _EDGE = 64, 44, 28
_RANGE_DB = 70
_PALETTE = np.array([(8, 8, 32), (40, 50, 130), (30, 145, 140), (130, 210, 80), (255, 245, 150)])


class Waterfall:
    """Takes real or complex samples. Rows are merged as they mount up, so memory is bounded."""

    def __init__(self, sample_rate_hz: float, *, iq: bool) -> None:
        self._sample_rate_hz = sample_rate_hz
        self._iq = iq
        self._size = _COLUMNS if iq else 2 * _COLUMNS
        self._overlap = Overlap[Any](0, 0, self._size)
        self._taper = np.hanning(self._size).astype(np.float32)
        self._rows = np.zeros((_MAX_ROWS, _COLUMNS))
        self._frames = 0
        self._frames_per_row = 1

    def feed(self, samples: NDArray[Any]) -> None:
        window, count = self._overlap.push(samples)
        frames = np.nan_to_num(window[:count], posinf=0, neginf=0).reshape(-1, self._size) * self._taper
        spectra = (
            np.fft.fftshift(np.fft.fft(frames), axes=1) if self._iq else np.fft.rfft(frames)[:, :_COLUMNS]
        )
        for power in np.abs(spectra).astype(np.float64) ** 2:
            if self._frames == _MAX_ROWS * self._frames_per_row:
                merged = self._rows[0::2] + self._rows[1::2]
                self._rows = np.vstack((merged, np.zeros_like(merged)))
                self._frames_per_row *= 2
            self._rows[self._frames // self._frames_per_row] += power
            self._frames += 1

    def picture(self) -> Image.Image:
        """Time runs down. IQ frequencies are counted from the recording's centre."""
        rows = max(1, self._frames // self._frames_per_row)
        levels = 10 * np.log10(self._rows[:rows] + 1e-30)
        top = float(np.percentile(levels, 99.98))
        bottom = min(max(float(np.percentile(levels, 15)), top - _RANGE_DB), top - 20)
        stops = np.linspace(bottom, top, len(_PALETTE))
        pixels = np.dstack([np.interp(levels, stops, shades).astype(np.uint8) for shades in _PALETTE.T])
        height = max(rows, _MIN_HEIGHT)
        picture = Image.new("RGB", (_LEFT + _COLUMNS + _EDGE, _TOP + height + _EDGE), "white")
        picture.paste(
            Image.fromarray(pixels).resize((_COLUMNS, height), Image.Resampling.NEAREST), (_LEFT, _TOP)
        )
        self._label(picture, height, rows * self._frames_per_row * self._size / self._sample_rate_hz)
        return picture

    def _label(self, picture: Image.Image, height: int, duration_s: float) -> None:
        draw, font = ImageDraw.Draw(picture), ImageFont.load_default(13)
        high = self._sample_rate_hz / 2000
        low = -high if self._iq else 0
        title = "kHz from the centre" if self._iq else "kHz"
        draw.text((_LEFT + _COLUMNS / 2, 12), title, "black", font, "mm")
        for tick in ticks(low, high):
            x = _LEFT + (tick - low) / (high - low) * _COLUMNS
            draw.line((x, _TOP - 5, x, _TOP - 1), "black")
            draw.text((x, _TOP - 7), f"{tick:g}", "black", font, "ms")
        for tick in ticks(0, duration_s):
            y = _TOP + tick / duration_s * height
            draw.line((_LEFT - 5, y, _LEFT - 1, y), "black")
            draw.text((_LEFT - 8, y), f"{tick:g} s", "black", font, "rm")


def ticks(low: float, high: float, most: int = 12) -> list[float]:
    rough = (high - low) / most
    decade = 10 ** math.floor(math.log10(rough))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= rough)
    return [step * index for index in range(math.ceil(low / step), math.floor(high / step) + 1)]
