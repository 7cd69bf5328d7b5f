"""A picture of a raw log's channels over time, in bounded memory."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from satcom.modem.arrays import Doubles
from satcom.modem.waterfall import ticks

_WIDTH, _PANEL, _GAP, _LEFT = 1000, 110, 34, 64
_BAND, _LINE, _GRID = "#b9d3f0", "#1659a8", "#dddddd"


class Plot:
    """Each column of pixels shows the mean of its samples, in a band from the least to the greatest."""

    def __init__(self, names: Sequence[str], sample_rate_hz: float) -> None:
        self._names, self._rate_hz, self._count, self._per_column = names, sample_rate_hz, 0, 1
        self._low, self._high, self._total = (
            np.full((_WIDTH, len(names)), fill) for fill in (np.inf, -np.inf, 0.0)
        )

    def feed(self, values: Doubles) -> None:
        while self._count + len(values) > _WIDTH * self._per_column:
            self._per_column *= 2
            for table, join, fill in (
                (self._low, np.minimum, np.inf),
                (self._high, np.maximum, -np.inf),
                (self._total, np.add, 0),
            ):
                table[: _WIDTH // 2], table[_WIDTH // 2 :] = join(table[::2], table[1::2]), fill
        columns = (self._count + np.arange(len(values))) // self._per_column
        firsts = np.flatnonzero(np.diff(columns, prepend=-1))
        for table, join in ((self._low, np.minimum), (self._high, np.maximum), (self._total, np.add)):
            table[columns[firsts]] = join(table[columns[firsts]], join.reduceat(values, firsts))
        self._count += len(values)

    def picture(self) -> Image.Image:
        picture = Image.new(
            "RGB", (_LEFT + _WIDTH + _GAP, len(self._names) * (_PANEL + _GAP) + _GAP), "white"
        )
        draw, font = ImageDraw.Draw(picture), ImageFont.load_default(13)
        sizes = np.diff(
            np.minimum(np.arange(0, self._count + self._per_column, self._per_column), self._count)
        )
        xs, length_s = (
            _LEFT + (np.arange(len(sizes)) + 0.5) * _WIDTH / len(sizes),
            self._count / self._rate_hz,
        )
        for index, name in enumerate(self._names):
            top, (low, high) = (
                _GAP + index * (_PANEL + _GAP),
                (one[: len(sizes), index] for one in (self._low, self._high)),
            )
            least, most = low.min() - 0.05, high.max() + 0.05

            def y(value: Doubles, top: int = top, span: tuple[float, float] = (least, most)) -> Doubles:
                return np.interp(value, span, (top + _PANEL, top))

            draw.text((_LEFT, top - 4), name, "black", font, "ls")
            for tick in ticks(least, most, 4):
                draw.line((_LEFT, level := float(y(np.array(tick))), _LEFT + _WIDTH, level), _GRID)
                draw.text((_LEFT - 8, level), f"{tick:.6g}", "black", font, "rm")
            draw.polygon([*zip(xs, y(high), strict=True), *zip(xs[::-1], y(low)[::-1], strict=True)], _BAND)
            draw.line([*zip(xs, y(self._total[: len(sizes), index] / sizes), strict=True)], _LINE, 2)
        for tick in ticks(0, length_s):
            draw.text(
                (_LEFT + tick / length_s * _WIDTH, picture.height - _GAP + 8),
                f"{tick:g} s",
                "black",
                font,
                "mt",
            )
        return picture
